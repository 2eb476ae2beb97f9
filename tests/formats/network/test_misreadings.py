"""Tables that are easily misread, each with its right meaning, or with the doubt that it draws."""

import os
import re
import tracemalloc

import pytest

import fapcore
from fapcore import InputError, Problem
from fapcore._formats.plans.stated import present_plan
from fapcore._model.instance import details_of
from fapcore._model.limits import LIMITS

UHF = "from (MHz),to (MHz),step (kHz)|470,608,25"
APART = "type,separation (MHz)|separation,0.35"
DIFFER = "type|co-channel"
SITES = "link,lat,lon|A,42,-71|B,43,-71|C,42.1,-71"


def hard(problem, **plan):
    plan = {link.replace("_", "#"): frequency for link, frequency in plan.items()}
    return fapcore.evaluate(problem, plan).hard_violations


def doubts(problem):
    return " ".join(problem.reading.doubts)


@pytest.mark.parametrize(
    ("header", "mark"),
    [
        ("Lock?", "✓"),
        ("Frequency locked", "yes"),
        ("Do not change", "x"),
        ("Keep", "Y"),
        ("Pinned", "TRUE"),
        ("Can move", "no"),
    ],
)
def test_a_column_that_pins_links_is_obeyed(tables, header, mark):
    links = f"Name,Frequency,{header}|Lead,500.125,{mark}|BV,501,"
    problem = tables(links=links, rules=APART, frequencies=UHF)
    assert (problem.domain("Lead"), len(problem.domain("BV"))) == ((500.125,), 5521)
    assert not doubts(problem)


@pytest.mark.parametrize(
    "columns",
    [
        "Range|Lead,470-494",
        "Band|Lead,470-494 MHz",
        "Frequency band|Lead,470000 to 494000 kHz",
        "Frequency|Lead,470-494",
        "Low,High|Lead,470,494",
        "From (MHz),To (MHz),Step (kHz)|Lead,470,494,25",
        "Tuning range,Step (kHz)|Lead,470-494,25",
        "Tuning range (MHz)|Lead,446:494:0.025",
    ],
)
def test_a_range_is_read_wherever_it_stands(tables, columns):
    domain = tables(links=f"Name,{columns}", frequencies=UHF).domain("Lead")
    assert (domain[0], domain[-1], len(domain)) == (470, 494, 961)


@pytest.mark.parametrize(
    "columns",
    ["Range|a,10-20 km|b,5-8 km", "Band|a,900|b,1800", "Band|a,G50|b,H50", "Keep|a,dry|b,up"],
)
def test_such_a_header_over_other_values_is_only_carried(tables, columns):
    problem = tables(links=f"Name,{columns}", rules=APART, frequencies=UHF)
    assert problem == tables(links="Name|a|b", rules=APART, frequencies=UHF)
    assert not doubts(problem)


@pytest.mark.parametrize("header", ["No. of channels", "Number of mics", "# TRX", "Channels"])
def test_a_count_of_carriers_is_the_demand(tables, header):
    assert tables(links=f"Name,{header}|Lead,2|BV,4|Ear,1", frequencies=UHF).num_links == 7


def test_a_links_range_puts_back_nothing_that_the_table_leaves_out(tables):
    wifi = tables(links="AP,Allowed channels|A,1-13|B,36-37", frequencies="channel|1|6|11")
    assert (wifi.domain("A"), wifi.domain("B")) == ((1, 6, 11), (36, 37))
    marked = "from,to,step,available|470,474,1,yes|471,472,1,no"
    own = tables(links="link,frequencies|A,470:473:0.5", frequencies=marked)
    assert own.domain("A") == (470, 470.5, 472.5, 473)
    assert "the link keeps its own '470:473:0.5'" in doubts(own)


def test_ranges_that_overlap_count_once_against_the_limit(tables):
    rows = "|".join(f"L{k},{470 + k}:{608 + k}:0.001" for k in range(9))
    assert len(tables(links=f"link,frequencies|{rows}").frequencies) == 146_001
    with pytest.raises(InputError, match="more than the limit"):
        tables(links="link|a", frequencies="frequency|0:900:0.001|1000:1900:0.001")


