"""Rows of words, held so that a million rows convert at NumPy's speed.

Each distinct word is stored once and has a code; 0 is the empty word. A conversion looks at
each distinct word once, and an error finds its line from the first place where it occurs.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from fapcore._files.ledger import IGNORED, ROW
from fapcore._files.source import FileError, Source, is_undecoded, legible, located
from fapcore._model.ticks import MAX_TICKS, Array
from fapcore._tables import numbers

_LONGEST = 60  # characters of a word that a message shows
_GUARDED_RANGE = re.compile(r"^'(?=-\d[^:;]*(?:[:;]| to ))")
END = "\0"  # closes each row; decoded text never holds it


@dataclass(frozen=True)
class Grid:
    """The rows of a file or sheet that are not empty.

    Row r is `codes[start[r] : start[r] + width[r]]`, and stands on line `line[r]`.
    """

    source: Source
    words: list[str]
    codes: Array
    start: Array
    width: Array
    line: Array
    delimiter: str | None = None
    sheet: str | None = None
    marks: set[str] = field(default_factory=set)  # the decimal marks seen so far
    fractions: set[str] = field(default_factory=set)  # words that a workbook holds as numbers

    @classmethod
    def gather(
        cls,
        source: Source,
        pieces: Iterable[list[str]],
        delimiter: str | None = None,
        sheet: str | None = None,
    ) -> Grid:
        """A grid from runs of words in which `END` closes each line."""
        words, codes = encoded(pieces)
        end = np.flatnonzero(codes == 1).astype(np.int32)
        start = np.insert(end[:-1] + 1, 0, 0)
        rows = np.flatnonzero(np.maximum.reduceat(codes, start) > 1).astype(np.int32)
        grid = cls(
            source, words, codes, start[rows], (end - start)[rows], rows + 1, delimiter, sheet
        )
        return grid.without_margin()

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Array | slice) -> Grid:
        return replace(self, start=self.start[rows], width=self.width[rows], line=self.line[rows])

    def row(self, row: int) -> list[str]:
        """The words of one row, without the empty ones at its end."""
        codes = self.codes[self.start[row] :][: self.width[row]]
        return [self.words[code] for code in np.trim_zeros(codes, "b").tolist()]

    def column(self, index: int | Array | None) -> Column:
        """Each row's word at `index`; empty where the row is too short, or for None."""
        if index is None:
            return Column(self, np.zeros(len(self), np.int32), self.line)
        codes = self.codes[np.minimum(self.start + index, len(self.codes) - 1)]
        return Column(self, np.where(index < self.width, codes, 0), self.line)

    def filled(self, first: int = 0) -> tuple[Array, Array, Column]:
        """The cells that are not empty, from column `first` on, with their rows and columns."""
        spans = zip((self.start + first).tolist(), (self.start + self.width).tolist(), strict=True)
        found = [self.codes[start:stop].nonzero()[0].astype(np.int32) for start, stop in spans]
        column = np.concatenate([np.zeros(0, np.int32), *found])
        row = np.repeat(np.arange(len(self), dtype=np.int32), [len(cells) for cells in found])
        codes = self.codes[self.start[row] + first + column]
        return row, column, Column(self, codes, self.line[row])

    def without_margin(self) -> Grid:
        """The grid without the empty columns on its left."""
        margin = 0
        while len(self) and not self.codes[self.start + margin].any():
            margin += 1
        return replace(self, start=self.start + margin, width=self.width - margin)

    def filled_width(self) -> Array:
        """Each row's width without the empty cells at its end."""
        if self.codes[self.start + self.width - 1].all():
            return self.width
        filled = np.flatnonzero(self.codes > 1)
        last = filled[np.searchsorted(filled, self.start + self.width) - 1]
        width: Array = last + 1 - self.start
        return width

    def error(self, message: str, line: int | None = None) -> FileError:
        """An error that names the file, the sheet and the line."""
        if self.sheet is None:
            return self.source.error(message, line)
        row = f", row {line}" if line else ""
        return located(f"{self.source.path}, sheet {self.sheet!r}{row}", message)

    def doubt(self, message: str, line: int | None = None) -> None:
        """As `Source.doubt`, with the sheet and the line."""
        place = str(self.error("", line))
        self.source.ledger.doubts.append(place + legible(message))

    def skip(self, why: str, table: str = "") -> None:
        """Enter these rows in the ledger as not read."""
        for text, line in zip(self.texts(), self.line.tolist(), strict=True):
            self.source.ledger.enter(
                table, ROW, legible(text)[:_LONGEST], IGNORED, f"line {line}: {why}"
            )

    def texts(self) -> list[str]:
        """Each row as one text."""
        return [" ".join(filter(None, self.row(row))) for row in range(len(self))]

    def refuse(self, rows: Array, message: str) -> None:
        """Raise `message` for the first of the masked rows, quoting the row."""
        if rows.any():
            row = int(rows.argmax())
            found = quote((self.delimiter or " ").join(self.row(row)))
            raise self.error(f"found {found}; {message}", self.line[row])

    def expect(self, layout: str, *widths: int) -> None:
        """Refuse a row that has none of these widths, or that the end of the file cuts."""
        width = self.filled_width()
        self.refuse(~np.isin(width, widths), f"expected {layout}: correct or complete the line")
        self.check_ending()

    def check_ending(self) -> None:
        """Refuse a last line that has no line end and is shorter than all the others."""
        text = self.source.text
        if len(self) < 3 or not text or text[-1] == "\n" or self.line[-1] <= text.count("\n"):
            return
        self[-1:].refuse(
            self.width[-1:] < self.width[:-1].min(),
            "the file seems cut short: copy it again or, if the line is whole, end it with Enter",
        )


