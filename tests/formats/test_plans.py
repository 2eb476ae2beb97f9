"""Plan files: unserved links, units, and what a plan may be read from."""

import pytest

from fapcore import InputError, read_plan
from fapcore._formats.plans.files import write_plan

pytestmark = pytest.mark.filterwarnings("error")

PARTLY = {"a": None, "b": 470.025, "#1": None, "d": 471, "e": None}


@pytest.mark.parametrize("name", ["p.csv", "p.tsv", "p.xlsx", "p.json", "p.csv.gz"])
@pytest.mark.parametrize("plan", [PARTLY, {"a": None, "b": None}])
def test_unserved_links_are_written_and_read_back(tmp_path, name, plan):
    write_plan(plan, tmp_path / name)
    assert list(read_plan(tmp_path / name).items()) == list(plan.items())


@pytest.mark.parametrize("text", ["b,2\na,\nc,\n", "link;MHz\na;\nb;2\nc; \n", "b\t2\na\t\nc\t\n"])
def test_an_empty_cell_is_an_unserved_link(saved, text):
    assert read_plan(saved(text)) == {"a": None, "b": 2, "c": None}


def test_a_line_that_stops_before_its_frequency_is_refused(saved):
    with pytest.raises(InputError, match=r"line 3.*leave an empty cell"):
        read_plan(saved("link,frequency\na,1\nb\nc,2\n"))
