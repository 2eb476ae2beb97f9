"""Directed product rules, against every pair of a product and a victim written out."""

import random

import numpy as np
import pytest

import fapcore
from fapcore._model.directed_hits import hits_by_frequency
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.instance import arrays_of
from fapcore._model.received import in_conflict, received
from small_problems import Case, directed_rule

LINKS, CHANNELS = 6, list(range(1, 25))


def one_rule(seed):
    """A case with one priced rule, and a plan."""
    rng, builder = random.Random(seed), fapcore.ProblemBuilder(CHANNELS)
    for link in range(LINKS):
        builder.add_link(link)
    kind, sources = ("2tx3", "3tx3", "2tx5", "2tx7")[seed % 4], rng.sample(range(LINKS), 5)
    rules = directed_rule(builder, kind, sources, LINKS, (3, 24), 1, rng)
    return Case(builder.build(), [CHANNELS] * LINKS, rules), rng.choices(CHANNELS, k=LINKS)


def hits_in(case, plan):
    return [links for links, amount, _ in case.rules if amount(*(plan[link] for link in links))]


@pytest.mark.parametrize("seed", range(40))
def test_each_pair_of_a_product_and_a_victim_counts_once(seed):
    case, plan = one_rule(seed)
    arrays, hits = arrays_of(case.problem), hits_in(case, plan)
    scored = fapcore.evaluate(case.problem, dict(enumerate(plan)))
    assert scored.cost == len(hits)
    listed = [(*sorted(v.links[:-2]), *v.links[-2:]) for v in scored.violations()]
    assert sorted(listed) == sorted(hits)
    assert all(v.obtained < v.required for v in scored.violations())
    suffered = [sum(hit[-1] == link for hit in hits) for link in range(LINKS)]
    assert received(arrays, np.array(plan)).conflicts.tolist() == suffered
    involved = np.flatnonzero(in_conflict(arrays, np.array(plan)))
    assert set(involved) == {link for hit in hits for link in hit}


@pytest.mark.parametrize("seed", range(24))
def test_one_link_is_priced_on_all_its_frequencies_at_once(seed):
    case, plan = one_rule(seed)
    for rule in arrays_of(case.problem).table(DirectedRules).rules():
        for place, link in list(enumerate(rule.links.tolist()))[seed % 2 :: 2]:
            found = hits_by_frequency(np.array(CHANNELS), place, np.array(plan)[rule.links], rule)
            tries = ([*plan[:link], f, *plan[link + 1 :]] for f in CHANNELS)
            assert found.tolist() == [sum(link in x for x in hits_in(case, t)) for t in tries]


@pytest.mark.parametrize("name", ["saved.json", "saved/", "saved.xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_a_directed_rule_is_saved_whole(seed, name, tmp_path):
    case, plan = one_rule(seed)
    fapcore.write(case.problem, f"{tmp_path}/{name}")
    again = fapcore.read(tmp_path / name)
    assert arrays_of(again) == arrays_of(case.problem)
    assert fapcore.evaluate(again, dict(enumerate(plan))).cost == len(hits_in(case, plan))


def test_tables_refuse_a_link_with_two_offsets(tmp_path):
    builder = fapcore.ProblemBuilder(CHANNELS).add_cell("r", 3)
    builder.product_rule("2tx3", 1, offset={"r": 5}).product_rule("2tx5", 1)
    with pytest.raises(fapcore.InputError, match="several offsets"):
        fapcore.write(builder.build(), f"{tmp_path}/net/")
