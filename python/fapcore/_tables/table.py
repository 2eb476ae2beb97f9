"""A table whose columns are bound, and the account of all of them that it leaves in the ledger."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from fapcore._files.ledger import CARRIED, COLUMN, IGNORED, USED
from fapcore._files.source import legible
from fapcore._tables import kinds, measures, units
from fapcore._tables.grid import Column, Grid, quote
from fapcore._tables.kinds import Verdict
from fapcore._tables.layouts import REMARKS, Field, Layout
from fapcore._tables.vocabulary import Fit, fit, hints_at, keyword, only_describes, suits_unit

_MOST_NAMELESS = 256  # columns with no header that are searched for cells


@dataclass(eq=False)
class Table:
    """The rows below a header. `places` has, by a field's name, the columns that it was read from.

    A reader takes columns by name. When the reading ends, `account` says what became of each.
    """

    layout: Layout
    rows: Grid
    header: list[str]
    places: dict[str, list[int]] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    ignored: dict[int, str] = field(default_factory=dict)  # on purpose, and why
    doubted: set[int] = field(default_factory=set)  # spare, and spoken of already
    cited: dict[int, str] = field(default_factory=dict)  # by another table, and as what
    derived: dict[str, Column] = field(default_factory=dict)  # in place of the cells as typed
    _made: dict[int, Column] = field(default_factory=dict)  # which know their distinct words

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def __getitem__(self, name: str) -> Column:
        """A column's cells, which are all empty if the table lacks it."""
        if name in self.derived:
            return self.derived[name]
        return self.at(self.places[name][0]) if name in self else self.rows.column(None)

    def at(self, place: int) -> Column:
        cells, title = self._made.get(place), self.title_at(place)
        if cells is None or cells.grid is not self.rows or cells.title != title:
            cells = self._made[place] = self.rows.column(place).titled(title)
        return cells

    def title(self, name: str) -> str:
        """A column's header as typed."""
        return self.title_at(self.places[name][0]) if name in self else ""

    def title_at(self, place: int) -> str:
        return self.header[place] if place < len(self.header) else ""

    def place_of(self, name: str) -> int | None:
        """The column that another table calls `name`: by its header, or by its field's name."""
        exact = [p for p, title in enumerate(self.header) if title.casefold() == name.casefold()]
        near = [p for p, title in enumerate(self.header) if keyword(title) == keyword(name)]
        return next(iter([*exact, *near, *self.places.get(name.lower(), ())]), None)

    def verdict(self, name: str, place: int | None = None) -> Verdict:
        """What the field's own cells, or those at `place`, say to their being that field."""
        return self.layout.named[name].kind.judge(self[name] if place is None else self.at(place))

    def bind(self, name: str, place: int, how: Fit) -> None:
        self.leave(name)
        self.places[name], self.fits[name] = [place], how

    def derive(self, name: str, cells: Column, *sources: str | int) -> None:
        """Take `cells` for a column. They were made from its own, and from these others."""
        places = self.places.get(name, [])
        for source in sources:
            places = places + ([source] if isinstance(source, int) else self.places.pop(source, []))
        self.derived[name], self.places[name] = cells, list(dict.fromkeys(places))
        self.fits.setdefault(name, Fit.WORDS)

    def leave(self, *names: str) -> None:
        """Count these columns as spare after all."""
        for name in names:
            for by_name in self.places, self.fits, self.derived:
                by_name.pop(name, None)

    def seek(self, name: str, suits: Callable[[Column], object]) -> list[int]:
        """The spare columns that suit a field which is missed. If there is one, it is bound."""
        found = [place for place in self.spare() if self.title_at(place) and suits(self.at(place))]
        if len(found) == 1:
            self.bind(name, found[0], Fit.LOOSE)
        return found

    def is_confirmed(self, name: str) -> bool:
        """Whether the columns option names a column that its header names too."""
        is_told = self.fits.get(name) == Fit.TOLD
        return is_told and fit(self.title(name), self.layout.named[name]) is not None

    def drop_signs(self, name: str, *signs: str) -> None:
        """Take "≥ 2" for 2, in a column that means "at least" anyway."""
        cells, sign = self[name], re.compile(rf"^(?:{'|'.join(signs)})\s*(?=[\d.,])")
        if any(map(sign.match, cells.distinct[1])):
            self.derive(name, cells.reworded(lambda word: sign.sub("", word)))

    def spare(self) -> list[int]:
        """The places of the columns that have a header or cells, and no use so far."""
        width = int(self.rows.width.max(initial=0))
        taken = {*self.ignored, *(place for places in self.places.values() for place in places)}
        return [
            place
            for place in range(max(len(self.header), min(width, _MOST_NAMELESS)))
            if place not in taken and (self.title_at(place) or self.rows.column(place).given.any())
        ]

    def carried(self) -> dict[str, int]:
        """The places of the columns that are kept unread, by a header of their own."""
        carried: dict[str, int] = {}
        for place in self.spare() if self.layout.carries else ():
            if title := legible(self.title_at(place)):
                carried[f"{title} ({place + 1})" if title in carried else title] = place
        return carried

    def option(self, name: str, place: int) -> str:
        """The option that makes the column at `place` this field, or "ignore"."""
        return f'--columns "{name}={self.title_at(place) or "HEADER"}"'

    def likely(self, name: str) -> str:
        """For an error about a field that is missed: how to name it, and the likely columns."""
        places = [p for p in self.spare() if self._suspicion(self.layout.named[name], p)[0]]
        titles = " or ".join(quote(self.title_at(place)) for place in places)
        guess = f", if it is {titles}" if places else ""
        return f'name its column with --columns "{name}=HEADER"{guess}'

    def doubt(self, message: str) -> None:
        self.rows.doubt(message)

    def account(self) -> None:
        """Enter every column in the ledger, and doubt those that were guessed or may be missed."""
        ledger = self.rows.source.ledger
        fates = {place: (IGNORED, why, "") for place, why in self.ignored.items()}
        for name, places in self.places.items():
            for place in places:
                fates.setdefault(place, (USED, name, self._unit(name, place)))
            if self.fits.get(name) == Fit.LOOSE:
                self.doubt(
                    f"the column {self.title(name)!r} is taken for the {name}; confirm that with "
                    f"{self.option(name, places[0])}, or name another"
                )
        for place, use in self.cited.items():
            fates.setdefault(place, (USED, use, ""))
        unread = []
        for place in (place for place in self.spare() if place not in self.cited):
            is_remark = keyword(self.title_at(place)) in REMARKS
            is_carried = self.layout.carries and self.title_at(place)
            fates[place] = CARRIED if is_carried else IGNORED, "a remark" * is_remark, ""
            is_told = is_remark or place in self.doubted or self._doubt_spare(place)
            unread += [] if is_told or self.layout.carries else [place]
        self._doubt_unread(unread)
        for place in sorted(fates):
            ledger.enter(self.layout.name, COLUMN, self._named(place), *fates[place])

    def _named(self, place: int) -> str:
        return legible(self.title_at(place)) or f"number {place + 1}"

    def _unit(self, name: str, place: int) -> str:
        """The unit that the column states, or that it is read in."""
        kind, title = self.layout.named[name].kind, self.title_at(place)
        if kind is kinds.LEVEL:
            return measures.level_unit(self.at(place))
        if kind.quantities is None or kind.quantities == kinds.NAME.quantities:
            return ""
        stated = units.in_header(title)
        in_cells = () if stated else measures.without_units(self[name])[1]
        found = [stated] if stated else [*in_cells]
        if not found and kind.quantities == kinds.SPECTRAL:
            return self.rows.source.ledger.notes.get("unit", "").replace("channels", "")
        return ", ".join(unit.name for unit in found if unit != units.CHANNELS)

    def _doubt_spare(self, place: int) -> bool:
        """Doubt a spare column whose header or cells suggest a field that shapes the plan."""
        title = self.title_at(place)
        cases = [(*self._suspicion(f, place), f) for f in self.layout.fields if f.lacking]
        strength, reason, suspect = max(cases, key=lambda case: case[0], default=(0, "", None))
        if not strength or suspect is None:
            return False
        fate = "only carried along" if self.layout.carries and title else "ignored"
        used = f"{self.title(suspect.name)!r} is used"
        follows = used if suspect.name in self else suspect.lacking
        self.doubt(
            f"the column {quote(self._named(place))} {reason}, but is {fate}, so {follows}; give "
            f"{self.option(suspect.name, place)} to use it, or {self.option('ignore', place)}"
        )
        return True

    def _suspicion(self, suspect: Field, place: int) -> tuple[int, str]:
        """How strongly a spare column suggests a field, and why."""
        title, name = self.title_at(place), suspect.name
        is_hinted = bool(title) and hints_at(title, suspect)
        is_missed = name not in self or self.verdict(name) == Verdict.UNLIKELY
        is_open = is_missed and not only_describes(title) and suits_unit(title, suspect)
        if self.fits.get(name) == Fit.TOLD or not (is_hinted or is_open):
            return 0, ""
        verdict = self.verdict(name, place)
        if name in self:
            # A channel's number beside its frequency is the same thing said twice.
            fits = fit(title, suspect) or Fit.WORDS, self.fits[name]
            is_twin = verdict < Verdict.TELLING and (fits[0] >= Fit.WEAK) != (fits[1] >= Fit.WEAK)
            least = max(self.verdict(name), Verdict.POSSIBLE) if is_hinted else Verdict.TELLING
            is_rival = verdict >= least and not is_twin
            return 2 * int(verdict) * bool(is_rival), f"could also be the {name}"
        if verdict >= Verdict.TELLING:
            return verdict * (1 + is_hinted), f"holds {suspect.kind.looks}"
        is_near = is_hinted and not only_describes(title) and self.at(place).given.any()
        return verdict * bool(is_near), f"may be the {name}"

    def _doubt_unread(self, places: list[int]) -> None:
        if not places:
            return
        absent = [field for field in self.layout.fields if field.name not in self]
        near = [(f.name, p) for p in places for f in absent if hints_at(self.title_at(p), f)]
        name, place = near[0] if near else ("NAME", places[0])
        titles = [self.title_at(p) and quote(self.title_at(p)) for p in places]
        nameless = (f"number {place + 1} (no header)" for place in places)
        listed = ", ".join(title or other for title, other in zip(titles, nameless, strict=True))
        subject = f"columns {listed} are" if len(places) > 1 else f"column {listed} is"
        self.doubt(
            f"the {subject} ignored; say what a column is with {self.option(name, place)}, or "
            f"give {self.option('ignore', place)}"
        )
