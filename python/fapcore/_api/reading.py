"""`read`: a problem from files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import IO, Any

from fapcore._api.problem import Problem, as_problem
from fapcore._errors import InputError
from fapcore._files.choices import Choices
from fapcore._files.source import PathLike, naming, path_of
from fapcore._formats.options import Options
from fapcore._formats.reading import read_instance

# As `frequencies`, for `check`: those that the links are on, unless the network offers others.
IN_USE: Any = object()


def read(
    path: PathLike | IO[Any],
    channels: int | None = None,
    frequencies: Iterable[float] | PathLike | None = None,
    demands: bool = False,
    penalty: str | None = None,
    format: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    values: str | None = None,
    marks: float | None = None,
    links: Any = None,
    rules: Any = None,
    interference: Any = None,
    neighbours: Any = None,
    noise: Any = None,
    noise_threshold: float | None = None,
    noise_price: float | None = None,
    strict: bool = False,
) -> Problem:
    """Read a problem from a file, gzipped or not, or from a folder.

    Parameters
    ----------
    path
        The file, which may be open already, or a folder: of a network's tables, or of CALMA files.
    channels
        Offer the channels 1 to `channels`.
    frequencies
        Offer these instead: numbers, a file that lists them, a sheet of the same workbook, or a
        range such as ``"225:400:0.025"`` or ``"470:471:25kHz"``. Where neither the file nor an
        option gives any, the channels 1, 2, ... are left open, for the span and order objectives.
        Where the file has frequencies of its own, these narrow them.
    demands
        Give each cell of a DIMACS file as many links as its demand, labelled ``CELL#1``, ...
    penalty
        What a broken separation costs: ``"shortfall"``, ``"count"``, ``"weighted"`` or
        ``"relative"``. By default the count for a matrix, and otherwise the shortfall.
    format
        ``"network"``, ``"table"``, ``"matrix"``, ``"tactical"``, ``"dimacs"``,
        ``"fixed-spectrum"``, ``"calma"``, ``"cost259"``, ``"fcc"`` or ``"native"``. By default
        it is told from the content.
    sheet
        The sheet of a workbook that holds the constraints, where several might.
    encoding
        The code page, such as ``"cp1252"``, of a file whose labels are not in UTF-8 or UTF-16.
    decimal
        ``"."`` or ``","``: the decimal mark, where a number such as 1,234 leaves it open.
    columns
        A table's columns by name, where their words do not tell: ``{"separation": "Distance"}``
        or ``"separation=Distance"``. The name ``ignore`` leaves a column, a sheet or a file
        out, and a name such as ``frequencies.frequency`` concerns only the frequency list.
    values
        What a matrix holds: ``"separation"`` or ``"interference"``.
    marks
        The separation that an X in a matrix stands for; 0 for none.
    links, rules, interference, neighbours, noise
        Further tables of a network: files, sheets of the same workbook, or anything that
        `Problem.from_tables` takes. Each replaces the folder's or workbook's own. `noise` may
        also be a spectrum scan (frequency, dBm) or a list of them, for a problem in any format.
    noise_threshold, noise_price
        Block the channels on which the scan is above this level or, with a price, charge that
        for each dB above it.
    strict
        Refuse a file about which there is a doubt, in place of warning of it. A doubt is a choice
        that could change the plan, and that the file does not settle.

    Returns
    -------
    Problem
        Named after the file. Labels are text, as typed; only a native file keeps whole numbers.
        Its `reading` says how the file was taken.

    Raises
    ------
    InputError
        If the file cannot be read, or an option does not apply to its format. The message
        names the file, the line, and what to do.
    """
    if demands is not True and demands is not False:
        raise InputError(f"demands must be True or False, not {demands!r}")
    choices, in_use = Choices.of(columns), frequencies is IN_USE
    options = Options(
        *(channels, None if in_use else frequencies, demands or None, penalty, sheet, values),
        *(marks, links, rules, interference, neighbours, noise),
        columns=choices,
        format=format,
        encoding=encoding,
        decimal=decimal,
        strict=strict,
        noise_threshold=noise_threshold,
        noise_price=noise_price,
        offers_present=in_use,
    )
    instance = read_instance(path, options)
    if not isinstance(columns, Choices):  # the command line's, which may yet read a plan
        with naming(path_of(path)):
            choices.refuse_unused()
    return as_problem(instance)
