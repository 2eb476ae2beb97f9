"""Units that a header, a cell or an option states are converted to the frequencies'."""

import pytest

import fapcore
from fapcore import InputError, Problem

pytestmark = pytest.mark.filterwarnings("error")

RASTER = [470.1, 470.125, 470.15, 470.5]
NETWORK = Problem.from_constraints([("N", "S", 0.025), ("N", "E", 0.05)], RASTER)
IN_KHZ = "a,b,Separation (kHz)\nN,S,25\nN,E,50\n"


@pytest.fixture
def mhz(saved):
    return saved("Frequency (MHz)\n" + "".join(f"{f:.3f}\n" for f in RASTER), "mhz.csv")


@pytest.mark.parametrize(
    "text",
    [
        IN_KHZ,
        "a,b,Min Separation (K Hz)\nN,S,25\nN,E,50\n",
        "a,b,min_sep_m_hz\nN,S,0.025\nN,E,0.05\n",
        "a,b,sep_hz\nN,S,25000\nN,E,50000\n",
        "a,b,Gap in GHz\nN,S,0.000025\nN,E,5e-5\n",
        "a,b,separation\nN,S,25 kHz\nN,E,0.05 MHz\n",
        "a,b,separation (MHz)\nN,S,25KHZ\nN,E,0.05\n",
        "a;b;separation\nN;S;25,0\u00a0kHz\nN;E;0,05 MHz\n",
        "a,b,separation,Unit\nN,S,25,kHz\nN,E,0.05,MHz\n",
        "a,b,separation\n,,[kHz]\nN,S,25\nN,E,50\n",
        "a b separation (kHz)\nN S 25\nN E 50\n",
        "a,b,Separation (channels)\nN,S,1\nN,E,2\n",
        "a,b,Channel spacing\nN,S,0.025\nN,E,0.05\n",
        "a,b,separation\nN,S,1 channel\nN,E,2 ch\n",
        "N S 25 kHz\nN E 50 kHz\n",
        "N,S,25 kHz\nN,E,50kHz\n",
    ],
)
def test_separations_come_in_the_unit_of_the_frequencies(saved, mhz, text):
    problem = fapcore.read(saved(text), frequencies=mhz)
    assert (problem, problem.unit) == (NETWORK, "MHz")


@pytest.mark.parametrize(
    ("option", "unit", "ends"),
    [
        ("470:471:25kHz", "MHz", (470, 471)),
        ("470:471:0.025MHz", "MHz", (470, 471)),
        ("470MHz:471MHz:25 kHz", "MHz", (470, 471)),
        ("470000:471000:25kHz", "kHz", (470000, 471000)),
    ],
)
def test_a_range_may_state_its_unit(saved, option, unit, ends):
    problem = fapcore.read(saved(IN_KHZ), frequencies=option)
    assert (problem.unit, len(problem.frequencies), problem.frequencies[::40]) == (unit, 41, ends)


def test_ends_that_could_be_in_either_unit_are_warned_of(saved):
    with pytest.warns(UserWarning, match="ends of 225:400:25kHz are taken to be in MHz"):
        assert len(fapcore.read(saved(IN_KHZ), frequencies="225:400:25kHz").frequencies) == 7001


def test_frequencies_with_no_unit_take_the_one_that_makes_sense(saved):
    with pytest.warns(UserWarning, match="taken to be in MHz"):
        assert fapcore.read(saved(IN_KHZ), frequencies=RASTER) == NETWORK
    with pytest.warns(UserWarning, match="taken to be in kHz"):
        problem = fapcore.read(saved(IN_KHZ), frequencies=[3000, 3050])
    assert problem == Problem.from_constraints([("N", "S", 25), ("N", "E", 50)], [3000, 3050])


def test_what_is_assumed_of_channel_numbers_is_said(saved):
    with pytest.warns(UserWarning, match="channels are 1 MHz apart"):
        assert fapcore.read(saved("a,b,gap (MHz)\nN,S,2\n"), channels=4).unit is None


def test_channels_of_no_one_width_are_refused(saved):
    with pytest.raises(InputError, match=r"line 2.*not evenly spaced"):
        fapcore.read(saved("a,b,gap (channels)\nN,S,2\n"), frequencies="1MHz, 2.5, 7, 20")


def test_a_tables_own_frequencies_are_converted(saved, mhz):
    text = "a,b,gap,type,Frequency (kHz)\nN,S,0.025,,\nN,,,blocked,470125\n"
    assert fapcore.read(saved(text), frequencies=mhz).domain("N") == (470.1, 470.15, 470.5)


@pytest.mark.parametrize("name", ["again.csv", "again.json"])
def test_a_written_problem_keeps_its_unit(saved, mhz, tmp_path, name):
    fapcore.write(fapcore.read(saved(IN_KHZ), frequencies=mhz), tmp_path / name)
    again = fapcore.read(tmp_path / name)
    assert (again, again.unit) == (NETWORK, "MHz")


def test_a_native_file_is_converted_to_the_frequencies_it_is_offered(saved, mhz, tmp_path):
    with pytest.warns(UserWarning, match="1 kHz apart"):
        fapcore.write(fapcore.read(saved(IN_KHZ)), tmp_path / "open.json")
    assert fapcore.read(tmp_path / "open.json", frequencies=mhz) == NETWORK
