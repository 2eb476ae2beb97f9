"""Each table of a network, as people write it, and what is said of one that is wrong."""

import io
import tracemalloc
import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner

import fapcore
from fapcore import InputError, Problem
from fapcore._cli import main
from fapcore._model.instance import details_of

FROZEN = Path(__file__).parents[1] / "frozen"
SITES = "Name,Latitude,Longitude\nAlder,33.10,-86.90\nBirch,33.40,-86.70\nCedar,34.90,-86.60\n"
LINKS = "link,site,group,x,y\na,s,g,0,0\nb,s,h,3,4\nc,t,h,9,9\n"
APART = "type,separation\nseparation,1\n"


@pytest.fixture
def network(tmp_path):
    """Saves tables in a folder, and reads it."""

    def read(options=None, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return fapcore.read(tmp_path, **options or {})

    return read


def broken(problem, **plan):
    return fapcore.evaluate(problem, {x.replace("_", "#"): f for x, f in plan.items()})


def best(problem, objective="interference"):
    return fapcore.solve(problem, objective=objective, max_iterations=3000, seed=1, workers=1)


@pytest.mark.parametrize(("header", "count"), [("within (km)", 1), ("Within (miles)", 2)])
def test_a_reuse_distance_is_in_the_unit_of_its_header(saved, header, count):
    rules = saved(f"type,{header},separation\nseparation,110,1\n", "r.csv")
    assert fapcore.read(saved(SITES), rules=rules).num_constraints == count


def test_links_alone_are_told_to_add_rules(saved):
    with pytest.warns(UserWarning, match="--rules"):
        assert fapcore.read(saved(SITES)).links == ("Alder", "Birch", "Cedar")


def test_any_table_may_be_the_one_that_is_read(saved):
    links, rules = saved(LINKS, "a.csv"), saved(APART, "b.csv")
    assert fapcore.read(links, rules=rules) == fapcore.read(rules, links=links)


@pytest.mark.parametrize(
    "columns",
    [
        "lat;lon\n48,5;-2,25",
        "Latitude;Longitude\n48°30'00\"N;2°15'W",
        "Lat (deg);Long (deg)\nN 48 30;W 2 15.0",
        "lat;lng\n48.5 north;−2.25°",
        "lat;lon\n483000N;0021500W",
        "lat;lon\n48N30'00\";002W15'00\"",
        "lat;lon\n48d30m0s;-2:15:00",
        "lat;lon\n48.5;357.75",
        "lat;lon\n4.85E+01;-2,25E+00",
        "Latitude (N);Longitude (W)\n48.5;2.25",
        "lat, lon\n48.5, -2.25",
        "Coordinates\n48°30\u2032N 2°15\u2032W",
        "Location\n(48.5,-2.25)",
        "lon/lat\n-2,25 48,5",
        "geometry\nPOINT (-2.25 48.5)",
    ],
)
@pytest.mark.filterwarnings("ignore:.*no constraints")
def test_coordinates_are_read_as_people_write_them(network, columns):
    details = details_of(network(links="link;" + columns.replace("\n", "\na;")))
    assert (details["lat"], details["lon"]) == ((48.5,), (-2.25,))


def test_plane_coordinates_have_units_and_within_is_strict(network):
    links = "link,Easting (m),Northing (m)\na,0,0\nb,3000,4 km\nc,0,4999\n"
    problem = network(links=links, rules="type,within (km),separation\nseparation,5,1\n")
    assert [v.links for v in broken(problem, a=1, b=1, c=1).violations()] == [
        ("a", "c"),
        ("b", "c"),
    ]


def test_widths_and_a_guard_keep_edges_apart_in_the_frequencies_unit(network):
    problem = network(
        links="link,Bandwidth (kHz)\nwide,28000\nmid,14000\n",
        rules="type,separation (kHz)\nguard,1000\n",
        frequencies="frequency (MHz)\n0:100:0.5\n",
    )
    (violation,) = broken(problem, wide=0, mid=21.5).violations()
    assert (problem.unit, violation.required) == ("MHz", 22)
    assert violation.source == "rules, row 2: guard 1 MHz"


def test_a_fixed_link_may_be_off_the_raster(network):
    problem = network(
        links="link,frequency,fixed\ntheirs,500.31,yes\nours,,\n",
        rules="type,separation\nseparation,0.4\n",
        frequencies="frequency\n500:500.725:0.025\n",
    )
    assert best(problem).assignment == {"theirs": 500.31, "ours": 500.725}


def test_a_present_frequency_has_a_price_or_is_only_carried(network):
    problem = network(links="link,frequency,price,Owner\na,1,5,Ann\nb,1,,Bo\n", rules=APART)
    assert broken(problem, a=2, b=3).cost == 5
    assert details_of(problem) == {"present frequency": ("1", "1"), "Owner": ("Ann", "Bo")}
    assert problem.reading["carried along"] == "Owner"


@pytest.mark.parametrize("cell", ['"1,6,11"', '"1, 6, 11"', "1;6;11", "1 6 11", "1:11:5"])
def test_a_link_lists_its_own_frequencies(network, cell):
    problem = network(
        links=f"link,frequencies\na,{cell}\nb,1:3\n", rules=APART, frequencies="1\n2\n"
    )
    assert (problem.domain("a"), problem.domain("b")) == ((1, 6, 11), (1, 2, 3))


def test_interference_is_a_list_a_matrix_or_levels(saved):
    listed = "cell,interferer,co,adj\nA,B,12.5,0.6\nB,A,9.1,0.4\nB,C,3,\n"
    assert broken(fapcore.read(saved(listed)), A=1, B=2, C=2).cost == 4
    matrix, links = ",A,B,C\nA,0,12.5,0\nB,9.1,0,3\nC,0,0,0\n", "link,demand\nA,2\nB,\nC,\n"
    problem = fapcore.read(saved(links), interference=saved(matrix, "m.csv"))
    assert broken(problem, A_1=1, A_2=2, B=2, C=2).cost == 24.6
    heard = fapcore.read(saved("AP,Interferer,RSSI (dBm)\na,b,-10\na,c,-20\nb,c,-93\n"))
    assert broken(heard, a=1, b=2, c=2).cost == pytest.approx(10**-9.3, rel=1e-3)


def test_neighbours_must_differ_or_pay_their_weight(saved):
    bare = fapcore.read(saved("cell_a;cell_b\nN1;N2\nN2;N3\nN3;N2\n"))
    assert broken(bare, N1=1, N2=1, N3=1).hard_violations == 2
    weighted = fapcore.read(saved("source,target,weight\nN1,N2,5\nN2,N3,1\n"))
    assert broken(weighted, N1=1, N2=2, N3=2).violations()[0].source == "neighbours, row 3"


def test_a_compatibility_matrix_takes_its_demands_from_the_links(saved):
    matrix, links = saved(",A,B\nA,5,4\nB,4,5\n"), saved("link,demand\nA,1\nB,2\n", "l.csv")
    assert best(fapcore.read(matrix, links=links), "span").span == 8


def test_noise_prices_all_a_group_or_one_link(network):
    noise = "link,group,frequency,weight\n,,1:2,5\na,,3,2\n,h,2 to 3,10\n,,4,\n"
    problem = network(links=LINKS, noise=noise)
    scored = broken(problem, a=3, b=2, c=4)
    assert (scored.cost, scored.hard_violations) == (17, 1)


def test_a_workbook_has_a_sheet_for_each_table(workbook):
    book = workbook(
        Links=[
            ("Link", "Site", "Frequency", "Fixed"),
            ("N", "hill", 473, "yes"),
            ("S", "hill"),
            ("E",),
            ("W",),
        ],
        Rules=[("Type", "Among", "Separation"), ("separation", "site", 3)],
        Constraints=[("link_a", "link_b", "separation"), ("S", "E", 3)],
        Frequencies=[("Frequency",), ("470:473",)],
    )
    plan = best(fapcore.read(book)).assignment
    assert (plan["N"], plan["S"], plan["E"], len(plan)) == (473, 470, 473, 4)


def test_constraints_are_hard_in_a_network_and_soft_by_themselves(saved, network):
    table = "link_a,link_b,separation,type,weight\na,b,3,,\nb,c,3,,2\na,c,3,shortfall,\n"
    alone = broken(fapcore.read(saved(table)), a=1, b=1, c=1)
    inside = broken(network(links=LINKS, constraints=table), a=1, b=1, c=1)
    assert (alone.cost, alone.hard_violations, inside.cost, inside.hard_violations) == (12, 0, 5, 1)
    assert alone.violations()[0].source == "constraints, row 3"


@pytest.mark.parametrize(
    ("table", "cost"),
    [
        ("link_a,link_b,type,modulo,weight\na,b,modulo,50,10\nc,d,modulo,3,1\n", 10),
        ("type,link_a,link_b,link_c,victim,separation\n2tx3,a,b,,d,10\n3tx3,a,b,c,d,10\n", 10),
        ("link_a,frequency_a,link_b,frequency_b,weight\na,5750,b,5700,3\nc,5900,d,5700,4\n", 3),
    ],
)
def test_a_constraint_table_holds_modulo_products_and_channel_pairs(saved, tmp_path, table, cost):
    problem = fapcore.read(saved(table), frequencies="5700:5900:50")
    assert broken(problem, a=5750, b=5700, c=5900, d=5800).cost == cost
    fapcore.write(problem, tmp_path / "again.csv")
    assert (
        fapcore.read(tmp_path / "again.csv") == problem == Problem.from_tables(**problem.tables())
    )


def test_columns_of_the_newer_types_mean_nothing_without_such_rows(saved):
    with pytest.warns(UserWarning, match="'Freq A', 'Freq B' are ignored"):
        problem = fapcore.read(saved("link_a,link_b,separation,Freq A,Freq B\na,b,2,1,1\n"))
    assert problem == fapcore.read(saved("Victim,Interferer,Separation\na,b,2\n"))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"rules": "type,separation\nseperation,1\n"}, "rules.csv, line 2: unknown rule type"),
        ({"rules": "type,group\nco-channel,G\n"}, "line 2: unknown group 'G'; is it 'g'"),
        ({"rules": "type,among\nco-channel,town\n"}, "line 2: the among column holds 'town'"),
        ({"rules": "type,among\nco-channel,neighbours\n"}, "line 2: .* no neighbours table"),
        ({"rules": "type,separation\nguard,1\n"}, "line 2: .* width of link a"),
        ({"rules": "type,separation,within\n2tx3,1,5\n"}, "line 2: .* takes no within"),
        ({"rules": "type,falloff\nco-channel,2\n"}, "line 2: a falloff .* has none"),
        ({"rules": "type,modulo\nmodulo,0\n"}, "line 2: the modulo is '0'"),
        ({"neighbours": "link_a,link_b\na,b\nb,d\n"}, "neighbours.csv, line 3: unknown link 'd'"),
        ({"constraints": "link_a,link_b,separation\na,a,1\n"}, "line 2: .* to itself"),
        ({"interference": "link,interferer,co\na,b,-70\n"}, r"line 2: .* \(dBm\)"),
        ({"links": "link,lat,lon\na,95,0\n"}, "links.csv, line 2: the latitude '95'"),
        ({"links": "link,lat,lon\na,5 E,0\n"}, "line 2: cannot read the latitude"),
        ({"links": "link,lat,lon\na,5,\n"}, "line 2: .* but no lon"),
        ({"links": "link\na\na\n"}, "line 3: the link 'a' is listed twice"),
        ({"links": "link,demand\na,1\nb,2\nTotal,3\n"}, "line 4: 'Total' is a row of totals"),
        ({"links": "link,fixed\na,yes\n"}, "line 2: the link is fixed, but on no frequency"),
        ({"links": "link,frequencies\na,1:3\nb,\n"}, "line 3: link b has no frequency"),
        (
            {"links": "link\na\nb\n", "rules": "type,within\nco-channel,5\n"},
            "rules.csv, line 2: a within of '5' needs coordinates",
        ),
        (
            {"links": "link,demand\na,300\n", "rules": "type,separation\n3tx3,1\n"},
            "rules.csv, line 2: 300 links .* more than the limit",
        ),
    ],
)
def test_bad_input_is_told_its_table_its_row_and_what_to_do(network, tables, message):
    with pytest.raises(InputError, match=message):
        network(**{"links": LINKS} | tables)


