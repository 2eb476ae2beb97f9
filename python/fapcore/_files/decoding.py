"""From a file's bytes to its text, with plain line ends."""

from __future__ import annotations

import codecs
import re

from fapcore._errors import InputError

_MARKS = {  # UTF-32 first, since its mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, encoding: str | None) -> str:
    """Bytes that are not UTF-8 are kept as surrogates: they matter only in a label."""
    marked = _marked_encoding(data)
    if marked and marked != "utf-8" and len(data) % 2:
        data = data[:-1] if data[-1] in b"\0\x1a" else data
    chosen = marked or encoding or "utf-8"
    try:
        text = data.decode(chosen, "surrogateescape" if chosen == "utf-8" else "strict")
    except UnicodeError as error:
        fix = "it may be cut short" if marked else "give another encoding"
        raise InputError(f"the file is not valid {chosen} ({error}); {fix}") from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try cp1252, cp1251 or gbk") from None
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:1000])) > 10:
        raise InputError("this is not a text file, a gzipped one or a workbook")
    for unseen in "\0", "\x1a", "\ufeff":
        text = text.replace(unseen, "")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    head = data[:400].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:  # mostly ASCII, with every other byte zero
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
