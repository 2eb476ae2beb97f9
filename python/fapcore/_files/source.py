"""A file's bytes and text: the one place that opens, inflates and decodes."""

from __future__ import annotations

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import Path
from typing import IO, Any, TypeAlias

from fapcore._errors import InputError
from fapcore._files.ledger import FILE, USED, Ledger

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 2**30
FREELY_INFLATED = 2**25  # up to this size, packed data may have any ratio
MAX_RATIO = 100

_BINARY_GRAPH = re.compile(rb"\d{1,9}\r?\n(?:(?:c[^\n]*)?\n)*p[ \t]+(?:edges?|col)[ \t]")
_SIDE_FILES = (".", "~$")  # such as macOS's ._links.csv, and the lock of an open workbook
_GZIP_SIGNATURE = b"\x1f\x8b"
_PDF_HEAD = 1024  # bytes within which a PDF document names itself
ZIP_SIGNATURE, OLE_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# A word that cannot be read holds a lone surrogate. It is then no number and no label, so it is
# refused where it matters and nowhere else. These two begin the words of a workbook's spoilt cells.
ERROR_VALUE, UNCALCULATED = "\ud800", "\ud801"
_CURES = {
    ERROR_VALUE: "That is a spreadsheet's error value; mend the cell's formula, or type the value",
    UNCALCULATED: "That is a formula that was never calculated; open the workbook in a "
    "spreadsheet program, recalculate it and save it",
}
_UNDECODED = re.compile("[\ud800-\udfff]")
_MARKS = {  # UTF-32 first, since its mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class FileError(InputError):
    """An InputError that already names its file."""


@dataclass(frozen=True)
class Source:
    """An input file: its text with plain line ends, or else the bytes of a workbook.

    All the files of one reading share its `ledger`.
    """

    path: Path
    ledger: Ledger = field(default_factory=Ledger)
    encoding: str | None = None
    decimal: str | None = None
    text: str = ""
    workbook: bytes = b""
    binary: bytes = b""  # the whole file, where its text is followed by bits
    opened: list[Any] = field(default_factory=list)  # the workbook, which is slow to open again

    def open(self, file: Any) -> Source:
        """A further file of this reading, or this one's content."""
        source = load(file, self.encoding, self.decimal, self.ledger)
        self.ledger.enter("", FILE, source.path.name, USED)
        self.ledger.files.add(source.path)
        return source

    def error(self, message: str, line: int | None = None) -> FileError:
        """An error that names this file, and the line if there is one."""
        return located(f"{self.path}, line {line}" if line else str(self.path), message)

    def note(self, what: str, how: str) -> None:
        """Record how the file was read, under a topic such as "format" or "converted"."""
        self.ledger.note(what, how)

    def doubt(self, message: str) -> None:
        """Tell of a choice that the file does not settle: what was assumed, and what settles it."""
        self.ledger.doubts.append(f"{self.path}: {legible(_without_signs(message))}")


def located(place: str, message: str) -> FileError:
    """An error at a place in a file. Text that could not be decoded is shown as such."""
    cures = [cure for sign, cure in _CURES.items() if sign in message or _escaped(sign) in message]
    message = ". ".join([_without_signs(message), *cures])
    if is_undecoded(message) or "\\udc" in message:
        message = _UNDECODED.sub("?", re.sub(r"\\udc..", "?", message)) + (
            ". The file is not UTF-8 and does not say which code page it uses; save it as UTF-8, "
            "or give the encoding option, such as cp1252 (Western Europe), cp1251 or gbk"
        )
    return FileError(f"{place}: {message}")


def _escaped(sign: str) -> str:
    return repr(sign)[1:-1]


def _without_signs(message: str) -> str:
    for sign in _CURES:
        message = message.replace(sign, "").replace(_escaped(sign), "")
    return message


def is_undecoded(text: str) -> bool:
    """Whether `text` holds bytes of an unknown code page, or a workbook's spoilt cell."""
    return not text.isascii() and bool(_UNDECODED.search(text))


def legible(text: str) -> str:
    """Text that can be written again: a spoilt cell as it shows, and unknown bytes as U+FFFD."""
    return _UNDECODED.sub("\ufffd", _without_signs(text)) if not text.isascii() else text


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Put the file's name before any InputError that lacks it."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise located(str(path), str(error)) from None


def as_path(path: object) -> Path:
    """`path` as a Path, or an InputError."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"expected the path of a file, not {path!r}")
    return Path(text)


def unzipped_name(path: Path) -> Path:
    """The path without a final .gz."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def suffix_of(path: Path) -> str:
    """The suffix that tells the format, in lower case."""
    return unzipped_name(path).suffix.lower()


def is_folder(path: Path) -> bool:
    """Whether `path` is a folder. One that cannot be reached is not."""
    try:
        return path.is_dir()
    except OSError:
        return False


def files_in(folder: Path) -> list[Path]:
    """What a folder holds, in order, but for the side files that systems and programs leave."""
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith(_SIDE_FILES))
    except OSError:
        return []


