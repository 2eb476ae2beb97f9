"""What holds for any network's tables: junk changes nothing, nothing is lost, saving is free."""

import csv
import io
import random

import pytest

import fapcore

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SEEDS = range(40)
JUNK_HEADERS = [
    *("Owner", "Azimuth", "Height (m)", "Power (dBm)", "Installed", "Zork", "Asset no.", "Status"),
    *("Fixed antenna", "Cable length", "Range (km)", "Max users", "Qux 2", "备注", "Cost centre"),
]
UNKNOWN_HEADERS = ["Zork", "Mystery", "Col7", "Blorp?", "xyzzy flag", "项目"]


def network(draw):
    """Tables as dicts of columns, in which every column shapes the problem."""
    names = [f"Tré {k}" for k in draw.sample(range(99), draw.randint(4, 8))]

    def each(*choices):
        return [choices[0], choices[1], *(draw.choice(choices) for _ in names[2:])]

    return {
        "links": {
            "Name": names,
            "Site": each("Hill", "Quay", "Mill"),
            "Latitude": [round(draw.uniform(48, 49), 4) for _ in names],
            "Longitude": [round(draw.uniform(2, 3), 4) for _ in names],
            "Frequency (MHz)": [470 + draw.randrange(1, 300, 2) / 8 for _ in names],
            "Locked": each("yes", "no"),
            "Tuning range (MHz)": each("470-490", "480.5-510"),
        },
        "rules": {
            "Among": ["site", "all"],
            "Within (km)": ["", draw.randint(200, 300)],
            "Separation (kHz)": [draw.choice([250, 375]), 125],
        },
        "interference": {"Cell": names[:3], "Interferer": names[1:4], "Co": [0.5, 12, 3.25]},
        "noise": {"From (MHz)": [478], "To (MHz)": [draw.choice([479.5, 486])], "Weight": [2.5]},
        "frequencies": {"From (MHz)": [470], "To (MHz)": [510], "Step (kHz)": [125]},
    }


def with_demands(tables, draw):
    links = {title: tables["links"][title] for title in ("Name", "Site", "Latitude", "Longitude")}
    counts = [3, 1, *(draw.randint(1, 4) for _ in links["Name"][2:])]
    return tables | {"links": links | {"Carriers": counts}}


def rows_of(table):
    return [list(table), *map(list, zip(*table.values(), strict=True))]


def read(folder, tables, delimiter=",", encoding="utf-8", change=lambda rows: rows):
    folder.mkdir()
    for name, table in tables.items():
        text, rows = io.StringIO(), change(rows_of(table))
        if delimiter == ";":
            rows = [[str(x).replace(".", ",") for x in r] for r in rows]
        csv.writer(text, delimiter=delimiter).writerows(rows)
        (folder / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return fapcore.read(folder, encoding=encoding if encoding == "cp1252" else None)


def junk(draw, size):
    cell = draw.choice(
        [
            lambda: draw.randint(0, 9),
            lambda: round(draw.uniform(470, 510), 3),
            lambda: draw.choice(["yes", "no", ""]),
            lambda: f"{draw.randint(470, 480)}-{draw.randint(490, 510)}",
            lambda: draw.choice(["north", "on air", "#N/A", "-", "12%", "2024-05-02"]),
            lambda: f"R{draw.randrange(10**6)}",
        ]
    )
    return [cell() for _ in range(size)]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_junk_column_never_changes_the_problem(tmp_path, seed):
    draw = random.Random(seed)
    tables = with_demands(network(draw), draw) if seed % 2 else network(draw)
    clean = read(tmp_path / "clean", tables)
    for name, table in tables.items():
        columns, size = list(table.items()), len(rows_of(table)) - 1
        for header in draw.sample(JUNK_HEADERS, 3):
            if (name, header) not in (("rules", "Range (km)"), ("frequencies", "Status")):
                columns.insert(draw.randint(0, len(columns)), (header, junk(draw, size)))
        tables[name] = dict(columns)
    problem = read(tmp_path / "junk", tables)
    assert (problem, clean.reading.doubts) == (clean, ())
    entered = {(e.table, e.name) for e in problem.reading.ledger if e.part == "column"}
    assert entered == {(name, header) for name in tables for header in tables[name]}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_known_column_under_an_unknown_header_is_never_dropped_in_silence(tmp_path, seed):
    draw = random.Random(seed)
    tables = with_demands(network(draw), draw) if seed % 4 == 0 else network(draw)
    if seed % 4 == 1:
        del tables["links"]["Locked"]  # or else the missing frequency is an error
    hidden = ["Carriers", "Frequency (MHz)", "Locked", "Tuning range (MHz)"][seed % 4]
    other = draw.choice([("noise", "Weight"), ("rules", "Within (km)"), ("rules", "Among")])
    renamed = dict(zip([("links", hidden), other], draw.sample(UNKNOWN_HEADERS, 2), strict=True))
    for (name, old), header in renamed.items():
        tables[name] = {header if t == old else t: cells for t, cells in tables[name].items()}
    doubts = read(tmp_path / "net", tables).reading.doubts
    for header in renamed.values():
        assert any(repr(header) in doubt and "--columns" in doubt for doubt in doubts)


@pytest.mark.parametrize("seed", SEEDS)
def test_saving_the_tables_again_changes_nothing(tmp_path, workbook, seed):
    draw = random.Random(seed)
    tables = with_demands(network(draw), draw) if seed % 2 else network(draw)
    case = draw.choice([str.upper, str.lower, str.title])
    titles = draw.choice([[], [["Site frequency plan, May"], []], [["Radio list"], ["Draft 2"]]])

    def change(rows):
        return [*titles, list(map(case, rows[0])), *rows[1:]]

    if seed % 5:
        delimiter, encoding = draw.choice(",;\t|"), draw.choice(["utf-8-sig", "utf-16", "cp1252"])
        again = read(tmp_path / "again", tables, delimiter, encoding, change)
    else:
        again = fapcore.read(workbook(**{name: change(rows_of(tables[name])) for name in tables}))
    assert (again, again.reading.doubts) == (read(tmp_path / "clean", tables), ())