@pytest.mark.parametrize(
    "columns", ["EARFCN,PCI|a,2850,7|b,2850,8", "PCI,EARFCN|a,7,9410|b,8,9410"]
)
def test_of_two_columns_the_one_on_offer_is_the_frequency(tables, columns):
    problem = tables(links=f"Cell,{columns}", rules=DIFFER, frequencies="frequency|0:503")
    assert (present_plan(problem), doubts(problem)) == ({"a": 7, "b": 8}, "")


def test_two_columns_that_are_both_on_offer_draw_a_doubt(tables):
    links = "Cell,EARFCN,PCI|a,300,7|b,300,8"
    problem = tables(links=links, rules=DIFFER, frequencies="frequency|0:503")
    assert present_plan(problem) == {"a": 7, "b": 8}
    assert "'EARFCN' could also be the frequency" in doubts(problem)


@pytest.mark.parametrize(
    "columns",
    ["BCCH,TCH1,TCH2|Fen,10,14,18|Gap,12,18,", 'BCCH,TCH|Fen,10,"14, 18"|Gap,12,18'],
)
def test_a_cells_carriers_may_stand_side_by_side(tables, columns):
    problem = tables(links=f"Cell,{columns}", neighbours="a,b|Fen,Gap", frequencies="10:20")
    plan = present_plan(problem)
    assert plan == {"Fen#1": 10, "Fen#2": 14, "Fen#3": 18, "Gap#1": 12, "Gap#2": 18}
    assert hard(problem, **plan) == 1
    assert Problem.from_tables(**problem.tables()) == problem


@pytest.mark.parametrize(
    ("links", "names"),
    [
        ("station_id,station_name,cell_id|S1,Ash,S1A|S1,Ash,S1B", ("S1A", "S1B")),
        ("cellId,Cell Name,Site|1,Ash-1,Ash|1,Yew-1,Yew", ("Ash-1", "Yew-1")),
        ("ECellID,CellName|7001,Quay|7002,Quay", ("7001", "7002")),
        ("Site,Sector|Ash,1|Ash,2|Yew,1", ("Ash-1", "Ash-2", "Yew-1")),
        ("名称,经度|甲,116.1|乙,116.2", ("甲", "乙")),
    ],
)
def test_the_links_are_named_by_a_column_with_no_repeats(tables, links, names):
    assert tables(links=links, rules=DIFFER).links == names


def test_the_links_have_the_names_that_other_tables_use(tables):
    problem = tables(links="Cell name,Cell ID|Ash,71|Yew,72", neighbours="from,to|71,72")
    assert problem.links == ("71", "72")


@pytest.mark.parametrize("note", ["|,,|Checked again on Friday,,", "|Spares:", "|--- old ---"])
def test_a_note_is_no_link(tables, note):
    problem = tables(links="Name,Group,Width|Lead,mic,1|Ear,iem,1" + note, rules=DIFFER)
    assert problem.links == ("Lead", "Ear")
    assert "taken for totals or notes" in doubts(problem)


def test_a_row_that_may_be_a_heading_stays_and_is_doubted(tables):
    problem = tables(links="Name,Group|VOCALS|Lead,mic|Ear,iem", rules=DIFFER)
    assert "'VOCALS' has nothing else in its row" in doubts(problem)


@pytest.mark.parametrize(
    "links",
    ["link,Zone|a,Main|b,Main|c,Side", "link,lat,lon|a,47.1,9.2|b,47.1,9.2|c,47.2,9.2"],
)
def test_a_rule_among_a_site_finds_the_sites(tables, links):
    problem = tables(links=links, rules="type,among|co-channel,site")
    assert (hard(problem, a=1, b=1, c=2), hard(problem, a=1, b=2, c=1)) == (1, 0)


def test_hops_are_links_and_the_refusal_names_their_sites(saved):
    hops, rules = "Link,Site A,Site B\nH1,Hub,Tor\nH2,Hub,Fell\n", [{"among": "site", "gap": 1}]
    with pytest.raises(InputError, match=r'"site=Site A" or --columns "site=Site B"'):
        fapcore.read(saved(hops), rules=rules)


