"""The pieces of the page. All text is escaped here, and nowhere else."""

from __future__ import annotations

import base64
import hashlib
import html
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from fapcore._report.script import SCRIPT
from fapcore._report.style import STYLE
from fapcore._words import Facts, Table, counted, printable
from fapcore.plot._canvas import as_svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEAST_ROWS_TO_FILTER = 2
_MOST_ROWS_UNFOLDED = 24  # about a screenful, or a third of a sheet


def document(title: str, body: Iterable[str]) -> str:
    """A whole page, which may load nothing from elsewhere, and run no script but its own."""
    digest = base64.b64encode(hashlib.sha256(SCRIPT.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            element("title", title),
            f"<style>{STYLE}</style>\n</head>\n<body>",
            *body,
            f"<script>{SCRIPT}</script>\n</body>\n</html>\n",
        ]
    )


def element(tag: str, text: object, style: str = "") -> str:
    """An element that holds only text, of the CSS class `style`."""
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{escaped(text)}</{tag}>"


def escaped(text: object) -> str:
    """Text for the inside of an element, on one line."""
    return html.escape(printable(text), quote=False)


def contents(headings: Iterable[str]) -> str:
    """Links to the sections."""
    links = (f'<a href="#{_anchor(heading)}">{escaped(heading)}</a>' for heading in headings)
    return f"<nav>{''.join(links)}</nav>"


def sections(parts: dict[str, list[str]], style: str) -> list[str]:
    """Each part under its heading, and all in one element of the CSS class `style`."""
    lines = [f'<div class="{style}">']
    for heading, content in parts.items():
        lines += [f'<section id="{_anchor(heading)}">', element("h2", heading)]
        lines += [*content, "</section>"]
    return [*lines, "</div>"]


def _anchor(heading: str) -> str:
    return "-".join(re.findall("[a-z]+", heading.lower()))


def folded(caption: str, *content: str) -> str:
    """Content that is neither shown nor printed until its caption is clicked."""
    return "\n".join([f"<details>{element('summary', caption)}", *content, "</details>"])


def left_out(count: int, shown: int, command: str) -> str:
    """A note of how many rows are not shown, if any, and of the command that has them."""
    if count <= shown:
        return ""
    return element("p", f"And {count - shown:,} more, which “{command}” lists.", "note")


def tools(prompt: str, *buttons: str) -> str:
    """A search box, buttons and a place for a count. The script shows them, if it may run."""
    box = f'<input type="search" placeholder="{prompt}" aria-label="{prompt}">'
    return f'<div class="tools" hidden>{box}{"".join(buttons)}<output></output></div>'


def facts(pairs: Facts, style: str = "facts") -> str:
    """Names with their values."""
    rows = (f"<div>{element('dt', name)}{element('dd', value)}</div>" for name, value in pairs)
    return f'<dl class="{style}">{"".join(rows)}</dl>'


def bullets(items: Iterable[object]) -> str:
    """A list."""
    return f"<ul>{''.join(element('li', item) for item in items)}</ul>"


def table(content: Table, caption: str = "", *, fold: bool = False) -> str:
    """A table that sorts and filters. If it is long, or with `fold`, it is under a `caption`."""
    styles = ["n" * content.is_numeric(column) for column in range(len(content.header))]

    def row(tag: str, cells: tuple[str, ...]) -> str:
        styled = zip(cells, styles, strict=True)
        return f"<tr>{''.join(element(tag, *cell) for cell in styled)}</tr>"

    lines = [
        '<div class="table">',
        tools("Filter the rows") if len(content.rows) >= _LEAST_ROWS_TO_FILTER else "",
        f'<div class="rows"><table><thead>{row("th", content.header)}</thead><tbody>',
        *(row("td", cells) for cells in content.rows),
        "</tbody></table></div></div>",
    ]
    if fold or len(content.rows) > _MOST_ROWS_UNFOLDED:
        return folded(caption or f"Table of {counted(len(content.rows), 'row')}", *lines)
    return "\n".join(lines)


def picture(figure: Figure, description: str) -> str:
    """A figure as inline SVG, without the names that several pictures would have in common."""
    _, view, content = re.split(r'<svg [^>]*?(viewBox="[^"]*")[^>]*>', as_svg(figure), maxsplit=1)
    content = re.sub(r'<g id="[^"]*"', "<g", content)
    return f'<svg {view} role="img" aria-label="{html.escape(description)}">{content}'
