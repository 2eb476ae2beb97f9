"""Intermodulation triples, as weighted sums."""

from fapcore._kernels.families.sums import SumsConstraints


def triples_constraints(table, compiled):
    factors = table.lam, table.mu, -table.lam - table.mu
    return SumsConstraints(table, table.ends(), factors, compiled)


CONSTRAINTS = triples_constraints