def test_a_rule_that_selects_nothing_is_named(network):
    with pytest.warns(UserWarning, match=r"rules.csv, line 3: .*closer than 2\) selects nothing"):
        network(links=LINKS, rules="type,within\nco-channel,\nco-channel,2\n")


def test_a_rule_past_the_limit_is_refused_before_memory_is_taken():
    links = {"link": range(10), "demand": 2000}
    tracemalloc.start()
    with pytest.raises(InputError, match=r"rules, row 1: .* limit of 50,000,000"):
        Problem.from_tables(links=links, rules=[{"type": "co-channel"}])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_titles_notes_and_plans_beside_the_tables_pass_in_silence(network):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem = network(
            links="Site list\n\nlink\nmic\nsite\nbase station\n",
            rules="type;separation;note\nseparation;0,5;as licensed\n",
            plan="link,frequency\nmic,1\n",
        )
    assert (problem.links, problem.num_constraints) == (("mic", "site", "base station"), 3)


def test_open_files_are_read_as_text_or_as_bytes():
    as_text = fapcore.read(io.StringIO(LINKS), rules=io.StringIO(APART))
    assert as_text == fapcore.read(io.BytesIO(LINKS.encode("utf-16")), rules=[{"separation": 1}])
    assert as_text.num_constraints == 3