@dataclass(frozen=True)
class Column:
    """Words of a grid, each with its line. Their header, the `title`, may state their unit."""

    grid: Grid
    codes: Array
    line: Array
    title: str = ""

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Array | slice) -> Column:
        return Column(self.grid, self.codes[rows], self.line[rows], self.title)

    @property
    def given(self) -> Array:
        """Which cells are not empty."""
        return self.codes > 0

    def titled(self, title: str) -> Column:
        return replace(self, title=title)

    def texts(self) -> list[str]:
        return list(map(self.grid.words.__getitem__, self.codes.tolist()))

    def retyped(self, texts: list[str]) -> Column:
        """A column of other words on the same lines."""
        book = Codebook("", END)
        codes = book.encode(texts)
        return replace(self, grid=replace(self.grid, words=list(book.codes)), codes=codes)

    def reworded(self, change: Callable[[str], str]) -> Column:
        """The column with `change` applied to each distinct word."""
        words = list(self.grid.words)
        for code, word in zip(self.distinct[0].tolist(), self.distinct[1], strict=True):
            words[code] = change(word)
        return replace(self, grid=replace(self.grid, words=words))

    def refuse(self, rows: Array, message: str) -> None:
        """Raise `message` for the first of the masked cells, with the word in place of {}."""
        if rows.any():
            row = rows.argmax()
            word = self.grid.words[self.codes[row]]
            raise self.grid.error(message.replace("{}", quote(word)), self.line[row])

    def doubt(self, rows: Array, message: str) -> None:
        """As `refuse`, for a doubt."""
        if rows.any():
            first = self[rows][:1]
            more = f" (and {rows.sum() - 1:,} more like it)" * int(rows.sum() > 1)
            self.grid.doubt(message.replace("{}", quote(first.texts()[0]) + more), first.line[0])

    def where(self, test: Callable[[str], object]) -> Array:
        """Which cells hold a word that passes the test."""
        return self.convert(lambda words: [bool(test(word)) for word in words], bool)

    def convert(self, function: Callable[[list[str]], Any], dtype: type) -> Array:
        """Apply `function` to the list of distinct words, and give each cell its word's value."""
        used, words = self.distinct
        values: Array = np.zeros(len(self.grid.words), dtype)
        values[used] = function(words)
        converted: Array = values[self.codes]
        return converted

    def among(self, *keywords: str) -> Array:
        """Which cells hold one of these lower-case words, in any case."""
        return self.convert(lambda words: [w.lower() in keywords for w in words], bool)

    def look_up(self, table: Mapping[str, int], message: str) -> Array:
        """Each word's value in `table`; `message` refuses a word that is not there."""
        values = self.convert(lambda words: [table.get(w, -1) for w in words], np.int32)
        self.refuse(values < 0, message)
        return values

    def note_marks(self) -> None:
        """Learn the file's decimal mark from these numbers."""
        words = self.distinct[1]
        if self.grid.delimiter == ";" or "," in "".join(words):
            self.grid.marks.update(numbers.marks_shown(words))
        elif any(numbers.marks_shown([word]) for word in words if "." in word):
            self.grid.marks.add(".")

    def numbers(self, what: str, default: float | None = None, *, signed: bool = False) -> Array:
        """The cells as finite floats. Empty ones take `default`, if there is one."""
        given = self.given
        if not given.all():
            if default is None:
                self.refuse(~given, f"the {what} is missing; fill it in or remove the line")
            values = np.full(len(self), default, float)
            values[given] = self[given].numbers(what, signed=signed)
            return values
        self.note_marks()
        values = self.convert(self.parse, float)
        bad = ~np.isfinite(values)
        if bad.any() and numbers.is_ambiguous(self.grid.words[self.codes[bad.argmax()]]):
            self.refuse(
                bad,
                f"the {what} {{}} may have a decimal mark or a thousands separator; "
                "give the decimal option as '.' or ','",
            )
        self.refuse(bad, f"the {what} is {{}}; it must be a finite number")
        self.refuse(np.abs(values) >= MAX_TICKS, f"the {what} {{}} would overflow; change units")
        if not signed:
            self.refuse(values < 0, f"the {what} is {{}}; it must not be negative")
        return values

    def whole(
        self, what: str, least: int = 0, most: int = MAX_TICKS, default: int | None = None
    ) -> Array:
        """The cells as whole numbers from `least` to `most`."""
        values = self.numbers(what, default, signed=True)
        limit = f"from {least} to {most:,}" if most < MAX_TICKS else f"of {least} or more"
        self.refuse(
            (values != np.rint(values)) | (values < least) | (values > most),
            f"the {what} is {{}}; it must be a whole number {limit}",
        )
        return values.astype(np.int64)

    def labels(self, what: str = "link") -> tuple[list[str], Array]:
        """The distinct labels in order of appearance, and each cell's place among them."""
        self.refuse(~self.given, f"a {what} is missing; fill it in or remove the line")
        first = np.full(len(self.grid.words), len(self), np.int32)
        np.minimum.at(first, self.codes, np.arange(len(self), dtype=np.int32))
        firsts = self[np.sort(first[first < len(self)])]
        labels = firsts.texts()
        if is_undecoded("".join(labels)):
            firsts.refuse(np.array([*map(is_undecoded, labels)]), f"cannot read the {what} {{}}")
        place = np.zeros(len(first), np.int32)
        place[firsts.codes] = np.arange(len(labels))
        return labels, place[self.codes]

    def distinct_labels(self, what: str = "link") -> list[str]:
        """The labels, of which none may come twice."""
        labels, place = self.labels(what)
        self.refuse(place != np.arange(len(self)), f"the {what} {{}} is listed twice; keep one")
        return labels

    @cached_property
    def distinct(self) -> tuple[Array, list[str]]:
        """The codes that occur, and their words."""
        seen = np.zeros(len(self.grid.words), bool)
        seen[self.codes] = True
        used = np.flatnonzero(seen)
        return used, list(map(self.grid.words.__getitem__, used.tolist()))

    def parse(self, words: list[str]) -> Array:
        """Read 1.234 and 1,234: as told, as the other numbers show, or by custom."""
        grid = self.grid
        shown = set(grid.source.decimal or grid.marks)
        if len(shown) == 1:
            marks = dict.fromkeys(".,", shown.pop())
        else:
            marks = {} if shown else {",": ","} if grid.delimiter == ";" else {".": "."}
        values = numbers.parse(words, marks)
        for place, word in enumerate(words if grid.fractions else ()):
            if word in grid.fractions:
                values[place] = float(word)
        return values


