"""Make the example files: `python examples/make.py [FOLDER]`."""

import math
import random
import sys
import tempfile
from pathlib import Path

import fapcore

SITES = [
    "Harbour",
    "Ridge",
    "Airfield",
    "Mill",
    "Quarry",
    "Bridge",
    "Summit",
    "Depot",
    "Ferry",
    "Tower",
]
LATER_ROWS = """\
Summit-3,Summit-1,15,,
Summit-3,Summit-2,15,,
Summit-3,Depot-1,2,,
,,,blocked,300
"""
# The offset of each type of constraint, and the km within which it holds.
REACHES = {"CO": (0, 150), "ADJ-1": (-1, 55), "ADJ+1": (1, 55)}


def make_examples(folder: Path) -> None:
    fapcore.write(fapcore.generate(12, 8, seed=1, degree=11), folder / "tactical-12.ctr")
    fapcore.write(fapcore.generate(200, seed=1, planted=True), folder / "tactical-200.ctr")
    make_network(folder)
    make_television(folder / "television")


def make_network(folder: Path) -> None:
    """A generated scenario as a planner would keep it, with each link named after its site."""
    problem = fapcore.generate(30, 16, seed=1, degree=8, planted=True)
    with tempfile.TemporaryDirectory() as scratch:
        fapcore.write(problem, Path(scratch, "network.ctr"))
        rows = [line.split() for line in Path(scratch, "network.ctr").read_text().splitlines()]
    co_site = {(a, b) for a, b, separation in rows if float(separation) > 10}
    names, sites, first, count = {}, iter(SITES), None, 0
    for link in problem.links:
        if (first, link) not in co_site:
            site, first, count = next(sites), link, 0
        count += 1
        names[link] = f"{site}-{count}"
    lines = [f"{names[a]},{names[b]},{separation}\n" for a, b, separation in rows]
    (folder / "network.csv").write_text("link_a,link_b,separation\n" + "".join(lines))
    later = "link_a,link_b,separation,type,frequency\n" + "".join(lines).replace("\n", ",,\n")
    (folder / "network-later.csv").write_text(later + LATER_ROWS)
    (folder / "frequencies.txt").write_text("".join(f"{f}\n" for f in problem.frequencies))


def make_television(folder: Path) -> None:
    """Stations at random places, each with most of eight channels, in the FCC's two files."""
    draw = random.Random(5)
    places = {1001 + i: (300 * draw.random(), 200 * draw.random()) for i in range(12)}
    domains = {station: [c for c in range(14, 22) if draw.random() > 0.12] for station in places}
    pairs = []
    for station, channels in domains.items():
        for kind, (offset, reach) in REACHES.items():
            near = [x for x in places if 0 < math.dist(places[x], places[station]) < reach]
            for channel in channels:
                if peers := [x for x in near if channel + offset in domains[x]]:
                    pairs.append([kind, channel, channel + offset, station, *peers])
    listed = [["DOMAIN", station, *channels] for station, channels in domains.items()]
    folder.mkdir(exist_ok=True)
    for name, rows in ("Domain.csv", listed), ("Interference_Paired.csv", pairs):
        (folder / name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


if __name__ == "__main__":
    make_examples(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
