"""`fapcore new`."""

from __future__ import annotations

import os
import shlex
import subprocess
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import click

from fapcore._cli import options, terminal
from fapcore._errors import InputError
from fapcore._files.atomic import save_together


class Template(NamedTuple):
    """A network in the folder `templates`, and the options that suit its first solve."""

    about: str
    options: tuple[str, ...] = ()


# Where some cost must remain, nothing else would stop the search early.
_BRIEFLY = ("--time-limit", "1")

TEMPLATES = {
    "tactical": Template("VHF nets at six sites, with co-site and distance rules"),
    "cellular": Template("GSM cells with demands, neighbours and measured interference", _BRIEFLY),
    "wifi": Template("access points on a floor plan, sharing three channels", _BRIEFLY),
    "repeaters": Template("new repeaters among those on the air, with reuse distances"),
    "microphones": Template("wireless microphones and in-ear monitors, free of intermodulation"),
    "fpv": Template("video channels for six drone pilots who fly together", _BRIEFLY),
    "pci": Template("LTE cell identities, without collision, confusion or modulo clashes"),
}

_TABLES = {
    "links.csv": "what needs a frequency",
    "rules.csv": "how far apart those must be",
    "frequencies.csv": "what is on offer",
    "neighbours.csv": "which cells adjoin",
    "interference.csv": "what sharing a channel, or using the next one, costs",
    "noise.csv": "frequencies that are better avoided",
}
_LIST = "\n".join(f"  {name:<12} {template.about}" for name, template in TEMPLATES.items())


@click.command("new", epilog=f"\b\nTemplates:\n{_LIST}")
@click.argument("template", type=click.Choice(tuple(TEMPLATES), False), metavar="TEMPLATE")
@click.argument("folder", type=options.PATH)
def command(template: str, folder: Path) -> None:
    """Write a small working network to edit.

    FOLDER gets a few CSV tables, which open in any spreadsheet. It must be new or empty.
    """
    _make_empty(folder)
    tables = resources.files(__package__) / "templates" / template
    written = {name: about for name, about in _TABLES.items() if (tables / name).is_file()}
    save_together({folder / name: (tables / name).read_bytes() for name in written})
    terminal.say([f"Wrote {TEMPLATES[template].about}:"])
    terminal.say(
        f"  {line}"
        for line in terminal.fact_lines([(str(folder / x), written[x]) for x in written])
    )
    terminal.say(["", "Edit them in a spreadsheet, or try them as they are:"])
    terminal.say(f"  {line}" for line in _next_commands(TEMPLATES[template], folder))


def _make_empty(folder: Path) -> None:
    """Any other table in the folder would become part of the network, so none may be there."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    if held := sorted(path.name for path in folder.iterdir() if not path.name.startswith(".")):
        raise InputError(
            f"{folder}: the folder already holds {held[0]}, and nothing is overwritten; "
            "name a new or empty folder"
        )


def _next_commands(template: Template, folder: Path) -> list[str]:
    network = str(folder.absolute() if str(folder).startswith("-") else folder)
    report = ["--report", "plan.html"] if find_spec("matplotlib") else []
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return [
        join(["fapcore", "solve", network, *template.options, "-o", "plan.csv", *report]),
        join(["fapcore", "check", network, "plan.csv"]),
    ]
