"""Random networks mean what a plain reference says, however they come in or are saved."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import fapcore
from fapcore import Problem
from fapcore._model.instance import details_of
from sample_networks import distance, random_network, random_plan, reference, save_folder

pytestmark = pytest.mark.filterwarnings("ignore:.*selects nothing")


def sources(problem, plan):
    return [violation.source for violation in fapcore.evaluate(problem, plan).violations()]


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_costs_what_looking_at_every_pair_gives(seed):
    tables = random_network(seed)
    problem = Problem.from_tables(**tables)
    plan = random_plan(problem, seed)
    scored, (cost, hard) = fapcore.evaluate(problem, plan), reference(tables, plan)
    assert (scored.cost, scored.hard_violations) == (pytest.approx(cost, rel=1e-8), hard)
    assert all(sources(problem, plan))


@pytest.mark.parametrize("seed", range(100, 116))
def test_a_plan_costs_what_the_referee_says(seed, referee, tmp_path):
    problem = fapcore.read(save_folder(random_network(seed), tmp_path))
    plan = random_plan(problem, seed)
    wanted = referee.score(referee.read(tmp_path), {x: Fraction(f) for x, f in plan.items()})
    scored = fapcore.evaluate(problem, plan)
    assert {name: getattr(scored, name) for name in wanted} == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_a_network_is_the_same_from_a_folder_frames_and_its_own_tables(seed, tmp_path):
    pandas = pytest.importorskip("pandas")
    tables = random_network(seed)
    problem = fapcore.read(save_folder(tables, tmp_path))
    assert problem == Problem.from_tables(**{n: pandas.DataFrame(t) for n, t in tables.items()})
    assert problem == Problem.from_tables(**{name: tmp_path / f"{name}.csv" for name in tables})
    assert problem == Problem.from_tables(**problem.tables()) == pickle.loads(pickle.dumps(problem))
    assert problem.tables()["rules"]["type"] == [rule["type"] for rule in tables["rules"]]


@pytest.mark.parametrize("name", ["net.json", "net.xlsx", "copy/"])
@pytest.mark.parametrize("seed", range(2))
def test_a_network_is_saved_without_loss(seed, name, tmp_path):
    pytest.importorskip("openpyxl")
    problem = fapcore.read(save_folder(random_network(seed), tmp_path / "net"))
    fapcore.write(problem, f"{tmp_path}/{name}")
    again, plan = fapcore.read(tmp_path / name), random_plan(problem, seed)
    assert again == problem
    assert details_of(again) == details_of(problem)
    assert sources(again, plan) == sources(problem, plan)
    assert again.tables()["links"] == problem.tables()["links"]


def test_a_narrowed_network_still_gives_its_rules(tmp_path):
    tables = random_network(1)
    problem = fapcore.read(save_folder(tables, tmp_path), frequencies="1:12:0.5, 22, 30.5")
    assert max(problem.domain("c0")) == 12
    assert Problem.from_tables(**problem.tables()) == problem
    assert len(problem.tables()["rules"]["type"]) == len(tables["rules"])


@pytest.mark.parametrize("within", [3, 60, 400, 30_000])
@pytest.mark.parametrize("lats", [(-1, 1), (88, 90), (-90, -89.5)])
def test_near_pairs_are_found_across_the_date_line_and_the_poles(lats, within):
    draw = np.random.default_rng(1)
    lons = (draw.uniform(179, 181, 120) if lats[0] == -1 else draw.uniform(0, 360, 120)) - 360
    places = zip(draw.uniform(*lats, 120), (lons + 180) % 360 - 180, strict=True)
    links = [{"link": k, "lat": lat, "lon": lon} for k, (lat, lon) in enumerate(places)]
    rules = [{"type": "separation", "within": within, "separation": 1}]
    problem = Problem.from_tables(links=links, rules=rules)
    found = fapcore.evaluate(problem, dict.fromkeys(range(120), 1)).violations()
    near = [(a, b) for b in range(120) for a in range(b) if distance(links[a], links[b]) < within]
    assert sorted(violation.links for violation in found) == sorted(near)
