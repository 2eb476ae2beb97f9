"""The pieces of the page. All text is escaped here, and nowhere else."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from fapcore._words import Facts, Table, printable
from fapcore.plot._canvas import as_svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a202c; background: #fff;
       max-width: 900px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 1.8rem }
h2 { margin: 2rem 0 .6rem; font-size: 1.15rem; border-bottom: 1px solid #d9dee5 }
p { margin: .5rem 0 }
.note, dt, th { color: #566170 }
.good, .fair, .bad { padding: .6rem .9rem; margin: 1rem 0; border-left: 4px solid }
.good { background: #e8f6ef; border-color: #2f9e6e }
.fair { background: #fdf3e3; border-color: #e08a1e }
.bad { background: #fdecea; border-color: #b42318 }
dl, dd { margin: 0 }
.figures { display: flex; flex-wrap: wrap; gap: .7rem; margin-bottom: 1rem }
.figures div { flex: 1 1 8rem; padding: .5rem .9rem; background: #f4f6f8 }
.figures dd { font-size: 1.5rem; font-weight: 600; white-space: nowrap }
.facts div { display: grid; grid-template-columns: 11rem 1fr }
svg { width: 100%; height: auto; margin: .6rem 0; break-inside: avoid }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: left; border-bottom: 1px solid #eceff3 }
th { position: sticky; top: 0; background: #f4f6f8; white-space: nowrap }
.n { text-align: right; white-space: nowrap }
.plan { display: grid; grid-template-columns: repeat(auto-fill, minmax(11rem, 1fr)); gap: 3px 1rem }
.plan div { display: flex; justify-content: space-between; padding: 0 .6rem; background: #f4f6f8 }
.plan dd { padding-left: .6rem; font-weight: 600; white-space: nowrap }
.users div { display: grid; grid-template-columns: 6rem 1fr; border-bottom: 1px solid #eceff3;
             content-visibility: auto; contain-intrinsic-height: auto 3rem }
.long { max-height: 26rem; overflow: auto }
@media print { .long { max-height: none } }
"""


def document(title: str, body: Iterable[str]) -> str:
    """A whole page, which may load nothing from elsewhere."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy" '
            "content=\"default-src 'none'; style-src 'unsafe-inline'\">",
            element("title", title),
            f"<style>{_STYLE}</style>\n</head>\n<body>",
            *body,
            "</body>\n</html>\n",
        ]
    )


def element(tag: str, text: object, style: str = "") -> str:
    """An element that holds only text, of the CSS class `style`."""
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{html.escape(printable(text), quote=False)}</{tag}>"


def facts(pairs: Facts, style: str = "facts") -> str:
    """Names with their values."""
    rows = (f"<div>{element('dt', name)}{element('dd', value)}</div>" for name, value in pairs)
    return f'<dl class="{style}">{"".join(rows)}</dl>'


def bullets(items: Iterable[object]) -> str:
    """A list."""
    return f"<ul>{''.join(element('li', item) for item in items)}</ul>"


def table(content: Table) -> str:
    """A table, which scrolls if it is long."""

    def row(tag: str, cells: tuple[str, ...]) -> str:
        styles = ["" if column < content.words else "n" for column in range(len(cells))]
        styled = zip(cells, styles, strict=True)
        return f"<tr>{''.join(element(tag, *cell) for cell in styled)}</tr>"

    rows = [row("th", content.header), *(row("td", cells) for cells in content.rows)]
    return '<div class="long"><table>\n' + "\n".join(rows) + "\n</table></div>"


def picture(figure: Figure, description: str) -> str:
    """A figure as inline SVG, without the names that several pictures would have in common."""
    _, view, content = re.split(r'<svg [^>]*?(viewBox="[^"]*")[^>]*>', as_svg(figure), maxsplit=1)
    content = re.sub(r'<g id="[^"]*"', "<g", content)
    return f'<svg {view} role="img" aria-label="{html.escape(description)}">{content}'
