"""DIMACS graphs, as text or binary, and the fixed-spectrum networks that borrow their header."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import Source
from fapcore._formats.frequencies import offered
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.carriers import carrier_labels, carriers_of
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.families.pairs import Pairs
from fapcore._model.instance import Instance
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._tables.grid import Grid
from fapcore._tables.split import split, without_comments

_HEADER = "`p edge LINKS EDGES`"
_TEXT_EDGE = re.compile(rb"\ne[ \t]+\d+[ \t]+\d+\s")
_BITS_SET = np.array([byte.bit_count() for byte in range(256)], np.uint8)
# CALMA's constraints look alike, but none of its letters is R.
_FIRST_LINE = re.compile(r"\s*\d+[ \t]+\d+[ \t]+R[ \t]+>[ \t]", re.IGNORECASE)
_HEAD = 2**14


class _Graph:
    """The lines of a file, by their first letter."""

    def __init__(self, source: Source) -> None:
        parts = _binary_parts(source)
        grid = (
            replace(split(replace(source, text=parts[0])), source=source)
            if parts
            else split(source)
        )
        self.bitmap = parts[1] if parts else None
        letter = grid.column(0)
        is_header, is_edge, is_demand = (letter.among(key) for key in "pen")
        if not is_header.any():
            raise source.error(f"the header is missing; add a line {_HEADER} above the edges")
        is_comment = letter.convert(lambda words: [w[0] in "cC" for w in words], bool)
        is_title = np.arange(len(grid)) < is_header.argmax()
        is_parameter = letter.among("x") & grid.column(1).convert(_are_names, bool)
        is_geometry = (letter.among("d", "v") | is_parameter) & ~is_title
        grid.refuse(
            ~(is_header | is_edge | is_demand | is_comment | is_title | is_geometry),
            "a line must begin with c, p, e or n, or give the geometry as `d`, `v` or `x NAME`: "
            "correct it, or put c before a comment",
        )
        header = grid[is_header]
        header.refuse(np.arange(len(header)) > 0, "that is a second header: keep one graph a file")
        header.expect(_HEADER, 3, 4, 5)
        self.size = int(header.column(2).whole("number of links", 1, LIMITS["links"])[0])
        self.declared = int(header.column(3).whole("number of edges", default=0)[0])
        self.edges, self.demands = grid[is_edge], grid[is_demand]
        self.has_geometry = bool(is_geometry.any())
        if self.has_geometry and self.declared and not len(self.edges) and self.bitmap is None:
            raise source.error("the graph has a geometry but no edges; list them as `e link link`")
        self.source, self.last_line = source, int(grid.line[-1])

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
        source.doubt(message)


def _are_names(words: list[str]) -> list[bool]:
    return [word[:1].isalpha() for word in words]


def read_graph(source: Source, options: Options, weighted: bool | None = None) -> Instance:
    """Either form. By default a fourth number on the first edge marks a fixed-spectrum one."""
    graph = _Graph(source)
    if weighted is None:
        weighted = bool((graph.edges.width[:1] == 5).any())
    links, pairs = (_fixed_spectrum if weighted else _dimacs)(graph, options)
    if graph.bitmap is None:
        graph.check_count(strict=weighted)
    name = "fixed-spectrum" if weighted else "DIMACS" if graph.bitmap is None else "binary DIMACS"
    source.note("format", name + (", without its geometry" if graph.has_geometry else ""))
    del graph
    return Instance(links, assemble(len(links), offered(source, options), pairs))


def _fixed_spectrum(graph: _Graph, options: Options) -> tuple[tuple[str, ...], Pairs]:
    options.allow("a fixed-spectrum network", "channels", "frequencies")
    if graph.bitmap is not None:
        raise graph.source.error("this is a binary DIMACS graph; leave the format option out")
    if len(graph.demands):
        graph.source.doubt("a fixed-spectrum network has no demands, so the `n` lines are ignored")
    edges = graph.edges
    edges.expect("`e link link distance weight`", 5)
    a, b = graph.link(edges, 1, 0), graph.link(edges, 2, 0)
    edges.refuse(a == b, "a link is constrained to itself: remove the line")
    distance, weight = edges.column(3).whole("distance"), edges.column(4).numbers("weight")
    return tuple(map(str, range(graph.size))), Pairs(a, b, Kind.BELOW, distance + 1, weight)


def _dimacs(graph: _Graph, options: Options) -> tuple[tuple[str, ...], Pairs | CellPairs]:
    options.allow("a DIMACS graph", "channels", "frequencies", "demands", "penalty")
    kind = options.kind("shortfall")
    graph.demands.expect("`n link demand`", 3)
    pairs, cells = _edges(graph, kind), range(1, graph.size + 1)
    if not options.demands:
        _warn_of_demands(graph, pairs)
        return tuple(map(str, cells)), pairs.take(pairs.a != pairs.b)
    demand = _demands(graph)
    shared = np.flatnonzero(demand > 1)
    pairs = Pairs.join(pairs, Pairs(shared, shared, kind, 1.0)).widest_once()  # carriers differ
    return carrier_labels(cells, demand), CellPairs.between(pairs, carriers_of(demand))


def _edges(graph: _Graph, kind: Kind) -> Pairs:
    if graph.bitmap is not None:
        graph.edges.refuse(graph.edges.width > 0, "a binary graph's edges are bits: remove it")
        return Pairs(*_binary_edges(graph.bitmap, graph.size), kind, 1.0)
    edges = graph.edges
    edges.expect("`e link link` with an optional separation", 3, 4)
    a, b = graph.link(edges, 1, 1), graph.link(edges, 2, 1)
    return Pairs(a, b, kind, edges.column(3).numbers("separation", default=1)).widest_once()


def _demands(graph: _Graph) -> Array:
    rows, demand = graph.demands, np.ones(graph.size, np.int64)
    if not len(rows):
        graph.source.doubt("no `n` line gives a demand, so each cell has one carrier")
    cell = graph.link(rows, 1, 1)
    demand[cell] = carriers = rows.column(2).whole("demand", 0, LIMITS["carriers in a cell"])
    rows.refuse(demand[cell] != carriers, "a later line gives this cell another demand: keep one")
    return demand


def _warn_of_demands(graph: _Graph, pairs: Pairs) -> None:
    """Say what is lost where each cell is taken as one link."""
    if not graph.demands.column(2).among("1").all():
        graph.source.doubt(
            "the demands on the `n` lines are ignored, so each cell is one link; "
            "give --demands (demands=True) for a link for each carrier"
        )
    elif not len(graph.demands) and (loops := pairs.a == pairs.b).any():
        graph.source.doubt(
            f"{loops.sum():,} edge(s) from a link to itself are ignored, "
            f"such as that of link {pairs.a[loops][0] + 1}"
        )


def _binary_parts(source: Source) -> tuple[str, bytes] | None:
    """A .col.b file's preamble and bitmap; None for text, even under a title that is a number."""
    if not source.binary or _TEXT_EDGE.search(source.binary):
        return None
    length, _, rest = source.binary.partition(b"\n")
    return "\n" + rest[: int(length)].decode("latin-1"), rest[int(length) :]


