"""Building a network from a list of sites and distance rules."""

import math
from pathlib import Path

import numpy as np

import fapcore
from benchmarks.instances import data_path

SIZES = (10_000, 100_000)
REUSE_KM = 10
NEAR_SITES = 40  # within the reuse distance of each, which makes 20 pairs a site
KM_A_DEGREE = 111.2


def write_network(sites: int, folder: Path) -> None:
    """Sites at one density whatever their number, on both sides of the date line."""
    side = math.sqrt(sites * math.pi * REUSE_KM**2 / NEAR_SITES) / KM_A_DEGREE
    lats, lons = np.random.default_rng(1).uniform(-side / 2, side / 2, (2, sites))
    places = enumerate(zip(lats, lons % 360 - 180, strict=True))
    rows = "".join(f"s{number},{lat:.5f},{lon:.5f}\n" for number, (lat, lon) in places)
    folder.mkdir(exist_ok=True)
    (folder / "links.csv").write_text("link,lat,lon\n" + rows)
    (folder / "frequencies.csv").write_text("frequency\n1:60\n")
    (folder / "rules.csv").write_text(
        f"type,within (km),separation\nseparation,{REUSE_KM},1\nseparation,{REUSE_KM / 3:.1f},2\n"
    )


class Sites:
    """Two distance rules; the larger network has about 2 million pairs."""

    params = SIZES
    param_names = ("sites",)
    timeout = 300

    def setup_cache(self) -> None:
        for sites in SIZES:
            write_network(sites, Path(f"sites-{sites}"))

    def time_read(self, sites: int) -> None:
        fapcore.read(f"sites-{sites}")

    def peakmem_read(self, sites: int) -> None:
        fapcore.read(f"sites-{sites}")


class Planned:
    """Networks of interference, of cell identities and of microphones."""

    params = ("gsm-K", "pci-2100", "venue-100")
    param_names = ("network",)

    def setup(self, network: str) -> None:
        self.folder = data_path(f"networks/{network}")

    def time_read(self, network: str) -> None:
        fapcore.read(self.folder)


class ManyRules:
    """A rule for each listed pair of links. Time should grow in proportion."""

    params = (1_600, 16_000)
    param_names = ("rules",)

    def setup(self, rules: int) -> None:
        self.links = [f"L{number}" for number in range(rules // 5)]
        pairs = np.random.default_rng(1).integers(1, len(self.links), rules).tolist()
        members = [
            f"L{k % len(self.links)}; L{(k + step) % len(self.links)}"
            for k, step in enumerate(pairs)
        ]
        self.rules = {"links": members, "separation": 2}

    def time_read(self, rules: int) -> None:
        fapcore.Problem.from_tables(links=self.links, rules=self.rules, channels=10)


class PricedScan:
    """A scan of 8,961 points that prices every channel. Memory should not grow with the links."""

    params = (200, 2_000)
    param_names = ("links",)

    def peakmem_read(self, links: int) -> None:
        points = np.arange(8_961)
        scan = {"frequency (MHz)": 470 + points / 40, "level (dBm)": -100 + points * 7 % 40}
        fapcore.Problem.from_tables(links=range(links), frequencies="470:694:0.025MHz", noise=scan)
