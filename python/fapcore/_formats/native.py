"""The native format: versioned JSON that holds any problem exactly.

Constraints come in blocks of rows, one a line. Each block shrinks to an array of codes as soon as
it is parsed, so that a large file never exists as Python lists.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from itertools import chain, islice
from typing import Any, NamedTuple, cast

import numpy as np

from fapcore._errors import InputError, check_whole
from fapcore._files.documents import PROBLEM, as_json, document_bytes, one_a_line, read_document
from fapcore._files.source import Source
from fapcore._formats.frequencies import given_list, offered
from fapcore._formats.narrowing import narrowed
from fapcore._formats.options import Options
from fapcore._formats.spelling import KINDS, spell, spell_ticks
from fapcore._model.arrays import Arrays
from fapcore._model.assemble import assemble, in_user_units
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.domains import restricted_links
from fapcore._model.families import FAMILIES
from fapcore._model.families.family import Family
from fapcore._model.families.pairs import Pairs
from fapcore._model.instance import (
    Columns,
    Details,
    Instance,
    Tables,
    arrays_of,
    details_of,
    tables_of,
    with_arrays,
)
from fapcore._model.labels import Label, as_labels
from fapcore._model.limits import check_size
from fapcore._model.origins import Origins
from fapcore._model.ticks import MAX_DECIMALS, MAX_TICKS, Array, Scale, as_floats, distinct
from fapcore._tables import units
from fapcore._tables.grid import Codebook
from fapcore._tables.measures import unit_of, warn_of_channel_numbers

HARD = "hard"
_TABLES: tuple[type[Family], ...] = (*FAMILIES, CellPairs)
_BLOCK_ROWS = 500  # so few lists at a time do not wake the garbage collector of a reader
_RUN = 100 * _BLOCK_ROWS
MEMBERS = ("priority", "details", "tables", "origins")
_MOST_ORIGINS = 2**31 - 1


class _Block(NamedTuple):
    columns: list[str]
    codes: Array


def read_native(source: Source, options: Options) -> Instance:
    """The problem in a native file. Options offer it frequencies, or narrow its own."""
    options.allow("a native file", "channels", "frequencies")
    source.note("format", "fapcore JSON")
    book = Codebook()
    # Decimals stay text, so that they become ticks without passing through a float.
    mixes_text_and_numbers = '"values"' in source.text
    as_text = Fractional if mixes_text_and_numbers else str
    document = read_document(
        source, PROBLEM, parse_float=as_text, object_hook=lambda members: _shrink(members, book)
    )
    known = {"format", "version", "name", "unit", "decimals", "links", "frequencies", "domains"}
    if unknown := sorted(
        document.keys() - known - set(MEMBERS) - {family.name for family in _TABLES}
    ):
        raise InputError(f"unknown member {unknown[0]!r:.60}; correct its name or remove it")
    links = as_labels(_member(document, "links", list))
    decimals = _member(document, "decimals", dict)
    for key, most in ("frequency", MAX_DECIMALS), ("weight", 2 * MAX_DECIMALS):
        check_whole(f'"{key}" in "decimals"', decimals.get(key), most=most)
    reader = _Reader(links, list(book.codes), decimals["frequency"], decimals["weight"])
    book.codes.clear()
    arrays = Arrays(
        *reader.domains(document), reader.tables(document), reader.decimals, reader.weight_decimals
    )
    arrays, details, tables = with_extras(arrays, document)
    problem = Instance(links, arrays, _details=details, _tables=tables)
    if len(arrays.spectrum):
        _settle_unit(source, document.get("unit"))
        return narrowed(problem, source, given_list(source, options))
    domains = offered(source, options)
    scale = _settle_unit(source, document.get("unit"))
    if domains is None:
        return problem
    return with_arrays(problem, _with_frequencies(arrays, domains, scale))


def _settle_unit(source: Source, name: object) -> float:
    """Note the problem's unit, and give its size in the file's own."""
    if name is None:
        return 1
    own, target = units.named(str(name)), unit_of(source)
    if own is None or own.quantity != units.FREQUENCY:
        raise InputError(f'the "unit" is {name!r:.60}; write Hz, kHz, MHz or GHz, or remove it')
    if target is None:
        source.note("unit", own.name)
    elif target == units.CHANNELS:
        warn_of_channel_numbers(source, own)
    elif target != own:
        source.note("converted", f"separation from {own.name} to {target.name}")
        return float(target.size / own.size)
    return 1


def _with_frequencies(arrays: Arrays, domains: list[Array], size: float) -> Arrays:
    """The problem on `domains`, whose unit is `size` times its own."""
    tables = (in_user_units(table, arrays.scale) for table in arrays.stated)
    converted = (table.mapped(table.tick_columns(), lambda x: x / size) for table in tables)
    return assemble(
        arrays.num_links, domains, *converted, priority=arrays.priority, origins=arrays.origins
    )


def _shrink(members: dict[str, Any], book: Codebook) -> Any:
    """A block of rows as codes; any other object, or a block that is malformed, as it is."""
    columns, rows = members.get("columns"), members.get("rows")
    if not isinstance(columns, list) or not isinstance(rows, list):
        return members
    if set(map(type, rows)) - {list} or set(map(len, rows)) - {len(columns)}:
        return members
    try:
        codes = book.encode(chain.from_iterable(rows))
    except TypeError:  # a list or an object in place of a value
        return members
    return _Block(columns, codes.reshape(len(rows), len(columns)))


def _member(owner: Any, key: str, kind: type, default: Any = None) -> Any:
    value = owner.get(key, default) if isinstance(owner, dict) else None
    if type(value) is not kind:
        noun = {"list": "a list", "dict": "an object", "str": "text"}[kind.__name__]
        raise InputError(f'"{key}" is missing or is not {noun}')
    return value


class _Reader:
    """Turns a document's values into link numbers and ticks."""

    def __init__(
        self, links: tuple[Label, ...], values: list[Any], decimals: int, weight_decimals: int
    ) -> None:
        self.links = links
        self.number = {str(link): number for number, link in enumerate(links)}
        self.values = np.array(values, object)
        self.decimals, self.weight_decimals = decimals, weight_decimals

    def domains(self, document: dict[str, Any]) -> tuple[Array, Array, Array]:
        """The spectrum, the domains as masks over it, and each link's domain."""
        is_open = document.get("frequencies", ...) is None
        listed = [] if is_open else _member(document, "frequencies", list)
        if not is_open and not listed:
            raise InputError('"frequencies" is empty; list some, or write null for open channels')
        spectrum = distinct(_ticks(listed, self.decimals, "frequency"))
        domains = _member(document, "domains", list, [])
        check_size("domain entries", len(domains) * len(spectrum))
        masks = np.zeros((len(domains) + 1, len(spectrum)), bool)
        masks[0] = True
        domain_of = np.zeros(len(self.number), np.int32)
        for number, domain in enumerate(domains, 1):
            ticks = _ticks(_member(domain, "frequencies", list), self.decimals, "frequency")
            at = np.searchsorted(spectrum, ticks)
            if (at == len(spectrum)).any() or (spectrum[at] != ticks).any():
                raise InputError(f'domain {number} has a frequency that is not in "frequencies"')
            masks[number, at] = True
            links = _look_up(_member(domain, "links", list), self.number, "link")
            if domain_of[links].any():
                raise InputError(f"domain {number} names a link that has a domain already")
            domain_of[links] = number
        used, places = np.unique(domain_of, return_inverse=True)
        return spectrum, masks[used], places

    def tables(self, document: dict[str, Any]) -> tuple[Family, ...]:
        """A table for each family. Pairs of links may stand beside pairs of cells."""
        pairs, *others, cells = (self.table(document, family) for family in _TABLES)
        if len(cells):
            cells.check(self.links, Scale(self.decimals, self.weight_decimals, 0))
            pairs = CellPairs.join(CellPairs.of(cast(Pairs, pairs)), cast(CellPairs, cells))
        return pairs, *others

    def table(self, document: dict[str, Any], family: type[Family]) -> Family:
        """One family's table, from its blocks of rows."""
        name, names = family.name, list(family.saved.values())
        blocks = _member(document, name, list, [])
        for number, block in enumerate(blocks, 1):
            if not isinstance(block, _Block) or block.columns != names:
                raise InputError(
                    f'block {number} of "{name}" must have the "columns" {as_json(names)}, and '
                    '"rows" that each hold one value for each'
                )
        codes = np.concatenate([np.zeros((0, len(names)), np.int32), *(b.codes for b in blocks)])
        blocks.clear()
        columns = {}
        for field, cells in zip(family.saved, codes.T, strict=True):
            seen = np.zeros(len(self.values), bool)
            seen[cells] = True
            place, values = (np.cumsum(seen) - 1)[cells], self.values[seen]
            if field == "weight":
                hard = values == HARD
                columns["hard"], values[hard] = hard[place], 0
            columns[field] = self._convert(family, field, values.tolist())[place]
        return family(**columns)

    def _convert(self, family: type[Family], field: str, values: list[Any]) -> Array:
        column = family.saved[field]
        if field in family.link_columns:
            return _look_up(values, self.number, "link")
        if field == "kind":
            return _look_up(values, KINDS, "type")
        if field in family.tick_columns():
            return _ticks(values, self.decimals, column)
        if field == "weight":
            return _ticks(values, self.weight_decimals, column)
        return _ticks(values, 0, column).clip(0, 2**31 - 1)