@pytest.mark.parametrize(
    ("columns", "place"),
    [
        ("lat,Longitude (negative = West)|a,60,10", (60, 10)),
        ("lat,Longitude (positive west)|a,60,10", (60, -10)),
        ("lat,lon|a,33d30m0S,151d30m0E", (-33.5, 151.5)),
        ("lat,lon|a,33D30M0S,151D30M0E", (-33.5, 151.5)),
        ("lat,lon|a,33d30m0s,151d30m0s", (33.5, 151.5)),
    ],
)
def test_a_hemisphere_is_told_from_what_only_looks_like_one(tables, columns, place):
    details = details_of(tables(links=f"link,{columns}"))
    assert (*details["lat"], *details["lon"]) == place


def test_a_place_far_from_all_the_others_is_doubted_until_it_is_confirmed(tables):
    network = {"links": f"{SITES}|Stray,-71,42.5|D,42.3,-71.2", "rules": "type,within|co,150"}
    assert "line 5: the link 'Stray' is far from all the others" in doubts(tables(**network))
    assert not doubts(tables({"columns": "lat=lat"}, **network))


@pytest.mark.parametrize(
    "rules", ["All distances in miles|type,within|co-channel,90", "type,within|co,90|co,1 mile"]
)
def test_miles_count_wherever_they_are_stated(tables, rules):
    assert hard(tables(links=SITES, rules=rules), A=1, B=1, C=2) == 1


