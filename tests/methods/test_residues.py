import random
from itertools import combinations

import numpy as np
import pytest

import fapcore
from fapcore._control.run import OutOfTimeError
from fapcore._model.evaluate import score
from fapcore._model.instance import arrays_of, with_arrays
from fapcore._search.moves.residue import first_modulus, of_residues, within_residues
from small_problems import crowded, random_case

LIMITS = {"seed": 1, "workers": 1, "max_iterations": 600_000}


def planted(periods=(3,), cells=60, identities=range(504)):
    """A builder whose constraints all spare one hidden plan, and that plan."""
    rng, builder = random.Random(1), fapcore.ProblemBuilder(identities)
    hidden = rng.sample(identities, cells)
    for cell in range(cells):
        builder.add_link(cell)
    for a, b in rng.sample(list(combinations(range(cells), 2)), 10 * cells):
        builder.separate(a, b, 1, hard=True)
        for period in periods:
            if (hidden[a] - hidden[b]) % period:
                builder.modulo(a, b, period, weight=rng.choice([None, 1, 5, 20]))
    return builder, hidden


@pytest.mark.parametrize(
    ("periods", "identities", "modulus"),
    [((3,), 504, 3), ((30, 4, 6), 504, 4), ((3, 30), 100, 3), ((30,), 100, None), ((), 504, None)],
)
def test_the_shortest_period_comes_first_if_it_leaves_room_to_choose(periods, identities, modulus):
    builder, _ = planted(periods, identities=range(identities))
    assert first_modulus(arrays_of(builder.build())) == modulus


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_costs_what_its_residues_and_the_rest_cost_together(seed):
    kinds = ("modulo", "modulo", "modulo", "shortfall", "hard", "noise", "channel pair", "fixed")
    case, rng = random_case(seed, 8, 30, 30, kinds), random.Random(seed)
    problem, modulus = case.problem, rng.choice([2, 3, 6, 12])
    plan, arrays = np.array([rng.choice(domain) for domain in case.domains]), arrays_of(problem)
    plan[arrays.present.link] = arrays.present.frequency
    coarse = score(with_arrays(problem, of_residues(arrays, modulus)), plan % modulus)
    rest = within_residues(arrays, modulus, plan % modulus)
    fine = score(with_arrays(problem, rest), plan)
    assert rest.allows(np.arange(8), plan).all()
    together = coarse.hard_violations + fine.hard_violations, coarse.cost + fine.cost
    assert together == case.score(plan.tolist())


@pytest.mark.parametrize("method", ["auto", "dcts", "dcsa"])
@pytest.mark.parametrize("periods", [(3,), (3, 30), (3, 4)])
def test_a_hidden_clean_plan_is_found_in_the_usual_stages(periods, method):
    result = fapcore.solve(planted(periods)[0].build(), method=method, **LIMITS)
    plain = fapcore.solve(planted(())[0].build(), method=method, **LIMITS)
    assert result.clean and result.optimal
    assert [stage.name for stage in result.stages] == [stage.name for stage in plain.stages]


def test_fixed_links_and_reserved_identities_hold():
    builder, hidden = planted()
    builder.fix(0, hidden[0]).fix(1, hidden[1]).block(set(range(0, 504, 7)) - set(hidden))
    result = fapcore.solve(builder.build(), **LIMITS)
    assert result.clean and [result.assignment[0], result.assignment[1]] == hidden[:2]


def test_a_new_cell_retunes_no_other():
    builder, hidden = planted()
    result = fapcore.replan(builder.build(), dict(enumerate(hidden[:-1])), **LIMITS)
    assert result.clean and list(result.assignment.values())[:-1] == hidden[:-1]


def test_what_the_residues_spoil_is_mended_by_the_search_of_the_whole():
    builder, hidden = planted()
    builder.add_link("a", [0, 4]).add_link("b", [0, 3]).modulo("a", "b", 3, weight=1)
    builder.channel_pair("a", 4, "b", 0).channel_pair("a", 4, "b", 3)
    result = fapcore.solve(builder.build(), initial=dict(enumerate(hidden)), **LIMITS)
    assert (result.hard_violations, result.cost, result.assignment["a"]) == (0, 1, 0)


def test_a_seed_repeats_the_plan_on_two_workers():
    builder, _ = planted()
    for a, b in combinations(range(6), 2):
        builder.modulo(a, b, 3, weight=2)
    options = LIMITS | {"workers": 2, "max_iterations": 60_000}
    first, second = (fapcore.solve(builder.build(), **options) for _ in range(2))
    assert first.assignment == second.assignment and first.iterations <= 60_000


def test_a_run_that_is_over_at_once_still_has_a_valid_plan():
    builder = fapcore.ProblemBuilder(range(504))
    for site in range(100):
        builder.add_cell(site, 3).modulo(site, site, 3)
    result = fapcore.solve(builder.build(), max_iterations=0, seed=1)
    assert result.clean


def test_a_worker_with_no_time_to_copy_the_plan_for_its_bands_does_not_end_the_run(monkeypatch):
    def too_slow(*_):
        raise OutOfTimeError

    monkeypatch.setattr("fapcore._search.methods.divide.state_from", too_slow)
    result = fapcore.solve(crowded(), seed=1, workers=2, max_iterations=20_000)
    assert result.stop_reason == "max_iterations"