def _look_up(values: list[Any], table: dict[str, Any], what: str) -> Array:
    try:
        return np.array([table[str(value)] for value in values], np.int32)
    except KeyError as error:
        raise InputError(f"unknown {what} {error!s:.60}; correct it, or list it") from None


def _ticks(values: list[Any], decimals: int, what: str) -> Array:
    """Floats settle what they can hold exactly, and Decimal settles the rest."""
    try:
        with np.errstate(all="ignore"):
            scaled = np.array([float(value) for value in values]) * 10.0**decimals
            whole = np.rint(scaled)
            doubt = ~((np.abs(whole) < 1e13) & (np.abs(scaled - whole) <= np.abs(whole) * 1e-15))
    except (TypeError, ValueError, OverflowError):
        whole, doubt = np.zeros(len(values)), np.ones(len(values), bool)
    ticks = np.where(doubt, 0, whole).astype(np.int64)
    ticks[doubt] = [_exact_ticks(values[i], decimals, what) for i in np.flatnonzero(doubt)]
    return ticks


def _exact_ticks(value: Any, decimals: int, what: str) -> int:
    try:
        ticks = Decimal(str(value)).scaleb(decimals)
        if not abs(ticks) <= MAX_TICKS:
            raise InvalidOperation
    except ArithmeticError:
        raise InputError(f"the {what} {value!r:.60} is not a number, or would overflow") from None
    if ticks != int(ticks):
        raise InputError(f'the {what} {value:.60} has over {decimals} decimals; raise "decimals"')
    return int(ticks)


