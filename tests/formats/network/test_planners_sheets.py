"""Model-written sheets in the manner of ten trades. Each is read rightly, or its doubts say how."""

import re
from pathlib import Path

import pytest

import fapcore
from fapcore._model.instance import arrays_of

SHEETS = Path(__file__).parent / "sheets"
# The columns option that a planner would give after the doubts; then the links, the constraints,
# the links that are fixed, and the frequencies that the last link may use.
TRADES = {
    "theatre": ("link=Character,fixed=Leave as is?", 5, 11, 1, 1681),
    "lte": ("", 5, 14, 0, 504),
    "gsm": ("ignore=Hopping,ignore=HO attempts", 6, 15, 0, 19),
    "wifi": ("fixed=Static channel", 4, 6, 1, 3),
    "ham": ("frequency=Output,fixed=Coordinated", 3, 3, 2, 27),
    "fpv": ("link=Pilot,frequencies=Can use,ignore=Last heat", 3, 4, 0, 3),
    "marine": ("link=Service,site=Station", 6, 15, 0, 17),
    "microwave": ("link=Hop ID,fixed=Licensed", 3, 3, 2, 9),
    "fm": ("lat=Breite,lon=Länge,fixed=Bestandsschutz", 3, 2, 2, 204),
    "army": ("demand=Nets", 6, 21, 0, 801),
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("trade", TRADES)
def test_each_column_that_needs_the_option_is_named_without_it(trade):
    try:
        said = " ".join(fapcore.read(SHEETS / trade).reading.doubts)
    except fapcore.InputError as error:
        placed = fapcore.read(SHEETS / trade, columns="lat=Breite,lon=Länge")
        said = " ".join([str(error), *placed.reading.doubts])
    assert [h for h in re.findall("=([^,]+)", TRADES[trade][0]) if repr(h) not in said] == []


@pytest.mark.parametrize("trade", TRADES)
def test_with_the_option_the_sheet_is_read_rightly(trade):
    columns, *expected = TRADES[trade]
    problem = fapcore.read(SHEETS / trade, columns=columns or None)
    fixed, last = arrays_of(problem).present.hard.sum(), problem.domain(problem.links[-1])
    assert [problem.num_links, problem.num_constraints, fixed, len(last)] == expected
    assert [doubt for doubt in problem.reading.doubts if "totals or notes" not in doubt] == []
