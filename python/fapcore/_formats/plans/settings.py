"""A result's settings as JSON, and back.

A method's own settings are an object whose ``"class"`` names their class. A plan is an object
whose ``"plan"`` lists [link, frequency] pairs, so that whole-number labels stay numbers.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass
from numbers import Integral, Real
from typing import Any

from fapcore._errors import InputError
from fapcore._files import documents


def settings_as_json(settings: Mapping[str, Any]) -> str:
    return documents.as_json({name: _plain(value) for name, value in settings.items()})


def read_settings(saved: Any, classes: Iterable[type]) -> dict[str, Any]:
    """The keyword arguments that were saved. Those of a method's own are of one of `classes`."""
    if not isinstance(saved, dict):
        raise InputError('"settings" must be an object with a value for each argument')
    by_name = {kind.__name__: kind for kind in classes}
    settings = {}
    for name, value in saved.items():
        try:
            settings[name] = _restored(value, by_name)
        except (KeyError, TypeError, ValueError) as error:
            cause = f"it has no known {error}" if isinstance(error, KeyError) else error
            raise InputError(f'cannot read the setting "{name}" ({cause})') from None
    return settings


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        members = {name: _plain(member) for name, member in vars(value).items()}
        return {"class": type(value).__name__, **members}
    if isinstance(value, Mapping):
        return {"plan": list(value.items())}
    return float(value) if isinstance(value, Real) and not isinstance(value, Integral) else value


def _restored(value: Any, classes: Mapping[str, type]) -> Any:
    if not isinstance(value, dict):
        return value
    if "plan" in value:
        return dict(value["plan"])
    members = {name: _restored(member, classes) for name, member in value.items()}
    return classes[members.pop("class")](**members)
