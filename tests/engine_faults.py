"""Tasks that misbehave. The engine's process imports them from here."""

import os
import re
from pathlib import Path

from fapcore._proofs.line import Plan, best_plan


def crash(arrays, line):
    os._exit(9)


def run_out_of_memory(arrays, line):
    raise MemoryError


def print_and_fail(arrays, line):
    os.write(1, b"chatter\n")
    raise RuntimeError("no luck")


def send_a_poor_plan(arrays, line):
    line.tell(Plan(best_plan(line) * 0 + arrays.spectrum[0]))


def hang(arrays, line):
    """Leave the process's number in a file, and hold the GIL for ever, as the engines can."""
    best_plan(line)
    Path("number").write_text(str(os.getpid()))
    Path("number").rename("engine")
    re.match(r"(a*)*b", "a" * 200)
