"""Binary DIMACS (.col.b): the preamble's length, the preamble, then a triangle of bits.

Row i, counted from 0, has a bit for each of the links 0 to i, the highest bit of a byte first,
and is padded to whole bytes.
"""

from __future__ import annotations

import re

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import Source
from fapcore._model.limits import check_size
from fapcore._model.ticks import Array

_TEXT_EDGE = re.compile(rb"\ne[ \t]+\d+[ \t]+\d+\s")
_BITS_SET = np.array([byte.bit_count() for byte in range(256)], np.uint8)


def parts(source: Source) -> tuple[str, bytes] | None:
    """The preamble and the bitmap; None for text, even under a title that is a number."""
    if not source.binary or _TEXT_EDGE.search(source.binary):
        return None
    length, _, rest = source.binary.partition(b"\n")
    return "\n" + rest[: int(length)].decode("latin-1"), rest[int(length) :]


def edges(bitmap: bytes, links: int) -> tuple[Array, Array]:
    """The two ends of each edge, counted from 0."""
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
