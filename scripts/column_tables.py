"""Write the manual's tables of columns from their declarations: python scripts/column_tables.py."""

from __future__ import annotations

import re
from pathlib import Path

from fapcore._tables.layouts import LAYOUTS, Layout

DOCS = Path(__file__).resolve().parent.parent / "docs"
MARKED = re.compile(r"(<!-- columns of (\w+) -->\n)(?:\|.*\n)*")


def table_of(layout: Layout) -> str:
    lines = ["| Column | Also called | Holds |", "|---|---|---|"]
    for field in layout.fields:
        called = ", ".join(f"`{header}`" for header in field.called.split("; ") if header)
        lines.append(f"| `{field.name}` | {called} | {field.holds} |")
    return "\n".join([*lines, ""])


def with_tables(page: str) -> str:
    """The page, with a new table under each mark."""
    return MARKED.sub(lambda mark: mark[1] + table_of(LAYOUTS[mark[2]]), page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(with_tables(path.read_text("utf-8")), "utf-8", newline="\n")
