"""Tables and graphs that are in memory already, as grids, so that they are read as files are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import FileError, Source, located
from fapcore._model.frames import is_frame
from fapcore._model.labels import Label
from fapcore._tables.grid import END, Grid, tidy

_FORMS = "a data frame, a list of dicts, a dict of columns or the path of a file"
_MISSING = ("NAType", "NaTType", "MaskedConstant")  # of pandas and NumPy


@dataclass(frozen=True)
class Memory(Source):
    """Stands for a table's file. `labels` has, by their words, those that words do not keep.

    Where both 7 and "7" occur, the one in the column further left counts.
    """

    labels: dict[str, Label] = field(default_factory=dict)

    def error(self, message: str, line: int | None = None) -> FileError:
        return located(f"{self.path}, row {line}" if line else str(self.path), message)


def is_table(data: object) -> bool:
    """Whether `data` has named columns, unlike a list of numbers or of plain rows."""
    is_records = isinstance(data, list | tuple) and len(data) > 0 and isinstance(data[0], Mapping)
    return is_records or is_frame(data) or isinstance(data, Mapping)


def grid_of(data: Any, name: str, within: Source) -> Grid:
    """The table `name` as words. Its header is on line 0, so that its rows count from 1."""
    if isinstance(data, Grid):
        return data
    source = Memory(Path(name), within.ledger, decimal=within.decimal)
    columns = _columns(data, name)
    exact: set[str] = set()
    height = max(map(len, columns.values()), default=0) + 1
    words = np.empty((height, len(columns) + 1), object)
    words.fill(END)
    for place, (header, values) in enumerate(columns.items()):
        words[:, place] = [header, *(_word(value, source.labels, exact) for value in values)]
    grid = Grid.gather(source, [words.ravel().tolist()], "\t")
    return replace(grid, line=grid.line - 1, fractions=exact)


def _columns(data: Any, name: str) -> dict[str, list[Any]]:
    if is_frame(data):
        if len(set(data.columns)) < len(data.columns):
            raise InputError(f"two columns of the {name} table have one name; rename one")
        return _index_columns(data) | {str(title): _listed(data[title]) for title in data.columns}
    if isinstance(data, Mapping):
        return _filled({str(title): values for title, values in data.items()}, name)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise InputError(f"the {name} table must be {_FORMS}, not {type(data).__name__}")
    if titles := getattr(getattr(data, "dtype", None), "names", None):
        return {title: _listed(data[title]) for title in titles}  # type: ignore[index]
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in data]
    if name == "links" and all(map(np.isscalar, rows)):
        return {"link": rows}
    if name == "neighbours" and all(isinstance(r, list | tuple) and len(r) == 2 for r in rows):
        return {"link_a": [a for a, _ in rows], "link_b": [b for _, b in rows]}
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise InputError(f"row {number} of the {name} table is {row!r:.60}; give {_FORMS}")
    headers = dict.fromkeys(title for row in rows for title in row)
    return {str(title): [row.get(title) for row in rows] for title in headers}


def _index_columns(frame: Any) -> dict[str, list[Any]]:
    """A pandas index is data if it has a name, or holds text, as round a matrix."""
    index = getattr(frame, "index", None)
    if index is None or not len(index):
        return {}
    if index.names == [None]:
        is_matrix = set(index) == set(frame.columns)
        return {"" if is_matrix else "name": list(index)} if is_matrix or _is_text(index) else {}
    named = [title for title in index.names if title is not None and title not in frame.columns]
    return {str(title): list(index.get_level_values(title)) for title in named}


def _is_text(values: Iterable[Any]) -> bool:
    return all(isinstance(value, str) for value in values)


def _filled(columns: dict[str, Any], name: str) -> dict[str, list[Any]]:
    """Columns of one length. A single value fills its column."""
    lists = {title: _listed(values) for title, values in columns.items() if _is_many(values)}
    keyed = [title for title in lists if hasattr(columns[title], "keys")]
    lists |= _aligned({title: list(columns[title].keys()) for title in keyed}, lists)
    lengths = {title: len(values) for title, values in lists.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{title} has {length}" for title, length in lengths.items())
        raise InputError(f"the columns of the {name} table differ in length: {found}")
    height = max(lengths.values(), default=1)
    return {title: lists.get(title, [value] * height) for title, value in columns.items()}


def _aligned(keys: dict[str, list[Any]], lists: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The columns that have keys, as Series and dicts do, paired by those and not by position."""
    if all(own == next(iter(keys.values())) for own in keys.values()):
        return {}
    for title in (title for title in keys if len(set(keys[title])) < len(keys[title])):
        raise InputError(
            f"the column {title} repeats a key, and the others' keys differ; align them"
        )
    every = dict.fromkeys(key for own in keys.values() for key in own)
    by_key = {title: dict(zip(keys[title], lists[title], strict=True)) for title in keys}
    return {title: [by_key[title].get(key) for key in every] for title in keys}


