"""Links' labels: text or whole numbers, which stay distinct in a file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from fapcore._errors import InputError

Label: TypeAlias = str | int


def as_label(label: object) -> Label:
    """A plain str or int, which is what a file can hold."""
    if isinstance(label, str):
        if not label.strip():
            raise InputError("a link's label is empty")
        return str(label)
    if isinstance(label, int | np.integer) and not isinstance(label, bool):
        return int(label)
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return int(label)  # a column of a float array
    raise InputError(f"a link's label must be text or a whole number, not {label!r}")


def as_labels(labels: Iterable[object]) -> tuple[Label, ...]:
    """Labels that stay distinct when written as text."""
    if isinstance(labels, str) or not np.iterable(labels):
        raise InputError(f"links must be a list of labels, not {labels!r}")
    links = tuple(map(as_label, labels))
    if not links:
        raise InputError("there are no links; give at least one")
    if len(set(map(str, links))) < len(links):
        twice = Counter(map(str, links)).most_common(1)[0][0]
        raise InputError(f"two links are labelled {twice}; labels must differ, also as text")
    return links
