"""Tactical scenarios: NAME.ctr lists separations, and NAME.frq beside it the frequencies."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from fapcore._errors import InputError
from fapcore._files.atomic import save_together
from fapcore._files.source import files_in, suffix_of, unzipped_name
from fapcore._formats.frequencies import list_in_file, offer, offered
from fapcore._formats.options import Options
from fapcore._formats.spelling import spell, spell_ticks
from fapcore._model.assemble import assemble
from fapcore._model.domains import restricted_links
from fapcore._model.families.pairs import Pairs
from fapcore._model.instance import Instance, arrays_of
from fapcore._model.penalties import Kind
from fapcore._tables import units
from fapcore._tables.grid import Grid, interleave
from fapcore._tables.labels import refuse_doubtful_comments, refuse_loops, warn_of_lookalikes
from fapcore._tables.layouts import CONSTRAINTS
from fapcore._tables.matcher import Matcher
from fapcore._tables.measures import separations
from fapcore._tables.ranges import joined
from fapcore._tables.sheets import unguarded

_DEGREES = re.compile(r"[+-]?\d+[.,]\d{2,}")
_UNFIT_LABEL = re.compile(r"[ ,;|]|^(?:[#%{']|//|```)")


def frequency_file(path: Path) -> Path | None:
    """The .frq file beside `path`, in either letter case and gzipped or not."""
    stem = unzipped_name(path).stem
    found = [
        file
        for file in files_in(path.parent)
        if suffix_of(file) == ".frq" and unzipped_name(file).stem.lower() == stem.lower()
    ]
    return min(found, key=lambda file: file.stem != stem, default=None)


def read_tactical(grid: Grid, options: Options) -> Instance:
    """Rows of ``link link separation``."""
    options.allow("a tactical scenario", "channels", "frequencies", "penalty", "sheet")
    source, matcher = grid.source, Matcher(CONSTRAINTS, grid.source)
    table = matcher.read_bare(grid, matcher.without_titles(grid, 2, 3), *CONSTRAINTS.required[0])
    grid, unit_cells = table.rows, table.at(3)
    has_units = unit_cells.given.any() and all(units.named(w) for w in unit_cells.distinct[1] if w)
    layout = "`link link separation`, or a header with link_a, link_b and separation"
    grid.expect(layout, 3, 4 if has_units else 3)
    if has_units:
        table.derive("separation", joined(table["separation"], unit_cells), 3)
    a, b = table["link_a"], table["link_b"]
    refuse_loops(a, b)
    refuse_doubtful_comments(a, b)
    links, ends = interleave([a, b]).labels()
    if options.format is None and len(links) == len(ends) and b.where(_DEGREES.fullmatch).all():
        raise grid.error(
            "these rows look like names and coordinates, and not `link link separation`; add a "
            "header such as name,lon,lat and give --rules, or give --format tactical"
        )
    warn_of_lookalikes(grid, links)
    domains = offered(source, options)
    if domains is None and (file := frequency_file(source.path)):
        domains = [offer(source, list_in_file(replace(source, encoding=None), file))]
    asked = separations(table["separation"], domains)
    pairs = Pairs(ends[::2], ends[1::2], options.kind("shortfall"), asked).widest_once()
    return Instance(tuple(unguarded(grid, links)), assemble(len(links), domains, pairs))


def write_tactical(problem: Instance, path: Path) -> None:
    """Save NAME.ctr and NAME.frq, unless they cannot hold the problem."""
    if reason := _beyond_the_format(problem):
        raise InputError(f"the tactical format cannot hold {reason}; write a .json file")
    arrays = arrays_of(problem)
    cells = spell(arrays.pairs, np.array([str(link) for link in problem.links], object), arrays)
    rows = zip(
        cells["link_a"].tolist(),
        cells["link_b"].tolist(),
        cells["separation"].tolist(),
        strict=True,
    )
    plain = unzipped_name(path)
    beside = plain.with_suffix(".frq" + path.name.removeprefix(plain.name))
    if problem.unit:
        message = f"{path}: the tactical format does not record that the unit is {problem.unit}"
        warnings.warn(message, stacklevel=3)
    lines = {path: map(" ".join, rows), beside: spell_ticks(arrays.spectrum, arrays.decimals)}
    save_together({file: "\n".join([*lines[file], ""]).encode() for file in lines})


def _beyond_the_format(problem: Instance) -> str | None:
    arrays = arrays_of(problem)
    pairs = arrays.pairs
    if not len(arrays.spectrum) or len(restricted_links(arrays)):
        return "open channels, or links with domains of their own"
    if arrays.priority is not None:
        return "priorities"
    if not arrays.has_only(Pairs) or (pairs.kind != Kind.SHORTFALL).any():
        return "anything but soft separations that cost their shortfall"
    if (pairs.weight != 10**arrays.weight_decimals).any() or len(pairs.widest_once()) < len(pairs):
        return "weights, or a pair that is charged twice"
    named = np.bincount(np.concatenate([pairs.a, pairs.b]), minlength=problem.num_links)
    if not named.all():
        return f"link {problem.links[named.argmin()]}, which has no constraint"
    for label in map(str, problem.links):
        if _UNFIT_LABEL.search(label) or not label.isprintable():
            return f"the label {label!r}"
    return None
