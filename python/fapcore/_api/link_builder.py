"""The half of `ProblemBuilder` that collects links, cells and their frequencies."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from fapcore._errors import InputError, check_number, check_whole
from fapcore._model.assemble import as_frequencies
from fapcore._model.carriers import carrier_labels
from fapcore._model.labels import Label, as_label
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.ticks import Array


class LinkBuilder:
    def __init__(self, frequencies: Iterable[float] | None) -> None:
        self._shared = None if frequencies is None else as_frequencies(frequencies)
        self._priority: list[float] = []
        self._links: list[Label] = []
        self._named: dict[str, range] = {}  # the link numbers of each link and cell
        self._own: dict[int, Array] = {}
        self._blocked: dict[int, Array] = {}
        self._barred: Array = np.zeros(0)

    def add_link(
        self,
        label: Label,
        domain: Iterable[float] | None = None,
        *,
        blocked: Iterable[float] = (),
        priority: float = 1,
    ) -> Self:
        """Add a link that may use `domain` (by default the shared frequencies) but `blocked`.

        `priority` is what serving it is worth, for the objective ``"served"``.
        """
        self._add([as_label(label)], domain, blocked, priority)
        return self

    def add_cell(
        self,
        name: Label,
        carriers: int,
        domain: Iterable[float] | None = None,
        *,
        blocked: Iterable[float] = (),
        separation: float | None = None,
        priority: float = 1,
    ) -> Self:
        """Add a cell: the links ``name#1``, ``name#2``, ..., each as `add_link` would.

        `separation`, if given, is a hard one between the cell's own carriers.
        """
        check_whole("carriers", carriers, least=1, most=LIMITS["carriers in a cell"])
        if separation is not None:
            check_number("separation", separation, least=0)
        self._check_new(as_label(name))
        labels = carrier_labels([as_label(name)], np.array([carriers]))
        self._named[str(as_label(name))] = self._add(list(labels), domain, blocked, priority)
        if separation is not None and carriers > 1:
            self._separate_carriers(name, separation)
        return self

    def block(self, frequencies: Iterable[float], link: Label | None = None) -> Self:
        """Forbid `frequencies` to a link or cell, or by default to all, also those added later."""
        lost = as_frequencies(frequencies)
        if link is None:
            self._barred = np.concatenate([self._barred, lost])
        for number in () if link is None else self._numbers(link):
            self._blocked[number] = np.concatenate([self._blocked.get(number, lost[:0]), lost])
        return self

    def _separate_carriers(self, cell: Label, separation: float) -> None:
        raise NotImplementedError

    def _check_new(self, label: Label) -> None:
        if str(label) in self._named:
            raise InputError(f"there is already a link or cell {label!r}; labels must differ")

    def _add(self, labels: list[Label], domain: Any, blocked: Any, priority: float) -> range:
        check_number("priority", priority, least=0)
        own, lost = None if domain is None else as_frequencies(domain), as_frequencies(blocked)
        numbers = range(len(self._links), len(self._links) + len(labels))
        check_size("links", numbers.stop)
        for label in labels:
            self._check_new(label)
        self._links += labels
        self._priority += [priority] * len(labels)
        for number, label in zip(numbers, labels, strict=True):
            self._named[str(label)] = range(number, number + 1)
            if own is not None:
                self._own[number] = own
            if len(lost):
                self._blocked[number] = lost
        return numbers

    def _numbers(self, label: Label) -> range:
        try:
            return self._named[str(as_label(label))]
        except KeyError:
            raise InputError(f"unknown link {label!r}; add it with add_link or add_cell") from None