def interleave(columns: Sequence[Column]) -> Column:
    """The cells of columns of one length, row by row."""
    codes = np.column_stack([column.codes for column in columns]).ravel()
    return Column(columns[0].grid, codes, np.repeat(columns[0].line, len(columns)))


def quote(word: str) -> str:
    """A word as a message shows it."""
    return repr(word if len(word) <= _LONGEST else word[: _LONGEST - 3] + "...")


class Codebook:
    """Numbers distinct values in the order in which they first come."""

    def __init__(self, *first: Hashable) -> None:
        self.codes: defaultdict[Any, int] = defaultdict(count().__next__)
        self.encode(first)

    def encode(self, values: Iterable[Hashable]) -> Array:
        return np.fromiter(map(self.codes.__getitem__, values), np.int32)


def tidy(word: str) -> str:
    """A word without the spaces round it, and with its accents composed."""
    return unicodedata.normalize("NFC", word.replace("\u200b", "").strip())


def encoded(pieces: Iterable[list[str]]) -> tuple[list[str], Array]:
    """The distinct words, tidied, and the code of each word of the pieces and of a last `END`."""
    book = Codebook("", END)
    codes = np.concatenate([*map(book.encode, pieces), book.encode([END])])
    words = list(book.codes)
    del book
    tidied = list(map(str.strip if "".join(words).isascii() else tidy, words))
    if "\0'-" in "\0".join(tidied):  # what keeps a range such as -3:6 from being a formula
        tidied = [_GUARDED_RANGE.sub("", word) for word in tidied]
    if tidied != words:
        book = Codebook()
        codes, words = book.encode(tidied)[codes], list(book.codes)
    return words, codes
