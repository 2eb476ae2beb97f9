"""An inquiry's answer in the planner's words: these links, these rules, and what would help."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from fapcore._bounds.lower import lower_bounds
from fapcore._errors import InputError
from fapcore._model.evaluate import score
from fapcore._model.families import family_of
from fapcore._model.families.family import Family
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.penalties import Kind
from fapcore._model.ticks import from_ticks
from fapcore._proofs.explaining import Inquiry, inquire
from fapcore._proofs.process import is_installed
from fapcore._proofs.terms import cleanliness
from fapcore._words import counted, number

Paragraph: TypeAlias = tuple[str, list[str]]  # a sentence, and the items of a list under it

_REPORT_SECONDS = 5
_MOST_NAMED = 60  # links, or runs of rows, in one sentence
_MOST_SPELLED = 21  # constraints that are given one by one: all those among seven links
_GAPS: dict[int, str] = {Kind.EXACT: "exactly {} apart", Kind.AT: "not exactly {} apart"}
_COUNTED_GAPS = {
    Kind.RELATIVE: "{} separation{} of {}",
    Kind.EXACT: "{} exact gap{} of {}",
    Kind.AT: "{} source{} of interference, at a gap of {}",
}
_NOUNS = {
    "triples": "intermodulation triple",
    "products": "intermodulation product",
    "modulo": "modulo constraint",
    "channel_pairs": "forbidden channel pair",
    "noise": "noisy range",
}


def report_paragraphs(problem: Instance) -> list[Paragraph]:
    """The answer for a report; nothing without the extra, or if none comes soon."""
    try:
        inquiry = inquire(problem, _REPORT_SECONDS) if is_installed() else None
    except InputError:  # a plan can be checked on a problem that is too large to search
        return []
    return paragraphs(inquiry) if inquiry and inquiry.clean_plan != "unknown" else []


def paragraphs(inquiry: Inquiry) -> list[Paragraph]:
    if inquiry.plan is not None:
        return [("A clean plan exists.", [])]
    if (part := inquiry.part()) is None:
        advice = "" if inquiry.setbacks else " A longer time limit may settle it."
        return [(f"No clean plan was found, and no proof that there is none.{advice}", [])]
    these = "This link has" if part.num_links == 1 else f"These {part.num_links:,} links have"
    found = [
        (f"No clean plan exists. {these} none, even alone:", [_listed(part.links)]),
        ("They may use:" if part.num_links > 1 else "It may use:", _spectrum(part)),
        ("What cannot all hold there:", rules(inquiry)),
        ("By counting:", [str(obstacle) for obstacle in lower_bounds(part).obstacles]),
        ("Each of these lets that part fit; the rest may need more:", remedies(inquiry)),
    ]
    if inquiry.blame and not inquiry.blame.is_minimal:
        found.insert(1, ("A smaller part may have none either.", []))
    return [(text, items) for text, items in found if items or not text.endswith(":")]


def rules(inquiry: Inquiry) -> list[str]:
    """The rules and rows in force among the links to blame."""
    if (part := inquiry.part()) is None:
        return []
    arrays = inquiry.culprits or cleanliness(arrays_of(part))
    tables = arrays.tables
    origins = {int(origin) for table in tables for origin in np.unique(table.origins())} - {0}
    worded = sorted(origins & arrays.origins.rules.keys())
    lines = [str(arrays.origins.describe(origin)) for origin in worded]
    for table in tables:
        lines += _constraints(table.take(~np.isin(table.origins(), worded)), part)
    rows = defaultdict(list)
    for origin in sorted(origins.difference(worded)):
        source, _, row = str(arrays.origins.describe(origin)).rpartition(", row ")
        rows[source].append(int(row))
    for source, numbers in rows.items():
        lines.append(f"from {source}, row{'s' * (len(numbers) > 1)} {_runs(numbers)}")
    return lines


def remedies(inquiry: Inquiry) -> list[str]:
    """The least changes found, each of which gives the part a clean plan."""
    if (part := inquiry.part()) is None or inquiry.blame is None:
        return []
    lines = []
    if inquiry.relaxation is not None:
        strict = with_arrays(part, cleanliness(arrays_of(part)))
        (broken,) = score(strict, inquiry.relaxation).violations()
        pair = " and ".join(map(str, broken.links))
        source = f" ({broken.source})" if broken.source else ""
        if broken.kind == "separation":
            gaps = f"from {_amount(broken.required, part)} to {_amount(broken.obtained, part)}"
            lines.append(f"lower the separation of {pair} {gaps}{source}")
        else:
            fault = family_of(broken).describe(broken, lambda gap: _amount(gap, part))
            lines.append(f"put up with one broken constraint, on {pair}: {fault}{source}")
    if (more := inquiry.widening) is not None:
        count = counted(len(more), "more frequency", "more frequencies")
        lines.append(f"offer {count} to these links: {_range(int(more[0]), int(more[-1]), part)}")
    if inquiry.blame.is_minimal and part.num_links > 1:
        lines.append("leave out any one of these links")
    return lines


def _spectrum(part: Instance) -> list[str]:
    arrays, lines = arrays_of(part), []
    if not len(arrays.spectrum):
        return ["any channel"]
    domains, domain_of = np.unique(arrays.domains[arrays.domain_of], axis=0, return_inverse=True)
    for place, domain in enumerate(domains):
        usable = arrays.spectrum[domain]
        count = counted(len(usable), "frequency", "frequencies")
        links = [part.links[link] for link in np.flatnonzero(domain_of.ravel() == place)]
        whose = f", for {_listed(links)}" if len(domains) > 1 else ""
        lines.append(f"{count}, {_range(int(usable[0]), int(usable[-1]), part)}{whose}")
    return lines


def _constraints(table: Family, part: Instance) -> Iterator[str]:
    """A family's rows one by one where they are few, and else counted."""
    labels = part.links
    if isinstance(table, Pairs) and len(table) <= _MOST_SPELLED:
        for a, b, kind, gap, _ in table.rows(table.a, table.b, table.kind, table.distance):
            yield f"{labels[a]} and {labels[b]} {_apart(kind, gap, part)}"
    elif isinstance(table, Pairs):
        kinds = np.maximum(table.kind, Kind.RELATIVE)  # the separations, whatever their penalty
        for kind, count in sorted(Counter(kinds.tolist()).items()):
            gaps = table.distance[kinds == kind]
            sizes = _range(int(gaps.min()), int(gaps.max()), part)
            yield _COUNTED_GAPS[kind].format(f"{count:,}", "s" * (count > 1), sizes)
    elif isinstance(table, ProductRules):
        for rule in table.rules():
            margin = _range(rule.distance, int(rule.with_roles().margin.max()), part)
            links = counted(len(rule.links), "link")
            yield f"{rule.kind.name} products at least {margin} away, among {links}"
    elif isinstance(table, PresentFrequencies):
        for link, frequency, _ in table.rows(table.link, table.frequency):
            yield f"{labels[link]} fixed on {_ticks(frequency, part)}"
    elif len(table):
        yield counted(len(table), _NOUNS.get(table.name, "constraint"))


def _apart(kind: int, gap: int, part: Instance) -> str:
    if kind == Kind.AT and not gap:
        return "not on the same frequency"
    return _GAPS.get(kind, "at least {} apart").format(_ticks(gap, part))


def _amount(value: float, part: Instance) -> str:
    return f"{number(value)} {part.unit}" if part.unit else number(value)


def _ticks(ticks: int, part: Instance) -> str:
    return _amount(from_ticks(ticks, arrays_of(part).decimals), part)


def _range(low: int, high: int, part: Instance) -> str:
    start = "" if low == high else f"{number(from_ticks(low, arrays_of(part).decimals))} to "
    return start + _ticks(high, part)


def _runs(numbers: list[int]) -> str:
    """As in "3, 7–9"."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) > 1) + 1)
    if len(runs) > _MOST_NAMED:
        return f"{numbers[0]} to {numbers[-1]} ({len(numbers):,} of them)"
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _listed(names: Sequence[object]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(str, names[:_MOST_NAMED])) + more
