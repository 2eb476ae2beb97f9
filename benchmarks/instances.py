"""Where the benchmarks' problems come from."""

import argparse
import os
from pathlib import Path

import fapcore

DATA = Path(os.environ.get("FAPCORE_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))

_PUBLIC = {
    "a29": ("tactical/a29.ctr", None),
    "b04": ("tactical/b04.ctr", None),
    "b05": ("tactical/b05.ctr", None),
    "b07": ("tactical/b07.ctr", None),
    "b08": ("tactical/b08.ctr", None),
    "b09": ("tactical/b09.ctr", None),
    "graph11": ("calma/graph11", None),
    "Test282": ("fixed-spectrum/Test282.ctr.txt", 61),
    "95-17": ("fixed-spectrum/95-17.ctr.txt", 15),
    "P06-5": ("fixed-spectrum/P06-5.ctr.txt", 11),
    "K": ("cost259/K.scen", None),
    "scen08": ("calma/scen08", None),
    "GSM2-272": ("fixed-spectrum/GSM2-272.ctr.txt", 39),
    "siemens1": ("cost259/siemens1.scen", None),
}
# Stand-ins for where there is no data folder: links, frequencies, degree, and whether planted.
GENERATED = {
    "planted-200": (200, 40, 30, True),
    "planted-1000": (1000, 80, 30, True),
    "crowded-200": (200, 40, 50, False),
    "crowded-1000": (1000, 40, 40, False),
}


def public_path(name: str) -> Path:
    """A public instance's file. If it is missing, the error is the one that makes asv skip."""
    path = DATA / _PUBLIC[name][0]
    if not path.exists():
        raise NotImplementedError("set FAPCORE_DATA to the folder of public instances")
    return path


def load(name: str) -> fapcore.Problem:
    """A public instance or a generated scenario."""
    if name in GENERATED:
        links, frequencies, degree, planted = GENERATED[name]
        return fapcore.generate(links, frequencies, seed=1, degree=degree, planted=planted)
    return fapcore.read(public_path(name), channels=_PUBLIC[name][1])


def experiment_parser(
    name: str, description: str | None, *, runs: bool = True
) -> argparse.ArgumentParser:
    """The arguments of an experiment on a data folder, and those for long `runs`."""
    parser = argparse.ArgumentParser(f"python -m benchmarks.{name}", description=description)
    add = parser.add_argument
    add("data", nargs="?", type=_folder, default=DATA, help="the folder of public instances")
    add("--rows", nargs="+", default=[""], metavar="PATTERN", help="parts of instances' names")
    if runs:
        add("--jobs", type=int, default=1, help="runs side by side (default 1)")
        add("--output", type=Path, default=Path("build", name), help="folder (default %(default)s)")
    return parser


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)
