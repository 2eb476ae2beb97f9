"""Tactical scenarios: NAME.ctr lists separations, and NAME.frq beside it the frequencies."""

from __future__ import annotations

from pathlib import Path

from fapcore._io.frequencies import offered, read_frequencies
from fapcore._io.grid import Grid, interleave, refuse_loops
from fapcore._io.options import Options
from fapcore._io.source import files_in, load, suffix_of, unzipped_name
from fapcore._io.split import skip_titles
from fapcore._model.assemble import assemble
from fapcore._model.problem import Problem
from fapcore._model.tables import Pairs


def frequency_file(path: Path) -> Path | None:
    """The .frq file beside `path`, in either letter case and gzipped or not."""
    stem = unzipped_name(path).stem
    found = [
        file
        for file in files_in(path.parent)
        if suffix_of(file) == ".frq" and unzipped_name(file).stem.lower() == stem.lower()
    ]
    return min(found, key=lambda file: file.stem != stem, default=None)


def read_tactical(grid: Grid, options: Options) -> Problem:
    """Rows of ``link link separation``."""
    options.allow("a tactical scenario", "channels", "frequencies", "penalty", "sheet")
    source, grid = grid.source, skip_titles(grid, 3)
    grid.expect("`link link separation`, or a header with link_a, link_b and separation", 3)
    a, b = grid.column(0), grid.column(1)
    refuse_loops(a, b)
    links, ends = interleave([a, b]).labels()
    separations = grid.column(2).numbers("separation")
    pairs = Pairs(ends[::2], ends[1::2], options.kind("shortfall"), separations).widest_once()
    domains = offered(source, options)
    if domains is None and (file := frequency_file(source.path)):
        domains = [read_frequencies(load(file, decimal=source.decimal))]
    return Problem(tuple(links), assemble(len(links), domains, pairs))