def test_a_file_of_version_2_stays_readable():
    problem = fapcore.read(FROZEN / "problem-2.json")
    scored = broken(problem, a_1=470, a_2=470.5, b=471)
    assert (problem.unit, details_of(problem)["lat"][2]) == ("MHz", 48.5)
    assert [violation.source for violation in scored.violations()] == [
        "rules, row 1: separation 0.75 MHz within a site",
        "rules, row 1: separation 0.75 MHz within a site",
        "rules, row 2: 2tx3 0.1 MHz",
        "noise, row 1",
    ]
    assert Problem.from_tables(**problem.tables()) == problem


def test_a_file_is_of_version_2_only_if_it_must_be(saved, tmp_path):
    for header, version in ("separation", 1), ("separation (MHz)", 2):
        fapcore.write(fapcore.read(saved(f"link_a,link_b,{header}\na,b,1\n")), tmp_path / "p.json")
        assert f'"version": {version},' in (tmp_path / "p.json").read_text()


@pytest.mark.parametrize("text", ["Sites\n\nA B 2\nB C 1\n", "Network,,\n\nA,B,2\nB,C,1\n"])
def test_a_title_above_a_tactical_scenario_is_no_header_of_links(saved, text):
    assert fapcore.read(saved(text)).reading["format"] == "tactical"


