"""The FCC's television repacking files: Domain.csv and Interference_Paired.csv."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import Source, files_in, is_folder, unzipped_name
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.instance import Instance
from fapcore._model.origins import Origins
from fapcore._model.ticks import Array
from fapcore._tables.grid import Column, Grid, interleave
from fapcore._tables.numbers import is_number
from fapcore._tables.split import split_table

DOMAINS, PAIRS = "Domain.csv", "Interference_Paired.csv"

# A copy may be renamed, as in "domain-st50.csv" or "Interference Paired (1).csv".
_NAMES = {
    DOMAINS: re.compile(r"domains?(?![a-z]).*\.(?:csv|tsv|txt)"),
    PAIRS: re.compile(r"interference[ _-]?paired.*\.(?:csv|tsv|txt)"),
}
_TYPE = re.compile(r"co|adj\s*([+-])\s*(\d{1,4})")
_HIGHEST_CHANNEL = 2**20
_UNKNOWN_TYPE = 2**30  # in place of an offset


def is_fcc(path: Path) -> bool:
    """Whether `path` is a folder with either of the two files, or one of them beside the other."""
    found = _candidates(path)
    if not is_folder(path):
        return all(found.values()) and any(path in files for files in found.values())
    return bool(found[PAIRS]) or (bool(found[DOMAINS]) and len(files_in(path)) == 1)


def read_fcc(path: Path, options: Options, load: Callable[[Path], Source]) -> Instance:
    """The stations in a folder, or in the one that a file belongs to."""
    options.allow("the FCC's files")
    domain_rows, pair_rows = (_rows(load(file)) for file in instance_files(path))
    stations, domains = _domains(domain_rows)
    origins, start = Origins().with_table(
        pair_rows.source.path.name, int(pair_rows.line.max(initial=0))
    )
    pairs = _pairs(pair_rows, {station: i for i, station in enumerate(stations)}, start)
    arrays = assemble(
        len(stations), domains, pairs, domain_of=np.arange(len(stations)), origins=origins
    )
    return Instance(tuple(stations), arrays)


def _candidates(path: Path) -> dict[str, list[Path]]:
    files = files_in(path if is_folder(path) else path.parent)
    return {
        part: [file for file in files if name.fullmatch(unzipped_name(file).name.lower())]
        for part, name in _NAMES.items()
    }


def instance_files(path: Path) -> list[Path]:
    """The two files. Among several copies, the one that was named or has the FCC's own name."""
    chosen = []
    for part, files in _candidates(path).items():
        usual = [file for file in files if file.name.lower() == part.lower()]
        files = [path] if path in files else usual or files
        if not files:
            raise InputError(f"there is no {part}; the FCC's format is {DOMAINS} beside {PAIRS}")
        if len(files) > 1:
            names = " and ".join(file.name for file in files)
            raise InputError(f"{names} may each be the {part}; keep one in the folder")
        chosen += files
    return chosen


def _rows(source: Source) -> Grid:
    """A file's rows, without any header that was put above them."""
    if source.workbook:
        raise source.error("this is a workbook; save it as CSV")
    source.note("format", "FCC")
    grid = split_table(source, _is_row, 3)
    has_header = len(grid) > 0 and not _is_row(grid.row(0)) and not any(map(is_number, grid.row(0)))
    return grid[1:] if has_header else grid


def _is_row(row: list[str]) -> bool:
    first = "".join(row[:1]).strip().lower()
    return (first == "domain" or bool(_TYPE.fullmatch(first))) and any(map(is_number, row))


def _domains(rows: Grid) -> tuple[list[str], list[Array]]:
    """The stations, and the channels of each."""
    if not len(rows):
        raise rows.error("there are no stations; export the file again")
    rows.refuse(
        ~rows.column(0).among("domain"), "expected `DOMAIN,station,channel,...`: correct the line"
    )
    stations = rows.column(1).distinct_labels("station")
    row, cells = _cells_from(rows, 2)
    counts = np.bincount(row, minlength=len(rows))
    rows.refuse(counts == 0, "the station has no channel: give it one, or remove the line")
    return stations, np.split(_channels(cells), counts.cumsum()[:-1])


