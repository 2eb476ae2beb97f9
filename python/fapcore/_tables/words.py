"""Cells as codes: each distinct word is stored once, and 0 stands for the empty word."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count
from typing import Any

import numpy as np

from fapcore._model.ticks import Array

END = "\0"  # closes each row; decoded text never holds it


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
    if tidied != words:
        book = Codebook()
        codes, words = book.encode(tidied)[codes], list(book.codes)
    return words, codes
