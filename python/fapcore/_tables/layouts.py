"""Every table that fapcore reads, and its columns. This is the one place that declares them.

The matcher binds headers by these, the ledger names columns by them, and the manual's tables of
columns are made from them by `scripts/column_tables.py`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fapcore._tables import kinds


@dataclass(frozen=True, eq=False)
class Field:
    """A column. The texts from `aliases` to `hints` are lists of words, parted by spaces.

    Patterns are matched against the header in lower case, with spaces for its punctuation.
    """

    name: str
    kind: kinds.Kind
    holds: str  # for the manual
    called: str = ""  # other headers for the manual, parted by semicolons; a test tries each
    aliases: str = ""  # whole headers, as `keyword` gives them
    keys: str = ""  # words that name it
    company: str = ""  # words that may stand beside those
    weak: str = ""  # key words that count only where no header fits better
    maybe: str = ""  # key words that count only where the cells agree
    hints: str = ""  # words that make a near miss of any header
    pattern: str = ""  # further whole headers
    last: str = ""  # a pattern for those that are the last resort
    needs: str = ""  # a pattern that any header must hold
    captions: str = ""  # a pattern for what a title calls these values when it states their unit
    lacking: str = ""  # what follows if it is missed. With this, a near miss is a doubt
    many: bool = False  # it may be spread over several columns

    def but(self, name: str = "", **changes: Any) -> Field:
        return replace(self, name=name or self.name, **changes)


@dataclass(frozen=True, eq=False)
class Layout:
    """A table. Any one of the `required` sets of columns makes its header."""

    name: str
    fields: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]
    files: str = ""  # what else its file or sheet may be called, as `keyword` gives it
    is_short: bool = True  # it needs so few columns that a row of labels may pass for its header
    carries: bool = False  # columns that mean nothing here are kept, and not ignored

    @cached_property
    def named(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @property
    def file_names(self) -> tuple[str, ...]:
        return self.name, *self.files.split()


FILLERS = "the of in for per is id ids name label no nr num number code value ref"
# A header with one of these is about something else, whatever key word it has besides.
OTHER_MATTERS = (
    "max maximum actual measured obtained achieved lat latitude lon long longitude x y height "
    "power azimuth angle angular geographic geographical physical spatial ground time date width "
    "bandwidth band count ratio margin total error tolerance duplex list plan table group reuse "
    "owner note notes"
)
# Under one of these, small numbers or yes and no only describe a link, and raise no doubt.
DESCRIPTIONS = (
    "id index serial asset order row azimuth az azi bearing direction tilt downtilt etilt mtilt "
    "beamwidth height altitude elevation agl asl floor floors level storey sector power eirp erp "
    "gain loss year date day time age tac lac rac bsic ncc bcc mcc mnc ci cid eci rsi prach cc "
    "rack slot port vlan room zone area region district hall stage building seats users clients "
    "traffic polarization polarisation pol tone ctcss dcs nac color colour indoor outdoor dfs poe "
    "battery model make vendor owner version firmware phone note notes comment comments remark "
    "remarks description length distance population mimo technology generation bank signal limit"
)
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "reason")

_THINGS = (
    "link links site sites cell cells tx transmitter transmitters station stations stn node vertex "
    "radio net network sector carrier trx ap access point device equipment repeater bts base enb "
    "gnb emitter mic microphone antenna tower mast beam unit terminal system assignment request "
    "call sign callsign end endpoint item location sender zelle standort emetteur cellule liaison "
    "celda enlace estacion emisor transmisor"
)
_FREQUENCY = "frequency frequencies freq freqs frq f frequenz frequenzen frequence frecuencia"
_CHANNEL = "channel channels chan ch arfcn earfcn uarfcn nrarfcn bcch kanal canal"
_SPECTRUM = "frequency frequencies freq freqs channel channels"
_LEAST = "min minimum minimal minimale minima least mindest required requirement req reqd needed"
_COORDINATE = "coordinate coordinates coord pos position site tx gps wgs 84 decimal dd dms utm"
_LEVEL = "level value cost weight penalty interference probability prob channel traffic erl area"
_OF_FREQUENCIES = "frequency|frequencies|channels|ranges?|bands?"
_UNIT = r"(?: (?:in )?[kmg]?hz)?"
_COUNTED = "channel|chan|frequenc|freq|carrier|trx|tx|transmitter|mic|radio|unit|pack|device|link"

_NAME = Field(
    "link", kinds.NAME, "a label", "Name; Cell; AP; Call sign",
    aliases="links linkid linkname label name id carrier trx",
    keys=_THINGS,
    company="serving source identifier",
    last="e ?cell ?id|eci|e?cgi|nci",
)  # fmt: skip
_FIRST_LINK = Field(
    "link_a", kinds.LINK, "a link", "Site A; Tx1; From; Serving cell",
    aliases="link1 a from source cella cell1 firstlink fromlink",
    keys="a 1 i u one first 1st from source src origin serving server wanted left von "
    "interfered local primary",
    company=_THINGS,
    weak=_THINGS + " victim affected",
)  # fmt: skip
_SECOND_LINK = Field(
    "link_b", kinds.LINK, "another", "Site B; Tx2; To; Neighbour; Interferer",
    aliases="link2 b to target cellb cell2 secondlink tolink",
    keys="b 2 j v two second 2nd to target tgt dst dest destination neighbour neighbours neighbor "
    "neighbors neighbouring neighboring nbr ncell adjacent adj other peer partner interferer "
    "interfering aggressor unwanted conflicting conflicts rx receiver right nach nachbar voisin "
    "heard interferes related remote secondary",
    company=_THINGS + " with",
    weak="victim affected",
)  # fmt: skip
_SEPARATION = Field(
    "separation", kinds.GAP, "the gap asked for", "Gap; Spacing; Offset; Guard band",
    aliases="sep gap spacing minseparation minimumseparation mingap",
    keys="separation separations sep gap spacing offset guard guardband delta δ δf df deltaf diff "
    "difference apart protection frequenzabstand kanalabstand mindestabstand ecart espacement "
    "separacion",
    company=f"{_LEAST} {_FREQUENCY} {_CHANNEL} carrier band spectral constraint",
    weak="distance dist abstand distancia",
    captions="separations?|spacings?|gaps?",
)  # fmt: skip
_TYPE = Field(
    "type", kinds.WORD, "what the row means; see the table of types", "Kind",
    aliases="kind constrainttype", keys="type kind", company="constraint rule row",
)  # fmt: skip
_WEIGHT = Field(
    "weight", kinds.NUMBER, "what breaking it costs; `hard` makes it so", "Cost; Price; Penalty",
    aliases="cost price penalty",
    keys="weight weights weighting wt cost price penalty gewicht poids peso",
    company="constraint violation soft factor if broken violated",
)  # fmt: skip
_HARD = Field(
    "hard", kinds.HARDNESS,
    "`yes` or `hard`, `no` or `soft`. Any column of just `hard` and `soft` is this one",
    "Hard/Soft; Mandatory",
    aliases="ishard mandatory",
    keys="hard hardness mandatory compulsory strict",
    company="soft or optional constraint rule flag y n",
    maybe="required must enforced binding",
)  # fmt: skip
_SOFT = Field(
    "soft", kinds.WORD, "the opposite", "Optional",
    keys="soft optional", company="constraint rule flag y n",
)  # fmt: skip
_MODULO = Field(
    "modulo", kinds.NUMBER, "for the type `modulo`", "Mod",
    aliases="mod modulus", keys="modulo modulus mod", company="pci",
)  # fmt: skip
_LISTED = Field(
    "frequency", kinds.LISTED, "a frequency, a range or several", "Centre frequency; MHz; Channel",
    aliases="frequencies freq f mhz khz ghz hz assignedfrequency",
    keys=_FREQUENCY + " centre center",
    company=f"{_CHANNEL} assigned allocated planned proposed new old current present carrier tx "
    "transmit operating nominal available allowed usable candidate downlink dl uplink ul rf range "
    "ranges central list",
    weak=_CHANNEL,
    last="pci|psc|physical ?cell ?id(?:entity)?",
    captions=_OF_FREQUENCIES,
)  # fmt: skip
_EDGE = f"{_FREQUENCY} {_CHANNEL} band range edge limit bound tuning"
_FROM = Field(
    "from", kinds.LISTED, "the low end of a range", "Start; Lower; Min frequency",
    keys="from start begin first low lower lowest min minimum fmin flow fstart von",
    company=_EDGE,
    captions=_OF_FREQUENCIES,
)  # fmt: skip
_TO = _FROM.but(
    "to", holds="its high end", called="Stop; Upper; Max frequency",
    keys="to stop end last high higher upper highest max maximum fmax fhigh fstop fend bis",
)  # fmt: skip
_STEP = Field(
    "step", kinds.GAP, "its step", "Raster; Spacing",
    keys="step steps raster spacing increment interval grid fstep schritt",
    company=f"{_FREQUENCY} {_CHANNEL} size tuning",
    captions="steps?|raster",
)  # fmt: skip
_SITE = Field(
    "site", kinds.CLASS, "for rules `among` a site. A link with none is a site of its own",
    "Location; Tower; Stage",
    aliases="sitename siteid enodeb gnodeb enodebid gnodebid cosite bts btsid btsname",
    keys="site location tower mast venue stage room platform vehicle standort emplacement sitio",
    company="base tx",
    hints="site zone area station building hall studio floor rack enb gnb nodeb place",
)  # fmt: skip
_GROUP = Field(
    "group", kinds.CLASS, "for rules on a group; failing this, the column that has their groups",
    "Class; Category",
    keys="group class category layer gruppe groupe grupo", company="link cell device equipment",
)  # fmt: skip
_DEMAND = Field(
    "demand", kinds.COUNT,
    "makes the row a cell of that many links, `LINK#1`, `LINK#2`, …, which always differ",
    "Carriers; TRXs; Quantity; No. of channels",
    aliases="carriers trxs numtrx ntrx trxcount numberoftrx numberofchannels channelcount "
    "channelsneeded channelsrequired requiredchannels numchannels nchannels numberoffrequencies",
    keys="demand demands carriers trxs count quantity qty bedarf anzahl demande",
    company=f"{_SPECTRUM} carrier trx required needed n",
    maybe="trx needed required",
    hints="demand carriers trx trxs quantity qty many",
    pattern=rf"(?:#|nos?|nr|nb|num|number|count|qty|how many) ?(?:of )?(?:trx|(?:{_COUNTED})\w*s)",
    lacking="each row is one link",
)  # fmt: skip
_WIDTH = Field(
    "width", kinds.GAP, "for `guard` rules, and for what a link hears of a scan", "Bandwidth",
    keys="width bandwidth bw bandbreite",
    hints="width bandwidth bw",
    company="channel chan ch occupied necessary emission carrier",
    captions="(?:band)?widths?",
)  # fmt: skip
_PRESENT = _LISTED.but(
    kind=kinds.FREQUENCY, holds="its present one; a cell lists one for each carrier",
    called="Channel; BCCH; PCI",
    aliases="freq f mhz khz ghz hz outputfrequency",
    company=f"{_LISTED.company} existing initial original",
    hints="frequency frequencies freq channel arfcn",
    lacking="no link is known to be on them",
)  # fmt: skip
_CARRIERS = Field(
    "carrier_frequencies", kinds.FREQUENCY, "a cell's further carriers, side by side",
    "TCH1; TCH2; Frequency 2",
    pattern=r"(?:tchs?(?: list| arfcns?)?|"
    rf"(?:tch|trx|carrier|arfcn|ch|chan|channel|f|freq|frequency) ?#? ?\d+){_UNIT}",
    captions=_OF_FREQUENCIES,
    many=True,
)  # fmt: skip
_OF_A_RANGE = "freq|hz|chan|tun|^f ?m"  # a plain "From" and "To" are more often a hop's two ends
_UNPINNED = "no link is pinned, and every link gets a frequency"

LINKS = Layout(
    "links",
    (
        _NAME.but(holds="a label. Failing this, the site, or the frequency, names the link"),
        _DEMAND,
        _SITE,
        _GROUP,
        Field(
            "lat", kinds.ANGLE, "[a place](#coordinates), with `lon`", "Latitude",
            keys="lat latitude breitengrad latitud", company=f"{_COORDINATE} n s north south",
            hints="lat latitude",
        ),
        Field(
            "lon", kinds.ANGLE, "its longitude", "Longitude",
            keys="lon long lng longitude langengrad longitud",
            company=f"{_COORDINATE} e w east west",
            hints="lon longitude",
        ),
        Field(
            "position", kinds.POSITION, "both in one cell", "Coordinates; WKT",
            aliases="coordinates coords latlon latlong latlng lat,lon lat,long lat,lng lat/lon "
            "lat/long lon,lat lon/lat lonlat latitude,longitude latitude/longitude "
            "longitude,latitude gps gpscoordinates geometry wkt",
        ),
        Field(
            "x", kinds.LENGTH, "a place on a plane, with `y`", "Easting",
            keys="x easting eastings rechtswert", company=_COORDINATE,
            captions="coordinates|positions|x and y",
        ),
        Field(
            "y", kinds.LENGTH, "its northing", "Northing",
            keys="y northing northings hochwert", company=_COORDINATE,
            captions="coordinates|positions|x and y",
        ),
        _WIDTH.but(lacking="no link has a width"),
        Field(
            "frequencies", kinds.RANGES,
            "[its own](#frequencies): `470:494:0.025, 502:526:0.025` or `1, 6, 11`. `Range` and "
            "`Band` are this column if they hold ranges on offer",
            "Allowed; Tuning range",
            aliases="freqs frequencyrange frequencylist channellist channelrange",
            keys="allowed available permitted usable candidate candidates domain tuning",
            company=f"{_SPECTRUM} range ranges list own",
            maybe="range ranges band bands tunable tunes spectrum block rf",
            hints="frequencies channels",
            captions=_OF_FREQUENCIES,
            lacking="no link is kept to them",
        ),
        _FROM.but(holds="the low end of its own range", called="Min frequency", needs=_OF_A_RANGE),
        _TO.but(called="Max frequency", needs=_OF_A_RANGE),
        _STEP.but(aliases="channelspacing", keys="step raster increment fstep", called="Raster"),
        _PRESENT,
        _CARRIERS,
        Field(
            "fixed", kinds.PIN,
            "`yes`: it stays on `frequency`, which may be off the raster. `Lock`, `Keep` and `Do "
            "not change` are this column if they hold yes and no, and so is a status of `fixed`",
            "Locked; Pinned",
            aliases="fixed? locked?",
            keys="fixed locked frozen pinned fest",
            company="y n flag",
            maybe="lock pin fix freeze keep static retain immovable unchangeable",
            last=r"(?:do ?n[o ]?t|must ?not|can ?not|no|never) ?(?:change|move|retune|touch)s?",
            hints="fixed locked frozen pinned lock pin keep hold movable",
            lacking=_UNPINNED,
        ),
        Field(
            "movable", kinds.ANSWER, "the opposite",
            maybe="movable moveable retunable changeable move change retune", company="can may y n",
            needs="able|can|may",
        ),
        Field(
            "fixed_frequency", kinds.FREQUENCY, "`frequency` and `fixed` in one", "Locked channel",
            keys="fixed locked frozen pinned", company=f"{_PRESENT.company} {_FREQUENCY} pci",
            needs=r"fre?q|chan|arfcn|bcch|pci|\bch\b",
            captions=_OF_FREQUENCIES,
        ),
        Field(
            "price", kinds.NUMBER, "what leaving `frequency` costs", "Change cost",
            aliases="changecost retunecost retuningcost costofchange costtochange movecost "
            "costtomove costtoretune changepenalty",
            keys="price", company="change retune retuning move to",
            lacking="retuning is free",
        ),
        Field(
            "priority", kinds.NUMBER, "what serving each of its links is worth; 1 if empty",
            "Importance",
            keys="priority prio importance prioritat priorite", company="link", hints="priority",
            lacking="all links are worth the same",
        ),
        Field(
            "offset", kinds.GAP,
            "[a repeater](shows.md#margins-filters-and-repeaters) listens at `frequency` plus this",
            "Repeater offset; Shift",
            aliases="repeateroffset duplexoffset inputoffset offsetfrequency shift repeatershift",
        ),
        Field(
            "duplex", kinds.WORD, "its sign, as in CHIRP: `+`, `-`, `split`, or `off` or empty",
            "Offset direction", aliases="offsetdirection shiftdirection dup",
        ),
        Field(
            "neighbours", kinds.LINKS, "[its neighbours](#neighbours), as in `B; C`",
            hints="neighbours neighbors neighbour neighbor",
            lacking="they are no neighbours",
        ),
    ),
    required=(("link",), ("site",)),
    files="link transmitters cells sites stations radios",
    carries=True,
)  # fmt: skip
RULES = Layout(
    "rules",
    (
        _TYPE.but(aliases="kind ruletype constrainttype", weak="rule"),
        Field(
            "among", kinds.WORD,
            "`all` (the default), `cell`, `site`, `neighbours`, or `second-neighbours`: two cells "
            "with a neighbour in common. `all` and `site` include a cell's own carriers",
            "Scope; Applies to",
            aliases="amongst scope between appliesto applyto relation",
        ),
        _GROUP.but(
            holds="one link of a pair is from this group, or from one of `a; b`; `*` is any. It "
            "makes a rule's products",
            called="Group A",
            aliases="groupa group1 fromgroup firstgroup",
        ),
        Field(
            "other_group", kinds.CLASS,
            "the other is from this, and suffers them; by default `group`", "Group B",
            aliases="groupb group2 togroup secondgroup otherclass against",
        ),
        Field("links", kinds.WORD, "only these, as in `a; b; c`", "Members", aliases="members"),
        Field(
            "same", kinds.WORD,
            "columns of `links`, as `EARFCN` or `Zone; Day`: only links that share a value in "
            "each. A link may list several with `;`, and an empty cell meets all",
            "Sharing", aliases="sharing samecolumn samecolumns",
        ),
        Field(
            "within", kinds.LENGTH, "only pairs closer than this", "Radius; Reuse distance",
            aliases="closerthan",
            keys="within radius reuse distance dist range",
            company="max maximum min minimum",
            captions="distances?|within|radius|radii|lengths?",
        ),
        _SEPARATION.but(
            holds="the gap asked for, or the column of `links` that has [each one's own]"
            "(shows.md#margins-filters-and-repeaters)",
            aliases="sep gap spacing margin", weak="", called="Gap; Spacing; Margin",
        ),
        Field(
            "filter", kinds.GAP,
            "a number or a column of `links`: only transmitters within this of a victim make "
            "products on it",
            "Front end", aliases="frontend inputfilter filterwindow",
        ),
        _MODULO,
        _WEIGHT,
        _HARD,
        _SOFT,
        Field(
            "falloff", kinds.NUMBER, "divides the weight by max(distance, 1) to this power",
            "Exponent",
            aliases="exponent decay pathlossexponent falloffexponent",
        ),
    ),
    required=(("type",), ("separation",)),
    files="rule",
)  # fmt: skip
CONSTRAINTS = Layout(
    "constraints",
    (
        _FIRST_LINK,
        _SECOND_LINK,
        _SEPARATION,
        _TYPE,
        _WEIGHT,
        _HARD,
        _SOFT,
        _LISTED.but(holds="for the types that concern one link", called="Freq; Channel"),
        Field(
            "link_c", kinds.LINK, "the third link of a triple or a product", "Link 3",
            aliases="link3", keys="c 3 third 3rd", company=_THINGS,
        ),
        Field("lambda", kinds.NUMBER, "a triple's first multiple; 1 if empty", aliases="lam λ"),
        Field("mu", kinds.NUMBER, "its second", aliases="μ"),
        Field("victim", kinds.LINK, "the link that a product must miss", aliases="victimlink"),
        _MODULO,
        Field(
            "frequency_a", kinds.LISTED, "in a `channel-pair`, that of `link_a`", "Channel 1",
            pattern=f"(?:frequency|freq|f|channel|chan|ch) ?#?[a1]{_UNIT}",
        ),
        Field(
            "frequency_b", kinds.LISTED, "that of `link_b`", "Channel 2",
            pattern=f"(?:frequency|freq|f|channel|chan|ch) ?#?[b2]{_UNIT}",
        ),
    ),
    required=(
        ("link_a", "link_b", "separation"),
        ("link_a", "link_b", "modulo"),
        ("link_a", "link_b", "frequency_a", "frequency_b"),
    ),
    files="constraint separations",
    is_short=False,
)  # fmt: skip
INTERFERENCE = Layout(
    "interference",
    (
        _FIRST_LINK.but(
            "link", holds="who suffers", called="Victim; Serving cell",
            aliases="linka link1 from source victim name id",
        ),
        _SECOND_LINK.but(
            "interferer", holds="from whom", called="Neighbour; Aggressor",
            aliases="linkb link2 to target heard",
        ),
        Field(
            "adj", kinds.LEVEL, "the cost one channel apart", "Adjacent",
            aliases="adjacent adjacentchannel adjchannel aci c/a ca",
            keys="aci adj adjacent",
            company=f"{_LEVEL} rssi signal",
            captions="levels?|interference",
        ),
        Field(
            "co", kinds.LEVEL, "the cost on the same channel", "Co-channel; RSSI (dBm)",
            aliases="cochannel cci dbm rxpower receivedpower rxlevel",
            keys="co cci cochannel interference rssi rsrp rxlev signal level",
            company=f"{_LEVEL} strength received power",
            weak="weight cost penalty value power",
            captions="levels?|interference",
        ),
    ),
    required=(("link", "interferer", "co"), ("link", "interferer", "adj")),
    files="interferences interferencematrix",
)  # fmt: skip
NEIGHBOURS = Layout(
    "neighbours",
    (_FIRST_LINK, _SECOND_LINK, _WEIGHT.but(holds="what sharing a frequency costs; else hard")),
    required=(("link_a", "link_b"),),
    files="neighbors neighbourlist neighborlist adjacencies",
)
NOISE = Layout(
    "noise",
    (
        _LISTED.but(holds="frequencies or ranges. A range with no step is all that lies in it"),
        _FROM,
        _TO,
        _WIDTH.but(holds="widens a single `frequency` to this"),
        _WEIGHT.but(
            kind=kinds.LEVEL, holds="the price of being there; with none, a link may not be",
            aliases="cost price penalty dbm", weak="noise level rssi power",
            captions="levels?|noise",
        ),
        _NAME.but(kind=kinds.LINK, holds="who pays; by default all", called="Cell"),
        _GROUP.but(holds="or the group that does"),
    ),
    required=(("frequency",), ("from", "to")),
)  # fmt: skip
FREQUENCIES = Layout(
    "frequencies",
    (
        _LISTED.but(last=f"{_LISTED.last}|ranges?{_UNIT}"),
        _FROM,
        _TO,
        _STEP,
        Field(
            "available", kinds.WORD, "yes or no, or words such as `free` and `reserved`",
            "Usable; Status",
            aliases="use use? ok ok?",
            keys="availability available avail usable useable allowed permitted free enabled "
            "licensed",
            company="use y n yes",
            weak="status state",
        ),
        Field(
            "blocked", kinds.WORD, "the opposite", "Excluded; Reserved",
            aliases="notavailable notallowed notusable donotuse",
            keys="blocked barred excluded forbidden prohibited unavailable reserved taboo occupied "
            "withdrawn unusable disabled",
            company="y n yes",
        ),
    ),
    required=(("frequency",), ("from", "to")),
    files="frequency channels spectrum",
    is_short=False,
)  # fmt: skip
SCAN = Layout(
    "scan",
    (
        _LISTED.but(
            holds="a point of the sweep", company=f"{_LISTED.company} scan sweep bin trace marker",
            last=r"(?!.*(?:bw|width|span|step)).*(?:freq|\b[kmg]?hz\b).*",
        ),
        Field(
            "level", kinds.LEVEL, "what was heard there; of several traces, the loudest counts",
            "Amplitude (dBm); RSSI; Max hold",
            pattern=r"(?!.*(?:%|freq|hz|limit|thresh|\bref|snr|margin|gain|atten|qual)).*(?:level|"
            r"ampl|power|rssi|signal|strength|magnitude|noise|peak|db|trace|live|hold|\bm(?:ax|in)|\bav).*",
            captions="levels?|amplitudes?|power|rf ?unit|y.unit",
            many=True,
        ),
    ),
    required=(("frequency", "level"),),
    files="noise",
    is_short=False,
)  # fmt: skip
PLAN = Layout(
    "plan",
    (
        _NAME,
        _SITE.but(kind=kinds.NAME, holds="names the link, if nothing else does", called="Tower"),
        _DEMAND.but(holds="a cell's number of carriers", maybe="", lacking=""),
        _PRESENT.but(
            holds="its frequency; empty if it is not served",
            aliases=_LISTED.aliases,
            lacking="they are not the plan",
        ),
        _CARRIERS,
    ),
    required=tuple((a, b) for a in ("link", "site") for b in ("frequency", "carrier_frequencies")),
    is_short=False,
)  # fmt: skip

# In a network, a table of constraints may be all of rows that need no separation.
_TYPED = replace(CONSTRAINTS, required=(*CONSTRAINTS.required, ("link_a", "link_b", "type")))
NETWORK = {table.name: table for table in (LINKS, RULES, _TYPED, INTERFERENCE, NEIGHBOURS, NOISE)}
LAYOUTS = {**NETWORK, **{table.name: table for table in (FREQUENCIES, SCAN, PLAN)}}
