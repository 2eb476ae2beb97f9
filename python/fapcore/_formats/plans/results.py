"""A whole result as JSON, and back."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from fapcore._errors import InputError
from fapcore._files import documents
from fapcore._files.source import Source
from fapcore._formats.plans.settings import read_settings, settings_as_json
from fapcore._formats.plans.stated import Plan, StatedPlan, frequency_unit
from fapcore._model.instance import Instance, link_number
from fapcore._model.labels import as_labels
from fapcore._model.ticks import as_floats
from fapcore._solution import Change, Progress, Solution, Stage

_RECORDS: dict[str, Any] = {"stages": Stage, "history": Progress, "changes": Change}
_APART = ("assignment", "problem", "settings")
_SAVED = [field for field in fields(Solution) if field.name not in _APART]
_OPTIONAL = [field.name for field in _SAVED if field.default is None]  # which older files lack
_WORDS = ("method", "objective", "stop_reason", "proof", "fapcore_version")


def result_bytes(plan: Plan, unit: str | None, result: Solution | None = None) -> bytes:
    """The file of a plan and, if there is one, of the result that it is from."""
    members = {field.name: _as_json(getattr(result, field.name)) for field in _SAVED if result}
    if result:
        members["settings"] = settings_as_json(result.settings)
        # These two are for other programs; fapcore works them out from the plan.
        members["served"] = documents.as_json(result.served)
        members["unserved"] = documents.as_json(result.unserved)
    if unit:
        members["unit"] = documents.as_json(unit)
    members["assignment"] = documents.as_json(list(plan.items()))
    return documents.document_bytes(documents.RESULT, members)


def _as_json(value: Any) -> str:
    if isinstance(value, tuple):
        return documents.one_a_line([documents.as_json(item._asdict()) for item in value])
    return documents.as_json(None if isinstance(value, float) and math.isinf(value) else value)


def read_result_plan(source: Source) -> StatedPlan:
    """Only the plan of a saved result."""
    return _plan_in(documents.read_document(source, documents.RESULT))


def read_solution(source: Source, problem: Instance, classes: Iterable[type]) -> Solution:
    """All of a saved result, under the labels of `problem`. Its settings may be of `classes`."""
    document = documents.read_document(source, documents.RESULT)
    if document.get("assignment") is not None and "method" not in document:
        raise InputError("the file holds a plan, but no result; read it with read_plan")
    plan = _plan_in(document)
    if plan.unit and problem.unit not in (None, plan.unit.name):
        raise InputError(
            f"the result is in {plan.unit.name} and the problem in {problem.unit}; "
            "read_plan can convert its plan"
        )
    members = {field.name: _member(document, field.name) for field in _SAVED}
    members["settings"] = read_settings(document.get("settings", {}), classes)
    try:
        assignment = {problem.links[link_number(problem, link)]: f for link, f in plan.items()}
    except InputError as error:
        raise InputError(f"this is the result of another problem ({error})") from None
    return Solution(assignment=assignment, problem=problem, **members)


def _member(document: dict[str, Any], name: str) -> Any:
    if name == "moves":
        return _moves(document.get(name, {}))
    if name not in document and name not in _OPTIONAL:
        raise InputError(
            f'the result lacks "{name}"; save it with -o or Result.write, or use read_plan'
        )
    value = document.get(name)
    if name in _RECORDS:
        return _records(value, name)
    if name == "lower_bound" and value is None:
        return math.inf
    wanted = (str,) if name in _WORDS else (int, float)
    if type(value) not in wanted and not (value is None and name in _OPTIONAL):
        raise InputError(f'the result\'s "{name}" is {value!r:.60}; save the result again')
    return value


def _moves(moves: Any) -> dict[str, int]:
    if not isinstance(moves, dict) or any(type(links) is not int for links in moves.values()):
        raise InputError('"moves" must be an object with a number of links for each name')
    return moves


def _records(rows: Any, name: str) -> tuple[Any, ...]:
    record = _RECORDS[name]
    try:
        return tuple(_record(record, row) for row in rows)
    except (TypeError, KeyError):
        wanted = ", ".join(record._fields)
        raise InputError(f'"{name}" must be a list of objects with {wanted}') from None


def _record(record: Any, row: dict[str, Any]) -> Any:
    made = record(*(row[name] for name in record._fields))
    return made.serving(row["served"]) if record is Progress and "served" in row else made


def _plan_in(document: dict[str, Any]) -> StatedPlan:
    rows = document.get("assignment")
    if not isinstance(rows, list) or not all(map(_is_pair, rows)):
        raise InputError('"assignment" must be a list of [link, frequency] pairs')
    frequencies = [frequency for _, frequency in rows]
    as_floats([f for f in frequencies if f is not None], "frequency")
    plan = StatedPlan(zip(as_labels(link for link, _ in rows), frequencies, strict=True))
    plan.unit = frequency_unit(document.get("unit"))
    return plan


def _is_pair(row: object) -> bool:
    return isinstance(row, list) and len(row) == 2 and type(row[1]) in (int, float, type(None))