def _binary_edges(bitmap: bytes, links: int) -> tuple[Array, Array]:
    """The two ends of each edge, counted from 0.

    Row i has a bit for each of the links 0 to i, the highest bit of a byte first, and is padded
    to whole bytes.
    """
    row_bytes = np.arange(links, dtype=np.int64) // 8 + 1
    row_end = np.cumsum(row_bytes)
    if len(bitmap) != row_end[-1]:
        raise InputError(
            f"{links:,} links need {row_end[-1]:,} bytes of edges, but {len(bitmap):,} follow; "
            "copy the file again, as binary and not as text"
        )
    data = np.frombuffer(bitmap, np.uint8)
    check_size("constraints", int(_BITS_SET[data].sum(dtype=np.int64)))
    filled = np.flatnonzero(data)
    which, bit = np.nonzero(np.unpackbits(data[filled, None], axis=1))
    row = np.searchsorted(row_end, filled[which], side="right")
    column = 8 * (filled[which] - (row_end - row_bytes)[row]) + bit
    if (column > row).any():
        raise InputError("bits are set outside the triangle of edges; copy the file again")
    return row, column


def is_archived(source: Source) -> bool:
    """Whether the first line that is no comment has the archive's layout."""
    return bool(_FIRST_LINE.match(without_comments(source.text[:_HEAD])))


def read_archived(source: Source, options: Options) -> Instance:
    """The same problem as the file's `p band` form would give."""
    options.allow("a fixed-spectrum network", "channels", "frequencies")
    rows = split(source)
    rows.refuse(
        ~(rows.column(2).among("r") & rows.column(3).among(">") & np.isin(rows.width, (5, 6))),
        "expected `link link R > gap`, then maybe a weight: correct the line or, if these are "
        "CALMA's constraints, name the file ctr.txt and put var.txt and dom.txt beside it",
    )
    rows.check_ending()
    a, b = (rows.column(end).whole("link", 0, LIMITS["links"] - 1) for end in (0, 1))
    rows.refuse(a == b, "a link is constrained to itself: remove the line")
    gap, weight = rows.column(4).whole("gap"), rows.column(5).numbers("weight", default=1)
    size = int(max(a.max(), b.max())) + 1
    source.note("format", "fixed-spectrum, with no header")
    source.note("assumed", f"the links are 0 to {size - 1}, and a missing weight is 1")
    pairs = Pairs(a, b, Kind.BELOW, gap + 1, weight)
    return Instance(tuple(map(str, range(size))), assemble(size, offered(source, options), pairs))
