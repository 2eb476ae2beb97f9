"""Single products with a named victim, as weighted sums."""

from fapcore._kernels.families.sums import SumsConstraints


def products_constraints(table, compiled):
    factors = table.multiple, 1, -table.multiple, -1
    return SumsConstraints(table, table.ends(), factors, compiled)


CONSTRAINTS = products_constraints
