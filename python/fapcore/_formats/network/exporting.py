"""Any problem as a network's tables, in memory or saved, which read back as the same problem."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._files.atomic import save, save_together
from fapcore._files.source import Source
from fapcore._formats.constraints.rows import ENDS
from fapcore._formats.constraints.writer import (
    NOT_AS_ROWS,
    NUMBER_COLUMNS,
    WITH_A_UNIT,
    constraint_rows,
)
from fapcore._formats.narrowing import raster_of
from fapcore._formats.network.gathering import from_memory, table_files
from fapcore._formats.network.reader import read_network
from fapcore._formats.options import Options
from fapcore._formats.spelling import spell_tick_ranges, spell_ticks
from fapcore._model.arrays import Arrays
from fapcore._model.families.noise import Noise
from fapcore._model.instance import Columns, Instance, Tables, arrays_of, details_of, tables_of
from fapcore._model.product_rule import NO_FILTER, Rule
from fapcore._model.ticks import Array, from_ticks
from fapcore._tables.grid import tidy
from fapcore._tables.layouts import CONSTRAINTS, LINKS
from fapcore._tables.sheets import as_delimited, sheets_bytes
from fapcore._tables.vocabulary import fit


def as_tables(problem: Instance) -> Tables:
    """Dicts of lists: the tables that a network was read from if they still state it."""
    for tables in _own_tables(problem):
        if _state(tables, problem):
            return _as_lists(tables)
    return _as_lists(_spelt_out(problem))


def _as_lists(tables: Tables) -> Tables:
    return {
        name: {title: _of_one_type(title, list(values)) for title, values in table.items()}
        for name, table in tables.items()
    }


def _of_one_type(title: str, cells: list[Any]) -> list[Any]:
    """Polars takes only such columns. Labels stay as they are, since 7 is not "7"."""
    types = set(map(type, cells)) - {type(None)}
    if len(types) < 2 or title in (*ENDS, "link", "interferer"):
        return cells
    widest = str if str in types else float
    return [None if cell is None else widest(cell) for cell in cells]


def _state(tables: Tables, problem: Instance) -> bool:
    """Whether the tables read as the problem. Their doubts were told when it was first read."""
    try:
        return read_network(from_memory(Source(Path("tables")), tables, Options())) == problem
    except InputError:
        return False


def _own_tables(problem: Instance) -> Iterator[Tables]:
    """The network's tables as read, and then as narrowing or a scan may have changed them."""
    tables, arrays = dict(tables_of(problem)), arrays_of(problem)
    if not tables:
        return
    yield dict(tables)
    if not len(arrays.spectrum):
        return
    raster = raster_of(arrays)
    tables |= _frequencies(problem, raster) | _noise(problem)
    if links := tables.get("links"):
        demands = [1 if count is None else count for count in links.get("demand", [])]
        counts = np.array(demands or [1] * problem.num_links, int)
        firsts = (np.cumsum(counts) - counts).clip(max=problem.num_links - 1)
        kept = {title: cells for title, cells in links.items() if not _is_own_frequencies(title)}
        tables["links"] = kept | _own_frequencies(problem, firsts, raster)
    yield tables


def _is_own_frequencies(title: str) -> bool:
    return title.partition(" (")[0] == "frequencies"


def _spelt_out(problem: Instance) -> Tables:
    """Each link and each constraint in a row of its own. Only product rules stay rules."""
    arrays = arrays_of(problem)
    whole = np.ones(len(arrays.spectrum), bool)
    links: Columns = {"link": problem.links, **details_of(problem)}
    links.pop("priority", None)
    if arrays.priority is not None:
        links["priority"] = arrays.priority.tolist()
    links |= _own_frequencies(problem, np.arange(problem.num_links), whole)
    tables = {"links": links} | _rules(problem, links) | _constraints(problem)
    return tables | _noise(problem) | _frequencies(problem, whole)


def _titled(name: str, problem: Instance) -> str:
    return f"{name} ({problem.unit})" if problem.unit else name


def _frequencies(problem: Instance, shared: Array) -> Tables:
    arrays = arrays_of(problem)
    listed = spell_tick_ranges(arrays.spectrum[shared], arrays.decimals)
    return {"frequencies": {_titled("frequency", problem): listed}} if listed else {}


def _own_frequencies(problem: Instance, links: Array, shared: Array) -> Columns:
    """A column for these links, unless all have just the `shared` part of the spectrum."""
    arrays = arrays_of(problem)
    lists = [
        None if np.array_equal(mask, shared) else _listed(arrays, mask) for mask in arrays.domains
    ]
    cells = [lists[domain] for domain in arrays.domain_of[links].tolist()]
    return {_titled("frequencies", problem): cells} if any(cells) else {}


def _listed(arrays: Arrays, mask: Array) -> str:
    return "; ".join(map(str, spell_tick_ranges(arrays.spectrum[mask], arrays.decimals)))


def _constraints(problem: Instance) -> Tables:
    arrays, labels = arrays_of(problem), np.array(problem.links, object)
    filled = [table for table in arrays.tables if len(table) and not isinstance(table, NOT_AS_ROWS)]
    runs = [constraint_rows(table, labels, arrays) for table in filled]
    columns: Columns = {}
    for name in CONSTRAINTS.named:
        if name in ("link_a", "link_b") or any(name in run for run in runs):
            parts = (
                run[name].tolist() if name in run else [None] * len(run["type"]) for run in runs
            )
            cells = [cell for part in parts for cell in part]
            title = _titled(name, problem) if name in WITH_A_UNIT else name
            columns[title] = _numbers(cells) if name in NUMBER_COLUMNS else cells
    return {"constraints": columns} if runs else {}