def test_a_table_named_by_itself_tells_of_those_beside_it(network, tmp_path):
    network(links=LINKS, rules=APART, neighbours="link_a,link_b\nb,c\n")
    with pytest.warns(UserWarning, match=r"links.csv, rules.csv\) is not read; .* the folder"):
        fapcore.read(tmp_path / "neighbours.csv")


def test_a_link_may_be_called_as_a_unit_is_and_be_on_a_pci(network):
    problem = network(links="Cell,PCI,fixed\nNM,,\nb,4,yes\n", rules=APART)
    assert broken(problem, NM=1, b=2).hard_violations == 1


def test_a_scan_and_narrowing_go_with_a_network_and_with_other_formats(network, saved):
    scan = io.StringIO("frequency,level (dBm)\n1,-100\n2,-50\n3,-100\n4,-100\n")
    options = {"noise": scan, "noise_threshold": -80, "frequencies": "1:3"}
    problem = network(options, links=LINKS, noise="frequency,weight\n1,5\n", frequencies="1:4\n")
    assert (problem.frequencies, broken(problem, a=1, b=3, c=3).cost) == ((1, 3), 5)
    scan.seek(0)
    assert fapcore.read(saved("A B 1\n"), **options).frequencies == (1, 3)


def test_no_table_of_a_network_is_overwritten(network, tmp_path):
    network(links=LINKS, rules=APART)
    for output in f"{tmp_path}/rules.csv", f"{tmp_path}/":
        assert CliRunner().invoke(main, ["convert", str(tmp_path), output]).exit_code == 2
    assert (tmp_path / "rules.csv").read_text() == APART


def test_a_dash_is_an_empty_cell(network):
    rules = "type,group,within,separation,weight\n,,-,-,-\nseparation,-,-,1,-\n"
    assert network(links=LINKS, rules=rules) == network(rules=APART)
