"""CALMA instances (CELAR and GRAPH): a folder of the files var, dom, ctr and cst."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import Source, files_in, is_folder, unzipped_name
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import Instance
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._tables.grid import Column, Grid
from fapcore._tables.labels import refuse_loops
from fapcore._tables.numbers import readings
from fapcore._tables.split import split

_NAME = re.compile(r"(var|dom|ctr|cst)(.*?)(?:\.txt)?", re.DOTALL)
_NEEDED = ("var", "dom", "ctr")
_DEFAULT_PRICES = (0, 1000, 100, 10, 1)  # by level; level 0 is hard


def instance_files(path: Path) -> dict[str, Path]:
    """The files, by part, of the instance that `path` is the folder or one file of."""
    folder, own = is_folder(path), _part_and_tag(path)
    if not folder and own is None:
        return {}
    instances: dict[str, dict[str, Path]] = {}
    for file in files_in(path if folder else path.parent):
        if named := _part_and_tag(file):
            instances.setdefault(named[1], {}).setdefault(named[0], file)
    if own and not folder:
        return instances.get(own[1], {})
    whole = [files for files in instances.values() if _is_whole(files)]
    if len(whole) > 1:
        raise InputError(
            f"the folder holds {len(whole)} CALMA instances; give one file of the one to read, "
            f"such as {whole[0]['ctr'].name}"
        )
    return max(whole or instances.values(), key=len, default={})


def is_part(path: Path) -> bool:
    """Whether `path` is one of the files of a whole instance."""
    return _is_whole(instance_files(path))


def _is_whole(files: dict[str, Path]) -> bool:
    return all(part in files for part in _NEEDED)


def read_calma(source: Source, options: Options) -> Instance:
    """The instance in a folder, or the one that a file belongs to."""
    files = instance_files(source.path)
    for part in _NEEDED:
        if part not in files:
            raise InputError(
                f"there is no {part}.txt; a CALMA instance is a folder with var.txt, dom.txt and "
                "ctr.txt, and any other format is read from its file"
            )
    options.allow("a CALMA instance", "channels", "frequencies")
    var, dom, ctr = (_rows(source.open(files[part])) for part in _NEEDED)
    source.note("format", "CALMA")
    cst = source.open(files["cst"]) if "cst" in files else source
    var.refuse(
        ~np.isin(var.width, (2, 4)),
        "expected `link domain`, or `link domain frequency mobility`: correct or complete the line",
    )
    links = var.column(0).distinct_labels()
    domains, domain_of = _domains(dom, var.column(1))
    pairs = _constraints(ctr, {link: i for i, link in enumerate(links)}, _prices(cst, "a"))
    stated = re.search(r"number of constraints[^:\n]{0,40}:\s*(\d{1,12})", cst.text)
    if stated and int(stated[1]) > len(pairs):
        ctr.source.doubt(
            f"{len(pairs)} constraints, where {cst.path.name} states {stated[1]}; "
            "the file may be cut short"
        )
    held = var[var.width == 4]
    present = PresentFrequencies(
        np.flatnonzero(var.width == 4),
        held.column(2).numbers("present frequency", signed=True),
        *_priced(held.column(3).whole("mobility"), _prices(cst, "b")),
    )
    arrays = assemble(len(links), domains, pairs, present, domain_of=domain_of)
    return Instance(tuple(links), arrays)


def _part_and_tag(path: Path) -> tuple[str, str] | None:
    """("var", "11") for var11.txt."""
    found = _NAME.fullmatch(unzipped_name(path).name.lower())
    return (found[1], found[2]) if found else None


def _rows(source: Source) -> Grid:
    """A file's rows, without the count that some copies begin with."""
    grid = split(source)
    if not len(grid) or grid.width[0] > 1:
        return grid
    count, rows = grid[:1].column(0).whole("count on the first line"), len(grid) - 1
    grid[:1].refuse(
        count != rows, f"{rows} lines follow this count: copy the whole file, or correct the count"
    )
    return grid[1:]


def _domains(dom: Grid, wanted: Column) -> tuple[list[Array], Array]:
    """The domains that links use, and each link's place among them."""
    row_of = {name: row for row, name in enumerate(dom.column(0).distinct_labels("domain"))}
    dom.refuse(
        dom.column(1).whole("size of the domain") != dom.width - 2,
        "the size differs from the number of frequencies: complete the line or correct the size",
    )
    rows = wanted.look_up(row_of, f"the domain {{}} is not in {dom.source.path.name}; add it there")
    used, domain_of = np.unique(rows, return_inverse=True)
    dom = dom[used]
    dom.refuse(dom.width == 2, "a link's domain is empty: give it at least one frequency")
    sets = [dom[r : r + 1].filled(2)[2] for r in range(len(dom))]
    return [cells.numbers("frequency", signed=True) for cells in sets], domain_of


def _constraints(ctr: Grid, number: dict[str, int], prices: Array) -> Pairs:
    operator_at = np.where(ctr.column(2).among(">", "="), 2, 3)
    ctr.refuse(
        ~np.isin(ctr.width - operator_at, (2, 3)),
        "expected `link link letter operator gap`, then maybe a level: complete the line",
    )
    ctr.check_ending()
    ends = ctr.column(0), ctr.column(1)
    refuse_loops(*ends)
    a, b = (end.look_up(number, "unknown link {}; add it to the var file") for end in ends)
    strict = ctr.column(operator_at).look_up({"=": 0, ">": 1}, "the operator is {}; use > or =")
    distance = ctr.column(operator_at + 1).whole("gap") + strict
    level = ctr.column(operator_at + 2).whole("level", default=0)
    return Pairs(a, b, np.where(strict, Kind.BELOW, Kind.EXACT), distance, *_priced(level, prices))


def _priced(level: Array, prices: Array) -> tuple[Array, Array]:
    """Each level's weight, and whether it is hard, as any level without a price is."""
    level = np.where(level < len(prices), level, 0)
    return prices[level], level == 0


def _prices(cst: Source, side: str) -> Array:
    prices = np.array(_DEFAULT_PRICES, float)
    number = r"\d(?:[\d.,]*\d)?(?:[ \xa0\u202f]\d{3}\b)*(?:[eE][+-]?\d+)?"
    for found in re.finditer(rf"(?i:{side})([1-4])\s*=\s*({number})", cst.text):
        values = readings(found[2])
        if cst.decimal in values:
            values = {cst.decimal: values[cst.decimal]}
        if len(set(values.values())) != 1:
            raise cst.error(
                f"cannot tell what number {found[2]!r} is; write it without separators",
                cst.text.count("\n", 0, found.start()) + 1,
            )
        prices[int(found[1])] = values.popitem()[1]
    return prices