def _numbers(texts: Sequence[str | None]) -> list[Any]:
    values = {text: text and (float(text) if "." in text else int(text)) for text in set(texts)}
    return [values[text] for text in texts]


def _rules(problem: Instance, links: Columns) -> Tables:
    """The product rules. What the directed ones say of each link goes into `links`."""
    arrays = arrays_of(problem)
    rules = [rule for table in arrays.rule_tables for rule in table.rules()]
    weights = [None if r.hard else from_ticks(r.weight, arrays.weight_decimals) for r in rules]
    margins: list[Any] = [from_ticks(r.distance, arrays.decimals) for r in rules]
    columns: Columns = {
        "type": [rule.kind.name for rule in rules],
        _titled("separation", problem): margins,
        "weight": weights,
        "links": [_members(problem, r.links[r.with_roles().makes]) for r in rules],
    }

    def own_column(name: str, rule: Rule, ticks: Array, is_given: Array) -> str:
        cells = np.full(problem.num_links, None, object)
        cells[rule.links[is_given]] = _numbers(
            spell_ticks(ticks[is_given], arrays.decimals).tolist()
        )
        links[_titled(name, problem)] = cells.tolist()
        return _titled(name, problem)

    for row, rule in enumerate(rules):
        if rule.roles:
            _, margin, reach, _ = rule.roles
            margins[row] = own_column(f"margin {row + 1}", rule, margin, margin > 0)
            columns.setdefault("other_group", [None] * len(rules))[row] = "*"
            if (is_filtered := reach < NO_FILTER).any():
                named = own_column(f"filter {row + 1}", rule, reach, is_filtered)
                columns.setdefault("filter", [None] * len(rules))[row] = named
    _add_offsets(problem, rules, links)
    return {"rules": columns} if rules else {}


def _add_offsets(problem: Instance, rules: list[Rule], links: Columns) -> None:
    """Put the rules' offsets in place of whatever the details say of them."""
    offsets, arrays = np.zeros(problem.num_links, np.int64), arrays_of(problem)
    heard = [(rule.links, rule.with_roles()) for rule in rules]
    heard = [(members[roles.margin > 0], roles.take(roles.margin > 0)) for members, roles in heard]
    for victims, roles in heard:
        offsets[victims] = roles.offset
    if any((offsets[victims] != roles.offset).any() for victims, roles in heard):
        raise InputError("tables cannot hold a link's several offsets; write a .json file")
    fields = LINKS.named["offset"], LINKS.named["duplex"]
    for title in [t for t in links if rules and any(fit(t, field) for field in fields)]:
        del links[title]
    if offsets.any():
        links[_titled("offset", problem)] = _numbers(spell_ticks(offsets, arrays.decimals).tolist())


def _members(problem: Instance, links: Array) -> str | None:
    if len(links) == problem.num_links:
        return None
    text = io.StringIO()
    names = [problem.links[link] for link in links.tolist()]
    csv.writer(text, delimiter=";", lineterminator="").writerow([*names, *[""] * (len(names) < 2)])
    return text.getvalue()


def _noise(problem: Instance) -> Tables:
    arrays = arrays_of(problem)
    noise = arrays.table(Noise)
    if not len(noise):
        return {}
    low, high = (spell_ticks(ends, arrays.decimals) for ends in (noise.low, noise.high))
    weights = spell_ticks(noise.weight, arrays.weight_decimals)
    weights[noise.hard] = None
    columns = {
        "link": np.array(problem.links, object)[noise.link],
        _titled("frequency", problem): np.where(low == high, low, low + " to " + high),
        "weight": _numbers(weights.tolist()),
    }
    return {"noise": columns}


def write_workbook(problem: Instance, path: Path) -> None:
    """Save a sheet for each table."""
    save(path, sheets_bytes({name: _rows(table) for name, table in _tables(problem).items()}))


def write_folder(problem: Instance, folder: Path) -> None:
    """Save a CSV file for each table. The folder may be new, but holds no other tables."""
    files = {
        folder / f"{name}.csv": as_delimited(_rows(table), ",")
        for name, table in _tables(problem).items()
    }
    for stale in sorted(set(table_files(folder).values()) - files.keys()):
        raise InputError(
            f"{stale.name} would be read as a part of this network; remove it, or name a new folder"
        )
    is_new = not folder.exists()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {error.strerror}") from None
    try:
        save_together(files)
    except BaseException:
        if is_new:
            folder.rmdir()
        raise


def _tables(problem: Instance) -> dict[str, Columns]:
    for label in map(str, problem.links):
        if tidy(label) != label or not label.isprintable():
            raise InputError(f"a table cannot hold the label {label!r} exactly; write a .json file")
    tables = as_tables(problem)
    if "links" not in tables:  # which tells a network from a lone table of constraints
        tables = {"links": {"link": list(problem.links)}, **tables}
    return tables


def _rows(table: Columns) -> Iterator[Sequence[Any]]:
    return chain([list(table)], zip(*table.values(), strict=True))
