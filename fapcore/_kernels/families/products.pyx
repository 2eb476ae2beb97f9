"""Single products with a named victim, as weighted sums."""

from fapcore._kernels.families.sums import SumsEffect


def products_effect(table, compiled):
    factors = table.multiple, 1, -table.multiple, -1
    return SumsEffect(table, table.ends(), factors, compiled)


EFFECT = products_effect