def native_bytes(problem: Instance) -> bytes:
    """The problem as a native file, of the earliest version that holds it."""
    arrays = arrays_of(problem)
    labels = np.array([as_json(link) for link in problem.links], object)
    spectrum = spell_ticks(arrays.spectrum, arrays.decimals)
    narrow = restricted_links(arrays)
    narrow = narrow[np.argsort(arrays.domain_of[narrow], kind="stable")]
    groups = np.split(narrow, np.flatnonzero(np.diff(arrays.domain_of[narrow])) + 1)
    domains = [
        f'{{"links": {_row(labels[links])}, '
        f'"frequencies": {_row(spectrum[arrays.domains[arrays.domain_of[links[0]]]])}}}'
        for links in groups
        if len(links)
    ]
    members = {
        "name": as_json(problem.name),
        **({"unit": as_json(problem.unit)} if problem.unit else {}),
        "decimals": as_json({"frequency": arrays.decimals, "weight": arrays.weight_decimals}),
        "links": _row(labels),
        "frequencies": _row(spectrum) if len(spectrum) else "null",
        "domains": one_a_line(domains),
    }
    # Only huge cells are a reason to write a file that earlier releases cannot open.
    tables = arrays.by_cells if arrays.huge_cells else arrays.tables
    for table in tables:
        if len(table) or table.since_version == 1:
            members[table.name] = one_a_line(list(_blocks(table, labels, arrays)))
    of_a_network = network_members(problem)
    # Nor are origins alone.
    versions = [table.since_version for table in tables if len(table)]
    version = max(2 if problem.unit or of_a_network else 1, *versions, 1)
    if version > 1:
        members |= of_a_network | origin_members(arrays.origins, tables)
    return document_bytes(PROBLEM, members, version)


