"""The tables of a network: their names, their columns, and telling them by their headers."""

from __future__ import annotations

import re
from dataclasses import replace

from fapcore._formats.constraints.layout import LAYOUT, MODULO
from fapcore._tables import units, vocabulary
from fapcore._tables.grid import Grid
from fapcore._tables.headers import Layout
from fapcore._tables.memory import Memory
from fapcore._tables.numbers import is_number
from fapcore._tables.split import HEAD_ROWS
from fapcore._tables.vocabulary import Fit, Term

# What a table's file or sheet may be called, as `keyword` gives it. Its own name comes first.
NAMES = {
    "links": ("links", "link", "transmitters", "cells", "sites", "stations", "radios"),
    "rules": ("rules", "rule"),
    "constraints": ("constraints", "constraint", "separations"),
    "interference": ("interference", "interferences", "interferencematrix"),
    "neighbours": ("neighbours", "neighbors", "neighbourlist", "neighborlist", "adjacencies"),
    "noise": ("noise",),
    "frequencies": ("frequencies", "frequency", "channels", "spectrum"),
}

_SPECTRAL = (units.FREQUENCY, units.CHANNEL_COUNT)
_GROUND = (units.LENGTH,)
_FREQUENCIES = "frequency frequencies freq freqs channel channels"
_COORDINATE = "coordinate coordinates coord pos position site tx gps wgs 84 decimal dd dms utm"

_SITE = Term(
    aliases="sitename siteid enodeb gnodeb enodebid gnodebid cosite bts btsid btsname",
    keys="site location tower mast venue stage room platform vehicle standort emplacement sitio",
    company="base tx",
)
_GROUP = Term(
    keys="group class category layer gruppe groupe grupo", company="link cell device equipment"
)
_DEMAND = Term(
    aliases="carriers trxs numtrx ntrx trxcount numberoftrx numberofchannels channelcount "
    "channelsneeded channelsrequired requiredchannels numchannels nchannels numberoffrequencies",
    keys="demand demands carriers trxs count quantity qty bedarf anzahl demande",
    company=f"{_FREQUENCIES} carrier trx required needed n",
)
_OWN_FREQUENCIES = Term(
    aliases="freqs frequencyrange frequencylist channellist channelrange",
    keys="allowed available permitted usable candidate candidates domain tuning",
    company=f"{_FREQUENCIES} range ranges list own",
    quantities=_SPECTRAL,
)
_NUMBERED_NEIGHBOUR = re.compile(r"(?i)(?:neighbou?r|nbr|ncell)[ _#]*\d+")
_LEVEL = "level value cost weight penalty interference probability prob channel traffic erl area"


class TableLayout(Layout):
    """A table that needs so few columns that a row of labels may pass for its header."""

    def find(self, grid: Grid) -> int | None:
        """The row above the numbers that names the most columns, most surely."""
        if isinstance(grid.source, Memory):
            return 0 if len(grid) and self.is_header(grid.row(0)) else None
        merits: dict[int, tuple[int, int]] = {}
        for top in range(min(len(grid), HEAD_ROWS)):
            row = grid.row(top)
            if merits and any(map(is_number, row)):
                break
            is_label = len(row) == 1 and bool(merits) and top - 1 not in merits
            if not is_label and self.is_header(row):
                fits = [how for how, _ in self.matches(row).values()]
                # Labels such as "A,B" may fit better than the "Cell,Neighbour" above them.
                is_plain = len(fits) > 1 and Fit.LOOSE not in fits
                merits[top] = len(fits), 0 if is_plain else -1 - sum(fits)
        return max(merits, key=merits.__getitem__, default=None)


