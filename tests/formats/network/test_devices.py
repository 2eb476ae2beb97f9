"""Margins, filters and offsets that each link states for itself."""

import random
from fractions import Fraction
from pathlib import Path

import pytest

import fapcore
from fapcore import InputError, Problem
from sample_networks import random_plan, save_folder

BAND = {"frequencies": "470:600:0.025MHz"}


def hits(problem, **plan):
    return [(*v.links, v.required) for v in fapcore.evaluate(problem, plan).violations()]


def random_show(seed):
    rng = random.Random(seed)
    links = [
        {
            "link": f"d{k}",
            "demand": rng.choice(["", "", 2]),
            "group": "abc"[k % 3],
            "zone": rng.choice(["hall", "foyer", "hall; foyer", ""]),
            "spacing": rng.choice(["", 0, 1, 2.5]),
            "im3": rng.choice(["", 0, 0.5, 2]),
            "window": rng.choice(["", 4, 9]),
            "offset": rng.choice(["", "", "", -3, 2.5]) if seed % 2 else "",
        }
        for k in range(9)
    ]
    rules = [
        {
            "type": kind,
            "separation": rng.choice([1, "spacing" if kind == "separation" else "im3"]),
            "filter": "" if kind == "separation" else rng.choice(["", "", 7, "window"]),
            "group": rng.choice(["", "a; b", "a"]),
            "other_group": rng.choice(["", "", "*", "b; c"]),
            "same": rng.choice(["", "zone"]),
            "weight": rng.choice(["", 2]),
        }
        for kind in ("separation", "2tx3", "2tx3", "3tx3", "2tx5")
    ]
    return {"links": links, "rules": rules, "frequencies": [{"frequency": "1:20:0.5"}]}


@pytest.mark.filterwarnings("ignore:.*selects nothing")
@pytest.mark.parametrize("seed", range(16))
def test_a_show_costs_what_the_referee_says_and_is_saved_whole(seed, referee, tmp_path):
    problem = fapcore.read(save_folder(random_show(seed), tmp_path))
    plan = random_plan(problem, seed)
    wanted = referee.score(referee.read(tmp_path), {x: Fraction(f) for x, f in plan.items()})
    scored = fapcore.evaluate(problem, plan)
    assert {name: getattr(scored, name) for name in wanted} == pytest.approx(wanted)
    assert Problem.from_tables(**problem.tables()) == problem
    assert len(problem.tables()["rules"]["type"]) == 5


@pytest.mark.parametrize(("header", "rule"), [("IM3 (kHz)", "separation"), ("IM3", "Margin (kHz)")])
def test_a_product_takes_the_margin_of_its_victim(tables, header, rule):
    problem = tables(BAND, links=f"link,{header}|a,75|b,-|c,250", rules=f"type,{rule}|2tx3,im3")
    assert hits(problem, a=501, b=500, c=502.15) == [("a", "b", "c", 0.25)]
    assert not problem.reading.doubts
    assert ("links", "column", header, "used") in [entry[:4] for entry in problem.reading.ledger]


def test_a_pair_takes_the_larger_of_its_two_spacings(tables):
    links = "link,Channel spacing (kHz)|a,350|b,600|c,|d,0"
    problem = tables(BAND, links=links, rules="separation|Channel spacing")
    assert hits(problem, a=500, b=500.5, c=510, d=510) == [("a", "b", 0.6)]


def test_a_filter_keeps_out_the_transmitters_beyond_it(tables):
    rules = "type,separation (kHz),filter|2tx3,100,Window"
    problem = tables(BAND, links="link,Window (MHz)|a,70|b,60|c,59.975", rules=rules)
    assert hits(problem, a=530, b=500, c=560) == [("a", "c", "b", 0.1)]


@pytest.mark.parametrize(
    "columns",
    [
        "Duplex,Offset|North,500.9,-,0.6|South,500.6,,0.6|East,510,off,0.6",
        "Duplex,Offset|North,500.9,split,500.3|South,500.6,-,-|East,510,,",
        "Offset (kHz)|North,500.9,-600|South,500.6,|East,510,0",
    ],
)
def test_a_repeater_suffers_at_its_input_from_its_own_transmitter(tables, columns):
    problem = tables(BAND, links=f"link,frequency,{columns}", rules="type,separation|2tx3,0.015")
    plan = {"North": 500.9, "South": 500.6, "East": 510}
    assert hits(problem, **plan) == [("South", "North", "North", 0.015)]
    assert Problem.from_tables(**problem.tables()) == problem


def test_an_offset_is_only_carried_along_where_no_rule_is_on_products(tables):
    problem = tables(BAND, links="link,Offset,Duplex|a,+,FDD|b,0,TDD", rules="separation|1")
    assert problem.reading["carried along"] == "Offset, Duplex"


@pytest.mark.parametrize(
    ("links", "rule", "message"),
    [
        ("IM3|a,1", "2tx3,IM4,", "line 2: separation names the column 'IM4', which the links"),
        ("IM3|a,wide", "2tx3,IM3,", "links.csv, line 2: the separation is 'wide'"),
        ("IM3|a,1", "separation,1,70", "only a product rule has a filter"),
        ("IM3|a,1", "exact,IM3,", "must be a finite number for this type"),
        ("Duplex,Offset|a,both,1", "2tx3,1,", "the duplex column holds 'both'"),
        ("Duplex,Offset|a,+,", "2tx3,1,", "is duplex, but has no offset"),
    ],
)
def test_a_device_that_cannot_be_read_is_refused(tables, links, rule, message):
    with pytest.raises(InputError, match=message):
        tables(BAND, links=f"link,{links}", rules=f"type,separation,filter|{rule}")


@pytest.mark.parametrize(
    ("links", "rule", "doubt"),
    [
        ("IM3|a,250|b,250|c,250", "IM3,", "more than the whole band"),
        ("Offset|a,5000|b,|c,", "0.1,", "far outside the band"),
        ("Window|a,0|b,|c,", "0.1,Window", "lets no transmitter in"),
    ],
)
def test_an_unlikely_amount_is_doubted(tables, links, rule, doubt):
    problem = tables(BAND, links=f"link,{links}", rules=f"type,separation,filter|2tx3,{rule}")
    assert [doubt in text for text in problem.reading.doubts] == [True]


def test_directed_rules_of_version_4_still_open():
    problem = fapcore.read(Path(__file__).parents[1] / "frozen" / "problem-4-show.json")
    plan = {"North": 500.9, "South": 500.6, "East": 501.2}
    assert hits(problem, **plan) == [("South", "North", "North", 0.1)]
