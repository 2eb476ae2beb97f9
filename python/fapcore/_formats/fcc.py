"""The FCC's television repacking files: Domain.csv and Interference_Paired.csv."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import Source, files_in, is_folder, unzipped_name
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.carriers import spread
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.instance import Instance
from fapcore._model.limits import check_size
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


def read_fcc(source: Source, options: Options) -> Instance:
    """The stations in a folder, or in the one that a file belongs to."""
    options.allow("the FCC's files", "channels", "frequencies")
    source.note("format", "FCC")
    domain_rows, pair_rows = (_rows(source.open(file)) for file in instance_files(source.path))
    stations, domains = _domains(domain_rows)
    origins, start = Origins().with_table(
        pair_rows.source.path.name, int(pair_rows.line.max(initial=0))
    )
    pairs = _pairs(pair_rows, {station: i for i, station in enumerate(stations)}, domains, start)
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
    grid = split_table(source, _is_row, 3)
    has_header = len(grid) > 0 and not _is_row(grid.row(0)) and not any(map(is_number, grid.row(0)))
    grid[: int(has_header)].skip("a header")
    return grid[int(has_header) :]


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


def _pairs(rows: Grid, number: dict[str, int], domains: list[Array], start: int) -> ChannelPairs:
    """Each forbidden combination once, from whichever side it is listed."""
    rows.refuse(
        ~rows.column(3).given, "expected `TYPE,channel,other,station,peer,...`: complete the line"
    )
    row, peers = _cells_from(rows, 4)
    subjects = rows.column(3)[row]
    peers.refuse(subjects.codes == peers.codes, "the station {} is its own peer; remove it")
    ends = _stations(interleave([subjects, peers]), number).reshape(-1, 2).T
    known = (ends >= 0).all(axis=0)
    row, ends = row[known], ends[:, known]
    first, second, offset = _channels(rows.column(1)), _channels(rows.column(2)), _offsets(rows)
    if _is_compact(rows, first, second, offset):
        entry, channels = _implied(first[row], second[row], offset[row])
        cells = ends[:, entry] * _HIGHEST_CHANNEL + channels
        usable = [link * _HIGHEST_CHANNEL + domain for link, domain in enumerate(domains)]
        possible = np.isin(cells, np.concatenate(usable)).all(axis=0) & (channels >= 0).all(axis=0)
        row, cells = row[entry][possible], cells[:, possible]
    else:
        cells = ends * _HIGHEST_CHANNEL + [first[row], (first + offset)[row]]
    either_way = np.sort(cells, axis=0)
    order = np.lexsort(either_way)
    once = np.sort(order[np.diff(either_way[:, order], prepend=-1).any(axis=0)])
    links, channels = np.divmod(cells[:, once], _HIGHEST_CHANNEL)
    origin = (rows.line[row[once]] + start).astype(np.int32)
    return ChannelPairs(links[0], links[1], channels[0], channels[1], hard=True, origin=origin)


def _is_compact(rows: Grid, first: Array, second: Array, offset: Array) -> bool:
    """Whether the two channels of each row are the ends of a range, as in SATFC's compact form."""
    is_full = second == first + offset
    if is_full.all() or (second < first).any():
        rows.refuse(
            ~is_full & (second != first),
            "the two channels are not as far apart as the type says: correct one or the other",
        )
        rows.refuse(first + offset < 0, "the type leads to no channel: correct the line")
        return False
    rows.source.note("format", "FCC, in compact form")
    if is_full[offset != 0].sum() > (~is_full).sum():
        rows.doubt(
            "the two channels are not as far apart as the type says, so every row is taken for a "
            "range of channels, as in the compact form; if this row is a slip, correct it",
            rows.line[~is_full][0],
        )
    return True


def _implied(low: Array, high: Array, offset: Array) -> tuple[Array, Array]:
    """The pairs of channels that compact entries forbid, each with its entry.

    ADJ+2 on c forbids the station any channel from c on while its peer is on that or a later one
    up to c + 2. So it implies ADJ+1 on c and on c + 1, and CO on all three.
    """
    side = np.abs(offset) + 1
    check_size("constraints", int(((high - low + 1.0) * side * (side + 1) / 2).sum()))
    entry, place = spread((high - low + 1) * side * side)
    step, place = np.divmod(place, side[entry] ** 2)
    shifts = np.array(np.divmod(place, side[entry]))
    channels = low[entry] + step + np.sign(offset[entry]) * shifts
    return entry[shifts[0] <= shifts[1]], channels[:, shifts[0] <= shifts[1]]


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
    source.doubt(
        f"{len(absent.distinct[1]):,} station(s) are not in {DOMAINS}, such as "
        f"{absent[:1].texts()[0]} on line {absent.line[0]}; their interference is left out"
    )
    return links


def _channels(cells: Column) -> Array:
    return cells.whole("channel", most=_HIGHEST_CHANNEL // 2)


def _offsets(rows: Grid) -> Array:
    types = rows.column(0)
    offset = types.convert(lambda words: list(map(_offset, words)), np.int64)
    types.refuse(offset == _UNKNOWN_TYPE, "the type is {}; it must be CO, ADJ+1, ADJ-1 and so on")
    return offset


def _offset(word: str) -> int:
    found = _TYPE.fullmatch(word.lower().replace("\u2212", "-").replace("\u2013", "-"))
    if not found:
        return _UNKNOWN_TYPE
    return int(found[1] + found[2]) if found[1] else 0
