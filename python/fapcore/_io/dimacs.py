"""DIMACS graphs, and the fixed-spectrum networks that borrow their header."""

from __future__ import annotations

import numpy as np

from fapcore._io.frequencies import offered
from fapcore._io.grid import Grid
from fapcore._io.options import Options
from fapcore._io.source import Source
from fapcore._io.split import split
from fapcore._model.assemble import assemble
from fapcore._model.carriers import carrier_labels, carrier_pairs
from fapcore._model.limits import LIMITS
from fapcore._model.problem import Problem
from fapcore._model.tables import Kind, Pairs
from fapcore._model.ticks import Array

_HEADER = "`p edge LINKS EDGES`"


class _Graph:
    """The lines of a file, by their first letter."""

    def __init__(self, source: Source) -> None:
        grid = split(source)
        letter = grid.column(0)
        is_header, is_edge, is_demand = (letter.among(key) for key in "pen")
        if not is_header.any():
            raise source.error(f"the header is missing; add a line {_HEADER} above the edges")
        is_comment = letter.convert(lambda words: [w[0] in "cC" for w in words], bool)
        is_title = np.arange(len(grid)) < is_header.argmax()
        grid.refuse(
            ~(is_header | is_edge | is_demand | is_comment | is_title),
            "a line must begin with c, p, e or n: correct it, or put c before a comment",
        )
        header = grid[is_header]
        header.refuse(np.arange(len(header)) > 0, "that is a second header: keep one graph a file")
        header.expect(_HEADER, 3, 4, 5)
        self.size = int(header.column(2).whole("number of links", 1, LIMITS["links"])[0])
        self.declared = int(header.column(3).whole("number of edges", default=0)[0])
        self.edges, self.demands = grid[is_edge], grid[is_demand]
        self.last_line = int(grid.line[-1])

    def link(self, rows: Grid, index: int, first: int) -> Array:
        """A column of link numbers that count from `first`, counted from 0."""
        what = f"link (the header declares {self.size:,})"
        return (rows.column(index).whole(what, first, self.size - 1 + first) - first).astype(
            np.int32
        )

    def check_count(self, strict: bool) -> None:
        """Fewer edges than declared mean a cut file, unless the header counts each twice."""
        source, found = self.edges.source, len(self.edges)
        if found >= self.declared or (2 * found == self.declared and not strict):
            return
        message = (
            f"the header declares {self.declared:,} edges but {found:,} follow, so the file may "
            "be cut short; copy it again, or correct the header"
        )
        if strict or not found or not source.text.endswith("\n"):
            raise source.error(message, self.last_line)
        source.warn(message)


def read_graph(source: Source, options: Options, weighted: bool | None = None) -> Problem:
    """Either form. By default a fourth number on the first edge marks a fixed-spectrum one."""
    graph = _Graph(source)
    if weighted is None:
        weighted = bool((graph.edges.width[:1] == 5).any())
    links, pairs = (_fixed_spectrum if weighted else _dimacs)(graph, options)
    graph.check_count(strict=weighted)
    del graph
    return Problem(links, assemble(len(links), offered(source, options), pairs))


def _fixed_spectrum(graph: _Graph, options: Options) -> tuple[tuple[str, ...], Pairs]:
    options.allow("a fixed-spectrum network", "channels", "frequencies")
    edges = graph.edges
    edges.expect("`e link link distance weight`", 5)
    a, b = graph.link(edges, 1, 0), graph.link(edges, 2, 0)
    edges.refuse(a == b, "a link is constrained to itself: remove the line")
    distance, weight = edges.column(3).whole("distance"), edges.column(4).numbers("weight")
    return tuple(map(str, range(graph.size))), Pairs(a, b, Kind.BELOW, distance + 1, weight)


def _dimacs(graph: _Graph, options: Options) -> tuple[tuple[str, ...], Pairs]:
    options.allow("a DIMACS graph", "channels", "frequencies", "demands", "penalty")
    edges, kind = graph.edges, options.kind("shortfall")
    edges.expect("`e link link` with an optional separation", 3, 4)
    graph.demands.expect("`n link demand`", 3)
    a, b = graph.link(edges, 1, 1), graph.link(edges, 2, 1)
    pairs = Pairs(a, b, kind, edges.column(3).numbers("separation", default=1)).widest_once()
    cells = range(1, graph.size + 1)
    if not options.demands:
        return tuple(map(str, cells)), pairs.take(pairs.a != pairs.b)
    demand = np.ones(graph.size, np.int64)
    carriers = graph.demands.column(2).whole("demand", 0, LIMITS["carriers in a cell"])
    demand[graph.link(graph.demands, 1, 1)] = carriers
    row, a, b = carrier_pairs(demand, pairs.a, pairs.b)
    return carrier_labels(cells, demand), Pairs(a, b, kind, pairs.distance[row])