def _pairs(rows: Grid, number: dict[str, int], first_origin: int) -> ChannelPairs:
    """Each forbidden combination once, from whichever side it is listed."""
    rows.refuse(
        ~rows.column(3).given, "expected `TYPE,channel,other,station,peer,...`: complete the line"
    )
    channel, other = _channels(rows.column(1)), _other_channels(rows)
    row, peers = _cells_from(rows, 4)
    subjects = rows.column(3)[row]
    peers.refuse(subjects.codes == peers.codes, "the station {} is its own peer; remove it")
    station, peer = _stations(interleave([subjects, peers]), number).reshape(-1, 2).T
    known = (station >= 0) & (peer >= 0)
    row, station, peer = row[known], station[known], peer[known]

    cells = np.array([station, peer], np.int64) * _HIGHEST_CHANNEL + [channel[row], other[row]]
    cells.sort(axis=0)
    order = np.lexsort(cells)
    first = np.sort(order[np.diff(cells[:, order], prepend=-1).any(axis=0)])
    row = row[first]
    ends = station[first], peer[first], channel[row], other[row]
    return ChannelPairs(*ends, hard=True, origin=(rows.line[row] + first_origin).astype(np.int32))


def _cells_from(rows: Grid, first: int) -> tuple[Array, Column]:
    """The filled cells from the column `first` on, and the row of each."""
    counts = (rows.width - first).clip(min=0)
    row = np.repeat(np.arange(len(rows)), counts)
    offsets = rows.start + first - (counts.cumsum() - counts)
    cells = Column(rows, rows.codes[offsets[row] + np.arange(len(row))], rows.line[row])
    return row[cells.given], cells[cells.given]


def _stations(cells: Column, number: dict[str, int]) -> Array:
    """Each station's link, or -1: a region is studied by cutting the list of domains down to it."""
    links = cells.convert(lambda words: [number.get(word, -1) for word in words], np.int64)
    absent, source = cells[links < 0], cells.grid.source
    if not len(absent):
        return links
    absent.refuse(
        ~absent.convert(lambda words: [word.isdecimal() for word in words], bool),
        f"the station {{}} is no facility number, and is not in {DOMAINS}; correct it",
    )
    if links[-1] < 0 and not source.text.endswith("\n"):
        raise source.error(
            "the file seems cut short: copy it again or, if the line is whole, end it with Enter",
            cells.line[-1],
        )
    source.warn(
        f"{len(absent.distinct[1]):,} station(s) are not in {DOMAINS}, such as "
        f"{absent[:1].texts()[0]} on line {absent.line[0]}; their interference is left out"
    )
    return links


def _channels(cells: Column) -> Array:
    return cells.whole("channel", most=_HIGHEST_CHANNEL - 1)


def _other_channels(rows: Grid) -> Array:
    """The peers' channel, which some files leave to the type by repeating the station's."""
    types = rows.column(0)
    offset = types.convert(lambda words: list(map(_offset, words)), np.int64)
    types.refuse(offset == _UNKNOWN_TYPE, "the type is {}; it must be CO, ADJ+1, ADJ-1 and so on")
    channel, stated = _channels(rows.column(1)), _channels(rows.column(2))
    other: Array = channel + offset
    rows.refuse(
        (stated != other) & (stated != channel),
        "the two channels are not as far apart as the type says: correct one or the other",
    )
    rows.refuse(
        (other < 0) | (other >= _HIGHEST_CHANNEL), "the type leads to no channel: correct the line"
    )
    return other


def _offset(word: str) -> int:
    found = _TYPE.fullmatch(word.lower().replace("\u2212", "-").replace("\u2013", "-"))
    if not found:
        return _UNKNOWN_TYPE
    return int(found[1] + found[2]) if found[1] else 0
