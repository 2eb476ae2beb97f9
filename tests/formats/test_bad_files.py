"""Files that are too large, or mangled."""

import contextlib
import gzip
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sample_files as samples
from fapcore import InputError, read, read_plan

FROZEN = Path(__file__).parent / "frozen"
NATIVE = (FROZEN / "problem-1.json").read_text("utf-8")
SPLICES = [
    *(b"", b"\n", b" ", b",", b";", b"\t", b'"', b"'", b"#", b"{", b"}", b"[", b"]", b"|", b":"),
    *(b"0", b"-1", b"0.5", b"1e999", b"1e-30", b"99999999999999999999", b"nan", b"null", b"true"),
    *(b"[]", b"{}", b"\0", b"\xff", b"\xff\xfe", "\u2028²".encode(), b"e", b"p", b"=", b"sep=,"),
]
EDITS = st.lists(
    st.tuples(
        st.randoms(use_true_random=True),
        st.sampled_from([0, 1, 1, 2, 5, 20, 10**6]),
        st.sampled_from(SPLICES),
    ),
    min_size=1,
    max_size=3,
)
mangling = settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def mangled(content, edits):
    data = content.encode() if isinstance(content, str) else content
    for stream, length, splice in edits:
        at = stream.randint(0, len(data))
        data = data[:at] + splice + data[at + length :]
    return data


@pytest.mark.parametrize(
    "name",
    [
        "TACTICAL",
        "TYPED_TABLE",
        "MATRIX",
        "LABELLED_MATRIX",
        "DIMACS",
        "FIXED_SPECTRUM",
        "SCENARIO",
    ],
)
@mangling
@given(edits=EDITS)
def test_a_mangled_text_raises_only_input_error(saved, name, edits):
    with contextlib.suppress(InputError):
        read(saved(mangled(getattr(samples, name), edits)), demands=name == "DIMACS")


@mangling
@given(edits=EDITS, part=st.sampled_from(list(samples.CALMA)))
def test_a_mangled_calma_file_raises_only_input_error(saved, tmp_path, part, edits):
    for name, text in samples.CALMA.items():
        saved(mangled(text, edits) if name == part else text, name)
    with contextlib.suppress(InputError):
        read(tmp_path)


@pytest.mark.parametrize(
    ("content", "reader"),
    [
        (NATIVE, read),
        (gzip.compress(samples.TABLE.encode(), mtime=0), read),
        ((FROZEN / "plan-1.csv").read_bytes(), read_plan),
        ((FROZEN / "result-1.json").read_bytes(), read_plan),
        ("MHz\n225\n226.5\n", lambda path: read(FROZEN / "table-1.csv", frequencies=path)),
        ("225 400 9\n", lambda path: read(FROZEN / "table-1.csv", frequencies=path)),
    ],
    ids=["native", "gzip", "plan", "result", "frequencies", "range"],
)
@mangling
@given(edits=EDITS)
def test_any_other_mangled_file_raises_only_input_error(saved, content, reader, edits):
    with contextlib.suppress(InputError):
        reader(saved(mangled(content, edits)))


def with_sheet(path, change):
    """The workbook at `path`, with the XML of its first sheet changed."""
    changed = path.with_name("changed.xlsx")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return changed


@settings(mangling, max_examples=25)
@given(edits=EDITS)
def test_a_mangled_workbook_raises_only_input_error(saved, workbook, edits):
    path = workbook(Sheet=[row.split(",") for row in samples.TABLE.splitlines()])
    inside = with_sheet(path, lambda xml: mangled(xml, edits))
    for file in inside, saved(mangled(path.read_bytes(), edits)):
        with contextlib.suppress(InputError):
            read(file)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("p edge 1000000000 1\ne 1 2\n", {}),
        ("p edge 2 1\ne 1 2\n", {"channels": 10**9}),
        ("p edge 2 1\ne 1 2\n", {"frequencies": "1:1000:0.000001"}),
        ("p edge 2 1\ne 1 2\nn 1 1000000000\n", {"demands": True}),
        ("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\nn 1 5000\nn 2 5000\nn 3 5000\n", {"demands": True}),
        (samples.SCENARIO.replace("(1, 9)", "(1, 1000000000)"), {}),
        (samples.SCENARIO.replace("B; 1; 2;", "B; 1; 1000000000;"), {}),
        (samples.SCENARIO.replace("; 2;", "; 5000;").replace("5000; 1;", "2; 5000;"), {}),
    ],
)
def test_a_tiny_file_that_declares_too_much_is_refused_before_allocating(saved, text, options):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"limit|whole number from"):
            read(saved(text), **options)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_count_of_frequencies_above_the_limit_is_refused(saved):
    saved("0 1000000000 1000000000\n", "net.frq")
    with pytest.raises(InputError, match="limit"):
        read(saved(samples.TACTICAL, "net.ctr"))


def test_a_gzip_that_inflates_without_end_is_refused(saved):
    with pytest.raises(InputError, match="inflates more than"):
        read(saved(gzip.compress(b"0" * 2**20) * 5000))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 2**26, "inflates more than"),
        (lambda xml: xml.replace(b'<row r="1"', b'<row r="1000000000"'), "far beyond its data"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "damaged"),
    ],
)
def test_a_workbook_that_inflates_without_end_is_refused(workbook, change, message):
    with pytest.raises(InputError, match=message):
        read(with_sheet(workbook(Sheet=[["A", "B", 1]]), change))