def _row(texts: Iterable[str]) -> str:
    return f"[{', '.join(texts)}]"


def _blocks(table: Family, labels: Array, arrays: Arrays) -> Iterator[str]:
    columns = list(table.saved.values())
    for start in range(0, len(table), _RUN):
        part = table.take(slice(start, start + _RUN))
        cells = spell(part, labels, arrays, '"')
        cells["weight"][part.hard] = as_json(HARD)
        rows = zip(*(cells[column].tolist() for column in columns), strict=True)
        while lines := [*map(_row, islice(rows, _BLOCK_ROWS))]:
            yield f'{{"columns": {as_json(columns)}, "rows": {one_a_line(lines, 6)}}}'


class Fractional(str):
    """A number with decimals as it stands in the file, and so unlike text."""


def network_members(problem: Instance) -> dict[str, str]:
    """The priorities, details and tables that the problem has, as JSON text."""
    priority, members = arrays_of(problem).priority, {}
    if priority is not None:
        members["priority"] = as_json(priority.tolist())
    if details := details_of(problem):
        members["details"] = one_a_line(_column_lines(details))
    if tables := tables_of(problem):
        members["tables"] = one_a_line(
            [
                f'{{"name": {as_json(name)}, "columns": {one_a_line(_column_lines(table), 6)}}}'
                for name, table in tables.items()
            ]
        )
    return members


def origin_members(origins: Origins, tables: Sequence[Family]) -> dict[str, str]:
    """Where the constraints came from, as JSON text, if that is known."""
    rows = {t.name: t.origin.tolist() for t in tables if len(t) and t.origin is not None}
    stated = {**vars(origins), "rules": list(origins.rules.items()), "rows": rows}
    return {"origins": as_json(stated)} if origins.tables else {}


def _column_lines(columns: Mapping[str, Any]) -> list[str]:
    return [as_json({"name": name, "values": list(values)}) for name, values in columns.items()]


def with_extras(arrays: Arrays, document: dict[str, Any]) -> tuple[Arrays, Details, Tables]:
    """The arrays with their priorities and origins, and the details and the tables."""
    member = "priority"
    try:
        if member in document:
            arrays = replace(arrays, priority=as_floats(document[member], member))
        member = "origins"
        if member in document:
            arrays = _with_origins(arrays, document[member])
        member = "details"
        details = {
            name: tuple(values) for name, values in _columns(document.get(member, [])).items()
        }
        if set(map(len, details.values())) - {arrays.num_links}:
            raise ValueError("each column needs a value for each link")
        _check_numbers(details)
        member = "tables"
        tables = {str(t["name"]): _columns(t["columns"]) for t in document.get(member, [])}
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f'the member "{member}" is damaged ({error!s:.80}); write the file again, or remove it'
        ) from None
    return arrays, details, tables


def _check_numbers(details: Details) -> None:
    for name in details.keys() & {"lat", "lon", "x", "y", "width", "priority"}:
        if any(isinstance(value, str) for value in details[name]):
            raise ValueError(f"{name} holds text")


def _columns(stated: list[dict[str, Any]]) -> Columns:
    columns = {}
    for column in stated:
        values = [float(v) if type(v) is Fractional else v for v in list.copy(column["values"])]
        if set(map(type, values)) - {str, int, float, type(None)}:
            raise ValueError("a cell is neither text nor a number")
        columns[str(column["name"])] = values
    return columns


def _with_origins(arrays: Arrays, stated: dict[str, Any]) -> Arrays:
    tables, starts = tuple(map(str, stated["tables"])), tuple(map(int, stated["starts"]))
    end = int(stated["end"])
    if len(tables) != len(starts) or [*starts, end] != sorted([0, *starts[1:], end]):
        raise ValueError("the tables' starts must rise from 0")
    rules = {int(number): str(words) for number, words in stated["rules"]}

    def traced(table: Family) -> Family:
        if table.name not in stated["rows"]:
            return table
        origin = np.array(stated["rows"][table.name], np.int64).clip(0, _MOST_ORIGINS)
        return table.with_columns(origin=origin.astype(np.int32))

    return arrays.restated(traced, origins=Origins(tables, starts, end, rules))
