"""From text to a grid: comments, delimiters, quotes and title rows."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from fapcore._files.source import Source
from fapcore._tables import units
from fapcore._tables.grid import END, Grid
from fapcore._tables.numbers import is_number

HEAD_ROWS = 60  # a header or the first row of data must come within these
BLANKS = ("", "-", "–", "\u2014", "x")  # what people put in a matrix for no constraint

_DELIMITERS = ("\t", ";", ",", "|", None)
_PIECE = 2**15
_SAMPLE = 2**16
_SEP_LINE = re.compile(r'"?sep=(.)"?[ \t,;]*$', re.MULTILINE | re.IGNORECASE)
_HASH = r"#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)"  # a spreadsheet's error is no comment
_COMMENTS = {
    "#": _HASH + r"(?<!\S#).*",
    "//": r"//(?<!\S//).*",
    "%": r"(?m)^[ \t]*%.*",
    "```": r"(?m)^```.*",
}
# In a table, #1 may be a label, so only a lone word or a mark with a space is a comment.
_TABLE_COMMENT = re.compile(rf"\n *(?:(?:{_HASH}#*|//|%)(?: .*|[^,;|\t\n]*[,;|\t]*$)|```.*)", re.M)


def split(source: Source, delimiter: str | None = None) -> Grid:
    """The grid of a text whose words are parted by `delimiter`, or by default by spaces."""
    text = source.text
    if delimiter is None:
        text = without_comments(text)
    elif any(sign in text for sign in _COMMENTS):
        text = _TABLE_COMMENT.sub("\n", "\n" + text)[1:]
    if delimiter is not None and '"' in text:
        return Grid.gather(source, _quoted(source, text, delimiter), delimiter)
    end = END.center(3, delimiter or " ")
    words = ((piece.replace("\n", end) + end[:2]).split(delimiter) for piece in _pieces(text))
    return Grid.gather(source, words, delimiter)


def without_comments(text: str) -> str:
    """The text of a file whose words are parted by spaces, with its comments blanked."""
    for sign, comment in _COMMENTS.items():
        text = re.sub(comment, "", text) if sign in text else text
    return text


def split_table(
    source: Source,
    is_header: Callable[[list[str]], bool],
    width: int,
    delimiters: Sequence[str | None] = _DELIMITERS,
) -> Grid:
    """Split at the delimiter that shows a header or, failing that, the most rows of data.

    A row of data has at least `width` cells, and holds numbers from the last of those on.
    """
    if told := _SEP_LINE.match(source.text):
        return split(replace(source, text=source.text[told.end() :]), told[1])
    lines = source.text[:_SAMPLE].split("\n")
    lines = [line for line in lines if line.strip() and not line.startswith("# ")][:HEAD_ROWS]
    samples = {d: [_split_line(line, d) for line in lines] for d in delimiters}

    # Between spaces, any title has words that may pass for a header.
    wide = max(sum(len(row) > 3 for row in samples.get(mark, ())) for mark in "\t;,|")

    def merit(delimiter: str | None) -> tuple[int, int, int]:
        rows = samples[delimiter]
        header = any(len(row) > 1 and is_header(row) for row in rows)
        if header and delimiter is not None:
            return 2, 0, 0
        header &= 2 * wide <= len(rows)
        data = sum(_is_data(row, width) for row in rows)
        return header, data, 0 if data else sum(len(row) >= width for row in rows)

    return split(source, max(delimiters, key=merit))


def find_row(grid: Grid, wanted: Callable[[list[str]], bool]) -> int | None:
    """The first row near the top that is `wanted`."""
    return next((r for r in range(min(len(grid), HEAD_ROWS)) if wanted(grid.row(r))), None)


def skip_titles(grid: Grid, labels: int, width: int) -> Grid:
    """Drop the titles above data that has no header: `labels` labels a row, then numbers.

    A title has an empty line below it, or has no digits and another width than the data. A row
    that may be spoilt data is kept, so that it is reported.
    """
    first = find_row(grid, lambda row: len(row) > labels and _are_values(row[labels:]))
    if not first:
        return grid
    gaps = np.flatnonzero(np.diff(grid.line[: first + 1]) > 1)
    set_apart = int(gaps[-1]) + 1 if len(gaps) else 0
    for skip in range(first):
        row, opening = grid.row(skip), grid.codes[grid.start[skip]]
        recurs = opening in grid.codes[grid.start[first] :]
        if len(row) == width and (recurs or skip >= set_apart):
            return grid[skip:]
        if skip >= set_apart and re.search(r"\d", "".join(row)):
            return grid[skip:]
    return grid[first:]


def _pieces(text: str) -> Iterator[str]:
    """The text in runs of whole lines, so that only one run's words exist at a time."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def _quoted(source: Source, text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (line + "\n" for piece in _pieces(text) for line in piece.split("\n"))
    words: list[str] = []
    done = 0
    try:
        # The extra line comes out as a row of its own unless an open quote swallows it.
        reader = csv.reader(chain(lines, ["\x1a"]), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            if row and row[-1].endswith("\x1a"):
                if row == ["\x1a"]:
                    yield words
                    return
                break
            words += row
            words += END * (reader.line_num - done)
            done = reader.line_num
            if len(words) > _PIECE:
                yield words
                words = []
    except (csv.Error, ValueError):
        pass
    raise source.error("a quote opens here and never closes; close it or remove it", done + 1)


def _split_line(line: str, delimiter: str | None) -> list[str]:
    line = line[:1000]
    if delimiter is None:
        return without_comments(line).split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def is_value(word: str) -> bool:
    """Whether `word` is a number, or stands for none."""
    return word.lower() in BLANKS or is_number(word)


def _are_values(words: list[str]) -> bool:
    """Whether the first few words are values, with or without their units."""
    first, *rest = words[:9]
    return is_value(units.split_cell(first)[0]) and all(
        is_value(units.split_cell(word)[0]) or units.named(word) for word in rest
    )


def _is_data(row: list[str], width: int) -> bool:
    if len(row) < width or not any(row[1:]) or not _are_values(row[width - 1 :]):
        return False
    return not any(len(parts := w.split()) > 1 and all(map(is_number, parts)) for w in row[:2])