def is_open_file(file: object) -> bool:
    """Whether `file` is a stream to read from, of text or of bytes."""
    return callable(getattr(file, "read", None))


def path_of(file: object) -> Path:
    """The path of a file, or the name of an open one."""
    if not is_open_file(file):
        return as_path(file)
    name = getattr(file, "name", None)
    return Path(name if isinstance(name, str) and name and "\0" not in name else "<stream>")


def load(
    file: Any, encoding: str | None = None, decimal: str | None = None, ledger: Ledger | None = None
) -> Source:
    """Read a file, gzipped or not, by its path or from where it is open."""
    path = path_of(file)
    source = Source(path, ledger or Ledger(), encoding, decimal)
    with naming(path):
        data, is_decoded = _read_open(file) if is_open_file(file) else (_read_bytes(path), False)
        if is_decoded and encoding is not None:
            raise InputError("the encoding option does not apply to a file that is open as text")
        if data[:_PDF_HEAD].lstrip().startswith(b"%PDF-"):
            raise InputError(
                "this is a PDF document, which is not read; save its table as CSV or xlsx"
            )
        if data.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)):
            if encoding is not None:
                raise InputError("the encoding option does not apply to a workbook; leave it out")
            return replace(source, workbook=data)
        if _BINARY_GRAPH.match(data):
            return replace(source, text=data.decode("latin-1"), binary=data)
        text = decode(data, encoding)
        if not text or text.isspace():
            raise InputError("the file is empty; save or export it again")
        return replace(source, text=text)


def check_inflation(packed: int, inflated: int) -> None:
    """Refuse data that is too large, or that inflates as no real file does."""
    if inflated > MAX_BYTES:
        raise InputError(f"the data is larger than the limit of {MAX_BYTES >> 30} GiB")
    if inflated > max(FREELY_INFLATED, MAX_RATIO * packed):
        raise InputError(
            f"the file inflates more than {MAX_RATIO}-fold to over {FREELY_INFLATED >> 20} MiB, "
            "which is the limit; if it is real, store it uncompressed"
        )


def _read_bytes(path: Path) -> bytes:
    with _reporting(), path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        check_inflation(size, size)
        if file.peek(2).startswith(_GZIP_SIGNATURE):
            return _inflate(file)
        return file.read() if size else _read_stream(file)


def _read_open(file: Any) -> tuple[bytes, bool]:
    """The rest of an open file, and whether it came as text, which is then in UTF-8."""
    with _reporting():
        try:
            is_text = isinstance(file.read(0), str)
            data = _read_stream(file)
        except UnicodeError as error:
            raise InputError(f"cannot decode the file ({error}); open it as bytes") from None
        except InputError:
            raise
        except ValueError as error:  # it is closed, or open for writing
            raise InputError(f"cannot read the file: {error}") from None
        return _inflate(BytesIO(data)) if data.startswith(_GZIP_SIGNATURE) else data, is_text


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            f"the gzip data is cut short or damaged ({error}); copy it again"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None


def _read_stream(file: IO[Any]) -> bytes:
    data = bytearray()
    while piece := file.read(2**20):
        data += piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece
        check_inflation(len(data), len(data))
    return bytes(data)


def _inflate(file: IO[Any]) -> bytes:
    pieces, size = [], 0
    with gzip.GzipFile(fileobj=file) as stream:
        while piece := stream.read(2**20):
            size += len(piece)
            check_inflation(file.tell() if file.seekable() else 0, size)
            pieces.append(piece)
    return b"".join(pieces)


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