LINKS = TableLayout(
    "links",
    {
        "link": vocabulary.LINK,
        "demand": _DEMAND,
        "site": _SITE,
        "group": _GROUP,
        "lat": Term(keys="lat latitude breitengrad latitud", company=f"{_COORDINATE} n s north"),
        "lon": Term(
            keys="lon long lng longitude langengrad longitud",
            company=f"{_COORDINATE} e w east west",
        ),
        "position": Term(
            aliases="coordinates coords latlon latlong latlng lat,lon lat,long lat,lng lat/lon "
            "lat/long lon,lat lon/lat lonlat latitude,longitude latitude/longitude "
            "longitude,latitude gps gpscoordinates geometry wkt"
        ),
        "x": Term(keys="x easting eastings rechtswert", company=_COORDINATE, quantities=_GROUND),
        "y": Term(keys="y northing northings hochwert", company=_COORDINATE, quantities=_GROUND),
        "width": Term(
            keys="width bandwidth bw bandbreite",
            company="channel occupied necessary emission carrier",
            quantities=_SPECTRAL,
        ),
        "frequencies": _OWN_FREQUENCIES,
        "frequency": replace(
            vocabulary.FREQUENCY,
            aliases="freq f mhz khz ghz hz outputfrequency",
            company=f"{vocabulary.FREQUENCY.company} existing initial original",
        ),
        "fixed": Term(
            aliases="fixed? locked?", keys="fixed locked frozen pinned fest", company="y n flag"
        ),
        "price": Term(
            aliases="changecost retunecost retuningcost costofchange costtochange movecost "
            "costtomove costtoretune changepenalty",
            keys="price",
            company="change retune retuning move to",
        ),
        "priority": Term(keys="priority prio importance prioritat priorite", company="link"),
    },
    required=(("link",), ("site",)),
)
RULES = TableLayout(
    "rules",
    {
        "type": replace(vocabulary.TYPE, aliases="kind ruletype constrainttype", weak="rule"),
        "among": Term(aliases="amongst scope between appliesto applyto relation"),
        "group": replace(_GROUP, aliases="groupa group1 fromgroup firstgroup"),
        "other_group": Term(aliases="groupb group2 togroup secondgroup otherclass against"),
        "within": Term(
            aliases="closerthan",
            keys="within radius reuse distance dist range",
            company="max maximum min minimum",
            quantities=_GROUND,
        ),
        "separation": replace(vocabulary.SEPARATION, aliases="sep gap spacing margin", weak=""),
        "modulo": MODULO,
        "weight": vocabulary.WEIGHT,
        "hard": vocabulary.HARD,
        "soft": vocabulary.SOFT,
        "falloff": Term(aliases="exponent decay pathlossexponent falloffexponent"),
        "links": Term(aliases="members"),
    },
    required=(("type",), ("separation",)),
)
INTERFERENCE = TableLayout(
    "interference",
    {
        "link": replace(vocabulary.FIRST_LINK, aliases="linka link1 from source victim name id"),
        "interferer": replace(vocabulary.SECOND_LINK, aliases="linkb link2 to target heard"),
        "adj": Term(
            aliases="adjacent adjacentchannel adjchannel aci c/a ca",
            keys="aci adj adjacent",
            company=f"{_LEVEL} rssi signal",
        ),
        "co": Term(
            aliases="cochannel cci dbm rxpower receivedpower rxlevel",
            keys="co cci cochannel interference rssi rsrp rxlev signal level",
            company=f"{_LEVEL} strength received power",
            weak="weight cost penalty value power",
        ),
    },
    required=(("link", "interferer", "co"), ("link", "interferer", "adj")),
)
NEIGHBOURS = TableLayout(
    "neighbours",
    {
        "link_a": vocabulary.FIRST_LINK,
        "link_b": vocabulary.SECOND_LINK,
        "weight": vocabulary.WEIGHT,
    },
    required=(("link_a", "link_b"),),
)
NOISE = TableLayout(
    "noise",
    {
        "frequency": vocabulary.FREQUENCY,
        "from": vocabulary.LOWEST,
        "to": vocabulary.HIGHEST,
        "weight": replace(
            vocabulary.WEIGHT, aliases="cost price penalty dbm", weak="noise level rssi power"
        ),
        "link": vocabulary.LINK,
        "group": _GROUP,
    },
    required=(("frequency",), ("from", "to")),
)
CONSTRAINTS = replace(LAYOUT, required=(*LAYOUT.required, ("link_a", "link_b", "type")))
LAYOUTS = {
    layout.table: layout for layout in (LINKS, RULES, CONSTRAINTS, INTERFERENCE, NEIGHBOURS, NOISE)
}


def is_wide_list(header: list[str]) -> bool:
    """Whether a cell's neighbours stand side by side, as in "Cell,Neighbour 1,Neighbour 2"."""
    numbered = [bool(_NUMBERED_NEIGHBOUR.fullmatch(title)) for title in header]
    return len(header) > 2 and not numbered[0] and all(numbered[1:])


def table_kind(header: list[str], columns: object, is_expected: bool = False) -> str | None:
    """The table other than constraints that surely has this header.

    Where a network `is_expected`, one column of links among unknown ones is enough.
    """
    titles = list(filter(None, header))
    sure = {
        name: {c: how for c, (how, _) in layout.told(columns).matches(header).items()}
        for name, layout in LAYOUTS.items()
    }
    sure = {name: {c: f for c, f in fits.items() if f != Fit.LOOSE} for name, fits in sure.items()}
    if LAYOUT.told(columns).is_header(header) or any(map(is_number, titles)):
        return None
    if is_wide_list(header):
        return "neighbours"
    links, measured = sure["links"], sure["interference"]
    if measured.get("interferer") == Fit.TOLD and INTERFERENCE.told(columns).is_header(header):
        return "interference"
    is_placed = links.keys() >= {"lat", "lon"} or links.keys() >= {"x", "y"}
    if sure["neighbours"].keys() >= {"link_a", "link_b"} and not is_placed:
        if len(sure["neighbours"]) == len(titles) and (is_expected or min(map(len, titles)) > 1):
            return "neighbours"
        is_measured = "adj" in measured or measured.get("co", Fit.WEAK) < Fit.WEAK
        if is_measured and measured.keys() >= {"link", "interferer"}:
            return "interference"
        return None
    if sure["rules"].keys() & {"type", "separation"} and len(sure["rules"]) > max(1, len(links)):
        return "rules"
    if {"frequency", "weight"} <= sure["noise"].keys() and len(sure["noise"]) == len(titles):
        return "noise"
    is_enough = is_expected or len(links) > 1 or len(titles) == 1
    return "links" if links.keys() & {"link", "site"} and is_enough else None
