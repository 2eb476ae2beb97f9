"""What the JSON formats share: a name, a version, and errors that say where."""

from __future__ import annotations

import json
from typing import Any

from fapcore._files.source import Source, is_undecoded

VERSION = 1
PROBLEM, RESULT = "fapcore-problem", "fapcore-result"
_LATEST = {PROBLEM: 4, RESULT: 1}  # the last version of each that this release reads


def is_json(source: Source) -> bool:
    """Whether the text opens a JSON object, or holds one of ours after something else."""
    head = source.text[:1000]
    return head.lstrip().startswith("{") or '"format": "fapcore-' in head


def read_document(source: Source, format: str, **hooks: Any) -> dict[str, Any]:
    """The object in a file of the named format, in a version that this release knows."""
    if is_undecoded(source.text):
        raise source.error("cannot read some characters, such as \udcff")
    try:
        document = json.loads(source.text, **hooks)
    except json.JSONDecodeError as error:
        message = f"the JSON is cut short or damaged ({error.msg}); copy or write it again"
        raise source.error(message, error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("the JSON nests too deeply or holds too long a number") from None
    found = document.get("format") if isinstance(document, dict) else None
    if found != format:
        raise source.error(f'the file\'s "format" is {found!r:.60}; expected {format!r}')
    version, known = document.get("version"), range(VERSION, _LATEST[format] + 1)
    if not any(version in (number, f"{number}.0") for number in known):
        versions = f"s {known[0]} to {known[-1]}" if len(known) > 1 else f" {known[0]}"
        raise source.error(
            f'the file\'s "version" is {version!r:.60}, and this release reads version{versions}; '
            "a later version needs a later fapcore"
        )
    return dict(document)


def document_bytes(format: str, members: dict[str, str], version: int = VERSION) -> bytes:
    """A file from members that are already JSON text, one member a line."""
    members = {"format": json.dumps(format), "version": str(version), **members}
    lines = ",\n".join(f'  "{key}": {text}' for key, text in members.items())
    lines = lines.replace("\ufeff", "\\ufeff")  # or else it is dropped, as a byte-order mark
    return f"{{\n{lines}\n}}\n".encode(errors="backslashreplace")


def as_json(value: Any) -> str:
    """JSON text that keeps accents readable. NumPy's numbers count as Python's."""
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())


def one_a_line(items: list[str], indent: int = 4) -> str:
    """A JSON array of items that are already JSON text."""
    margin = "\n" + " " * indent
    return f"[{margin}{(',' + margin).join(items)}{margin[:-2]}]" if items else "[]"