def test_links_exactly_within_apart_are_not_closer(tables):
    assert not tables(links="link,x,y|A,0.1,0|B,0.3,0", rules="type,within|co,0.2").num_constraints


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("Separation (kHz)|0", "can never be broken"),
        ("type,weight|co-channel,0", "costs nothing"),
        ("type,separation (kHz)|adjacent,30", "no two frequencies on offer are exactly 0.03 apart"),
        ("separation|350", "more than the whole band"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_doubted(tables, rules, words):
    assert words in doubts(tables(links="link|a|b", rules=rules, frequencies=UHF))


def test_a_frequency_in_another_unit_is_brought_into_the_band(tables):
    links, noise = "Name,Freq,Locked|Lead,470125,yes|BV,,", "From,To|478000,486000"
    problem = tables(links=links, noise=noise, frequencies=UHF)
    assert (problem.domain("Lead"), hard(problem, Lead=470.125, BV=480)) == ((470.125,), 1)
    assert len(re.findall("taken to be in kHz", doubts(problem))) == 2
    barred = tables(links="link|a", noise="channel|14", frequencies=UHF)
    assert "'14' is far outside the frequencies on offer" in doubts(barred)


def test_channel_numbers_are_no_megahertz_in_silence(tables):
    links, rules = "AP,Width (MHz)|a,20|b,20", "type,separation|guard,0"
    assert "channels are plain numbers" in doubts(
        tables(links=links, rules=rules, frequencies="36|40")
    )


def test_a_fixed_link_off_the_raster_leaves_one_channel_as_it_is(tables):
    problem = tables(
        links="link,frequency,fixed|a,,|b,,|far,100.01,yes",
        interference="link,interferer,co,adj|a,b,10,3",
        frequencies="frequency|100:101:0.25",
    )
    assert fapcore.evaluate(problem, {"a": 100.5, "b": 100.75, "far": 100.01}).cost == 3


@pytest.mark.parametrize(
    ("column", "cost"),
    [
        ("co (dBm)|a,b,-10", 0.1),
        ("co (dBW)|a,b,-40", 0.1),
        ("co (dBµV)|a,b,97", 0.1),
        ("co (dBm)|a,b,-40 dBW", 0.1),
        ("co (µW)|a,b,100", 0.1),
        ("co (mW)|a,b,0.1", 0.1),
        ("co (%)|a,b,12", 0.12),
        ("co (%)|a,b,12%", 0.12),
    ],
)
def test_a_level_or_a_share_is_read_in_its_unit(tables, column, cost):
    problem = tables(links="link|a|b", interference=f"link,interferer,{column}")
    assert fapcore.evaluate(problem, {"a": 1, "b": 1}).cost == pytest.approx(cost)
    assert Problem.from_tables(**problem.tables()) == problem


@pytest.mark.parametrize("unit", ["dBuV/m", "dB(µV/m)", "dBc", "dBm/MHz"])
def test_decibels_that_are_no_power_are_not_added_up(tables, unit):
    with pytest.raises(InputError, match=r"decibels .* cannot be added up"):
        tables(links="link|a|b", interference=f"link,interferer,co ({unit})|a,b,60")


@pytest.mark.parametrize(
    "noise",
    [
        "channel,from (MHz),to (MHz)|14,470,476",
        "centre (MHz),width (MHz)|473,6",
        "# in kHz|470000 476000",
        "470-476",
    ],
)
def test_a_barred_band_is_read_however_it_is_given(tables, noise):
    problem = tables(links="link|a", noise=noise, frequencies=UHF)
    assert [hard(problem, a=f) for f in (470, 475.5, 476.025)] == [1, 1, 0]


def test_noise_between_the_channels_is_doubted(tables):
    problem = tables(links="link|a", noise="frequency,weight|5,9", frequencies="1|6|11")
    assert "'5' lies between the frequencies on offer" in doubts(problem)


def test_a_list_of_bands_offers_the_bands(tables):
    listed = "name;frequency;minfrequency;maxfrequency;step|Upper;705;700;710;5|One;606;606;606;"
    assert tables(links="link|a", frequencies=listed).frequencies == (606, 700, 705, 710)


def test_neighbours_may_follow_each_name_with_no_header(saved):
    borders = saved("Isle\nFen Moor Vale\nMoor Fen Vale Wold\nVale Fen Moor\nWold Moor\n")
    alone = fapcore.read(borders)
    assert (alone.num_links, alone.num_constraints) == (5, 4)
    assert (
        fapcore.read(saved("link\n" + "\n".join(alone.links), "l.csv"), neighbours=borders) == alone
    )


def test_names_and_coordinates_are_no_tactical_scenario(saved):
    with pytest.raises(InputError, match="look like names and coordinates"):
        fapcore.read(saved("Ash -1.2041 52.6113\nBeech -1.1987 52.6142\n"))


@pytest.mark.parametrize("form", [lambda series: series, lambda series: series.to_dict()])
def test_columns_with_keys_are_paired_by_them(form):
    sites = pytest.importorskip("pandas").DataFrame({"name": ["a", "b"], "trx": [1, 2]})
    links = {"link": form(sites["name"]), "demand": form(sites["trx"][::-1])}
    assert Problem.from_tables(links=links).links == ("a#1", "b#1", "b#2")


def test_rules_that_pass_the_limit_only_together_take_no_memory(monkeypatch):
    monkeypatch.setitem(LIMITS, "constraints", 3_000_000)
    tracemalloc.start()
    with pytest.raises(InputError, match=r"rules, row 2: .* past the limit"):
        Problem.from_tables(links=range(2000), rules=[{"gap": 1}, {"gap": 2, "weight": 1}])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6


def test_a_folder_reads_back_with_negative_frequencies_and_beside_side_files(tmp_path):
    problem = Problem.from_constraints([("a", "b", 2)], range(-3, 7))
    fapcore.write(problem, f"{tmp_path}/")
    (tmp_path / "._links.csv").write_bytes(b"\0\5\26\7Mac OS X")
    assert fapcore.read(tmp_path, strict=True) == problem


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path, monkeypatch, step):
    old, new = (
        Problem.from_constraints([("a", name, 2)], range(k)) for name, k in [("b", 5), ("c", 9)]
    )
    fapcore.write(old, f"{tmp_path}/net/")
    before = {file.name: file.read_bytes() for file in (tmp_path / "net").iterdir()}
    works, calls = getattr(os, step), []

    def third_fails(*arguments, **options):
        calls.append(arguments)
        if len(calls) == 3:
            raise OSError(28, "No space left on device")
        return works(*arguments, **options)

    monkeypatch.setattr(os, step, third_fails)
    for folder in "net", "fresh":
        calls.clear()
        with pytest.raises(InputError, match="No space left"):
            fapcore.write(new, f"{tmp_path}/{folder}/")
    assert {file.name: file.read_bytes() for file in (tmp_path / "net").iterdir()} == before
    assert not (tmp_path / "fresh").exists()
