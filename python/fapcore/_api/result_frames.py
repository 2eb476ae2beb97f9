"""Columns as a data frame of pandas or Polars, neither of which fapcore requires."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from fapcore._errors import InputError, check_choice
from fapcore._formats.plans.columns import PlanColumns

_LIBRARIES = ("pandas", "polars")


def as_frame(columns: PlanColumns, library: str | None) -> Any:
    """A frame of the named library, or else of the first that is installed."""
    if library is not None:
        check_choice("library", library, _LIBRARIES)
    wanted = [library] if library else _LIBRARIES
    found = next((name for name in wanted if find_spec(name)), None)
    if found is None:
        raise InputError(f"a frame needs {' or '.join(wanted)}; run: pip install {wanted[0]}")
    module, named = import_module(found), columns.named()
    if found == "polars":
        frame = module.DataFrame({name: _of_one_type(cells) for name, cells in named.items()})
        return frame.cast({name: float for name in columns.frequencies if _is_empty(named[name])})
    frame = module.DataFrame(named)
    return frame.astype({name: float for name in columns.frequencies if _is_empty(named[name])})


def _is_empty(cells: list[Any]) -> bool:
    return all(cell is None for cell in cells)


def _of_one_type(cells: list[Any]) -> list[Any]:
    """Polars takes no column of mixed types, such as the labels 7 and "A"."""
    types = {type(cell) for cell in cells if cell is not None}
    if len(types) < 2:
        return cells
    common = float if types <= {int, float} else str
    return [None if cell is None else common(cell) for cell in cells]
