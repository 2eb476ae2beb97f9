"""Lists of frequencies with ranges, steps, channel numbers and marks of availability."""

import pytest

import fapcore
from fapcore import InputError

pytestmark = pytest.mark.filterwarnings("error")

BANDS = (470, 470.25, 470.5, 470.75, 471, 614, 614.5, 615)
TABLE = "link_a,link_b,separation,type,frequency\nA,B,1,,\n"


@pytest.fixture
def listed(saved):
    def read(text, name="list.csv", **options):
        return fapcore.read(saved(TABLE), frequencies=saved(text, name), **options).frequencies

    return read


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Step\n470,471,0.25\n614,615,0.5\n",
        "Start (MHz);Stop (MHz);Raster (kHz)\n470;471;250\n614;615;500\n",
        "Lower frequency,Upper frequency,Channel spacing (kHz)\n470,471,250\n614,615,500\n",
        "fmin fmax step\n470 471 0.25\n614 615 0.5\n",
        "Frequency range,Step\n470-471,0.25\n614 \u2013 615,0.5\n",
        "Frequency\n470:471:0.25\n614\n614.5\n615\n",
        "470-471 MHz step 250 kHz\n614 to 615 by 0.5 MHz\n",
        "470:471:0.25, 614:615:0.5\n",
        "Available frequencies\nCentre frequency (MHz)\n470:471:0.25\n614:615:0.5\n",
        "From,To,Step,Available\n470,472,0.25,yes\n614,615,0.5,yes\n471.1,480,,no\n",
    ],
)
def test_ranges_are_expanded(listed, text):
    assert listed(text) == BANDS


@pytest.mark.parametrize(
    "text",
    [
        "Frequency,Available\n470,yes\n471,no\n472,yes\n",
        "Frequency,Status\n470,Free\n471,Reserved\n472,free\n",
        "Freq (MHz),Blocked?\n470,FALSE\n471,TRUE\n472,FALSE\n",
        "Usable (Y/N)\tMHz\nY\t470\nN\t471\nY\t472\n",
        "470 MHz, 472 MHz\n",
        "470 MHz\n472000 kHz\n",
    ],
)
def test_only_what_is_available_is_offered(listed, text):
    assert listed(text) == (470, 472)


def test_an_empty_mark_is_the_opposite_of_the_others(listed):
    with pytest.warns(UserWarning, match="taken to be not available"):
        assert listed("Frequency,Available\n470,x\n471,\n") == (470,)


def test_a_centre_frequency_comes_before_a_channel_number(listed):
    text = "Channel,Centre frequency (MHz)\n21,474\n22,482\n23,490\n"
    with pytest.warns(UserWarning, match="'Channel' is ignored"):
        assert listed(text) == (474, 482, 490)
    chosen = "frequencies.frequency=Channel,ignore=Centre frequency"
    assert listed(text, columns=chosen) == (21, 22, 23)


@pytest.mark.parametrize("text", ["1, 11, 6", "1,11,6", "11 1 6", "1\n11\n6\n"])
def test_three_channels_are_three_channels(listed, text):
    assert listed(text) == (1, 6, 11)


@pytest.mark.parametrize("name", ["row.txt", "row.frq"])
def test_random_frequencies_are_never_drawn_in_silence(listed, name):
    with pytest.warns(UserWarning, match="5 drawn at random.*225:400:5"):
        assert len(listed("225 400 5\n", name)) == 5
    assert listed("225:400:5\n", name) == tuple(range(225, 401, 5))


def test_a_missing_step_is_one_with_a_warning(listed):
    with pytest.warns(UserWarning, match="no step"):
        assert listed("From,To\n1,3\n") == (1, 2, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("From,To\n470,470.5\n", "line 2.*no step"),
        ("From,To,Step\n", "no frequencies"),
        ("Frequency (MHz)\nInf\n470\n", "line 2.*'Inf'"),
        ("From,To,Step\n471,470,1\n", "line 2.*low end first"),
        ("From,To,Step\n470,471,0\n", "line 2.*step of 0"),
        ("From,To,Step\n1,1e12,1\n", "frequencies"),
        ("Frequency,Available\n470,yes\n471,maybe\n", "line 3.*'maybe'"),
        ("Frequency,Available\n470,no\n", "no frequency is marked as available"),
        ("Foo,Bar\n470,471\n472,473\n", "found 'Foo', 'Bar'.*--columns"),
    ],
)
def test_a_list_that_is_in_doubt_is_refused(listed, text, cause):
    with pytest.raises(InputError, match=cause):
        listed(text)


@pytest.mark.parametrize("cell", ["500:506", "500-506", "499.9..506.9"])
def test_a_blocked_range_takes_every_frequency_within_it(saved, cell):
    path = saved(f"{TABLE},,,blocked,{cell}\n")
    assert fapcore.read(path, frequencies="500:510").frequencies == (507, 508, 509, 510)
    assert fapcore.read(path, frequencies="500:507:0.025").frequencies[0] > 506


def test_a_links_own_range_is_its_part_of_the_raster(saved):
    problem = fapcore.read(saved(f"{TABLE}A,,,allowed,1-2\n"), frequencies="0:9:0.5")
    assert problem.domain("A") == (1, 1.5, 2)
    with pytest.raises(InputError, match=r"line 3.*one frequency"):
        fapcore.read(saved(f"{TABLE}A,,,fixed,1-2\n"), channels=4)
