import gzip

import pytest

import fapcore
from fapcore import InputError

DOMAINS = "DOMAIN,11,14,15\nDOMAIN,12,14,15,16\nDOMAIN,13,15,16\n"
PAIRS = "CO,14,14,11,12\nCO,14,14,12,11\nCO,15,15,11,12,13\nADJ+1,15,16,11,13\nADJ-1,16,15,13,11\n"


def expected():
    builder = fapcore.ProblemBuilder()
    builder.add_link("11", [14, 15]).add_link("12", [14, 15, 16]).add_link("13", [15, 16])
    builder.channel_pair("11", 14, "12", 14).channel_pair("11", 15, "12", 15)
    return builder.channel_pair("11", 15, "13", 15).channel_pair("11", 15, "13", 16).build()


@pytest.fixture
def folder(saved):
    def save(domains=DOMAINS, pairs=PAIRS):
        saved(domains, "Domain.csv")
        return saved(pairs, "Interference_Paired.csv").parent

    return save


@pytest.mark.parametrize("part", ["", "Domain.csv", "Interference_Paired.csv"])
def test_a_combination_listed_from_both_sides_counts_once(folder, part):
    assert fapcore.read(folder() / part) == expected()


@pytest.mark.parametrize(
    "as_saved",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace(",", ";").replace("\n", ";;;\n"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", " , ").lower().replace("\n", "\n\n"),
        lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.split()),
        lambda text: "type,channel,other,station,peers\n" + text.rstrip(),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("ADJ+1,15,16", "ADJ+1,15,15").replace("-1,16,15", "-1,16,16"),
    ],
)
def test_files_as_people_save_them_read_as_clean_ones(folder, as_saved):
    assert fapcore.read(folder(as_saved(DOMAINS), as_saved(PAIRS))) == expected()


def test_renamed_copies_are_found(saved):
    saved(DOMAINS, "domain-st3.CSV")
    assert fapcore.read(saved(PAIRS, "Interference Paired (1).csv").parent) == expected()


def test_a_violation_names_its_line(folder):
    score = fapcore.evaluate(fapcore.read(folder()), {"11": 15, "12": 14, "13": 16})
    assert [v.source for v in score.violations()] == ["Interference_Paired.csv, row 4"]


def test_stations_cut_from_the_domains_are_left_out_with_a_warning(folder):
    with pytest.warns(UserWarning, match="1 station.* not in Domain.csv, such as 99 on line 6"):
        assert fapcore.read(folder(pairs=PAIRS + "CO,14,14,11,99\nCO,14,14,99,12\n")) == expected()


@pytest.mark.parametrize(
    ("domains", "pairs", "message"),
    [
        ("DOMAIN,11,16\n", "", r"Domain.csv, line 4: the station '11' is listed twice"),
        ("DOMAIN,14\n", "", r"Domain.csv, line 4: .*has no channel"),
        ("DOMAIN,14,x\n", "", r"Domain.csv, line 4: the channel is 'x'"),
        ("14,15,16\n", "", r"Domain.csv, line 4: .*expected `DOMAIN"),
        ("", "NEAR,14,14,11,12\n", r"Paired.csv, line 6: the type is 'NEAR'"),
        ("", "ADJ+1,14,16,11,12\n", r"Paired.csv, line 6: .*as far apart as the type says"),
        ("", "CO,14,14\n", r"Paired.csv, line 6: .*complete the line"),
        ("", "CO,14,14,11,11\n", r"Paired.csv, line 6: .*its own peer"),
        ("", "CO,14,14,11,#REF!\n", r"Paired.csv, line 6: .*no facility number"),
        ("", "CO,14,14,11,1", r"Paired.csv, line 6: the file seems cut short"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(folder, domains, pairs, message):
    with pytest.raises(InputError, match=message):
        fapcore.read(folder(DOMAINS + domains, PAIRS + pairs))


def test_a_missing_file_is_named(saved):
    with pytest.raises(InputError, match=r"there is no Interference_Paired\.csv"):
        fapcore.read(saved(DOMAINS, "Domain.csv").parent)


def test_fifty_stations_fit_below_channel_26(data):
    problem = fapcore.read(data / "fcc/st50", frequencies="2:25")
    assert problem.num_constraints == 16_152
    assert fapcore.solve(problem, seed=1, workers=1, max_iterations=3_000_000).clean


def test_replanning_after_a_band_goes_puts_a_valid_plan_before_few_changes(data):
    limits = {"seed": 1, "workers": 1, "max_iterations": 1_000_000}
    old = fapcore.solve(fapcore.read(data / "fcc/st50"), **limits).assignment
    assert fapcore.replan(fapcore.read(data / "fcc/st50", frequencies="2:25"), old, **limits).clean


@pytest.mark.parametrize(
    ("row", "forbidden"),
    [
        ("CO,14,15", {(14, 14), (15, 15)}),
        ("ADJ+1,14,14", {(14, 15), (14, 14), (15, 15)}),
        ("ADJ-1,16,16", {(16, 15), (16, 16), (15, 15)}),
        ("ADJ+2,14,14", {(14, 16), (14, 15), (15, 16), (14, 14), (15, 15), (16, 16)}),
    ],
)
def test_the_compact_form_has_ranges_and_implies_the_nearer_channels(folder, row, forbidden):
    problem = fapcore.read(folder("DOMAIN,1,14,15,16\nDOMAIN,2,14,15,16\n", f"{row},1,2\n"))
    plans = [(a, b) for a in (14, 15, 16) for b in (14, 15, 16)]
    assert {
        p for p in plans if fapcore.evaluate(problem, {"1": p[0], "2": p[1]}).hard_violations
    } == forbidden