def _is_many(value: object) -> bool:
    return not isinstance(value, str | bytes) and np.iterable(value)


def _listed(values: Any) -> list[Any]:
    if str(getattr(values, "dtype", "")).lower() in ("float32", "float16"):
        narrow = np.asarray(values, str(values.dtype).lower())
        return list(narrow.astype(str).astype(float).tolist())  # 0.1, not 0.10000000149
    if isinstance(values, Mapping):  # as from `frame.to_dict()`
        return list(values.values())
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _word(value: Any, labels: dict[str, Label], exact: set[str]) -> str:
    """A cell as text. Whole numbers go into `labels`, and fractions into `exact`."""
    if isinstance(value, str):
        if (
            value[:1].isspace()
            or value[-1:].isspace()
            or value[-1:].isdigit()
            or not value.isascii()
        ):
            labels.setdefault(tidy(value), str(value))
        return value.replace(END, "")
    if value is None or type(value).__name__ in _MISSING:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating) and not float(value).is_integer():
        word = "" if np.isnan(value) else str(value)
        exact.update([word] if word else [])
        return word
    if isinstance(value, int | float | np.integer | np.floating):
        word = str(int(value))
        labels.setdefault(word, int(value))
        return word
    if isinstance(value, range) and len(value) > 1 and value.step > 0:
        return f"{value[0]}:{value[-1]}:{value.step}"
    if _is_many(value):
        return "; ".join(_word(item, {}, exact) for item in value)
    return str(value)


def graph_tables(
    source: Source, graph: Any, separation: str | None, weight: str | None
) -> dict[str, Any]:
    """Nodes are links, and edges constraints. The two names are of the edges' attributes."""
    try:
        nodes, edges = list(graph.nodes(data=True)), list(graph.edges(data=True))
    except (AttributeError, TypeError):
        raise InputError(f"expected a networkx graph, not {type(graph).__name__}") from None
    if not nodes:
        raise InputError("the graph has no nodes; give at least one")
    links = [_link(node, attributes) for node, attributes in nodes]
    pairs = {"link_a": [_label(a) for a, _, _ in edges], "link_b": [_label(b) for _, b, _ in edges]}
    if unread := {
        str(key) for *_, data in edges for key in data if key not in (separation, weight)
    }:
        source.doubt(
            f"the edges' attributes {', '.join(map(repr, sorted(unread)))} are ignored; name the "
            "one that counts as the separation or the weight argument"
        )
    if any(weight in attributes for *_, attributes in edges):
        pairs["weight"] = [attributes.get(weight) for *_, attributes in edges]
    if not any(separation in attributes for *_, attributes in edges):
        return {"links": links, "neighbours": pairs}
    pairs["separation"] = [attributes.get(separation, 1) for *_, attributes in edges]
    return {"links": links, "constraints": pairs}


def _label(node: object) -> Any:
    """A node such as (0, 1), of a grid, is known by its text."""
    return node if isinstance(node, str | Integral) and not isinstance(node, bool) else str(node)


def _link(node: object, attributes: dict[Any, Any]) -> dict[Any, Any]:
    """Graphs keep a node's place under "pos"."""
    row = {"link": _label(node)} | {key: cell for key, cell in attributes.items() if key != "link"}
    if hasattr(row.get("pos"), "__len__") and len(row["pos"]) == 2:
        row["x"], row["y"] = row.pop("pos")
    return row
