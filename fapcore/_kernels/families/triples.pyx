"""Intermodulation triples, as weighted sums."""

from fapcore._kernels.families.sums import SumsEffect


def triples_effect(table, compiled):
    factors = table.lam, table.mu, -table.lam - table.mu
    return SumsEffect(table, table.ends(), factors, compiled)


EFFECT = triples_effect
