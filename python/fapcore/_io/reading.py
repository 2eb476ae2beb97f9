"""`read`: find a file's format and hand it to that format's reader."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from fapcore._errors import InputError, check_choice
from fapcore._io import calma
from fapcore._io.cost259 import read_cost259
from fapcore._io.dimacs import read_graph
from fapcore._io.options import Options
from fapcore._io.source import PathLike, Source, as_path, load, naming, unzipped_name
from fapcore._io.split import split
from fapcore._io.tactical import read_tactical
from fapcore._model.problem import Problem


def read(path, channels=None, frequencies=None, demands=False, penalty=None, format=None):
    file = as_path(path)
    options = Options(channels, frequencies, demands or None, penalty)
    with naming(file):
        if file.is_dir():
            problem = calma.read_calma(file, options, load)
        elif "GENERAL_INFORMATION" in (source := load(file)).text:
            problem = read_cost259(source, options)
        elif file.suffix == ".ctr":
            problem = read_tactical(split(source), options)
        else:
            problem = read_graph(source, options)
    object.__setattr__(problem, "name", file.stem)
    return problem
