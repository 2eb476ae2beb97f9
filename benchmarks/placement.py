"""Which rule for placing links in bands gives tuned divide and conquer its cheapest first plan."""

from statistics import fmean

import fapcore
from benchmarks.instances import experiment_parser
from benchmarks.markdown import table
from benchmarks.thesis import scenarios
from fapcore._search.methods.params import PLACEMENTS

_SEEDS = (1, 2, 3)


def first_cost(problem: fapcore.Problem, placement: str, seed: int) -> float:
    params = fapcore.DCParams(placement=placement)
    return fapcore.solve_dcts(problem, params=params, max_iterations=0, seed=seed).cost


def main() -> None:
    args = experiment_parser("placement", __doc__).parse_args()
    costs = [
        {rule: fmean(first_cost(problem, rule, seed) for seed in _SEEDS) for rule in PLACEMENTS}
        for problem in scenarios(args.rows).values()
    ]
    rows = [
        [
            rule,
            f"{sum(cost[rule] for cost in costs):.0f}",
            f"{sum(cost[rule] == min(cost.values()) for cost in costs)} of {len(costs)}",
        ]
        for rule in PLACEMENTS
    ]
    print(table(["Rule", "Cost after stage 3, summed", "Cheapest, or tied"], rows))


if __name__ == "__main__":
    main()
