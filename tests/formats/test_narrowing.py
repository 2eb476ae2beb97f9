import pytest

import fapcore
from fapcore import InputError

RASTER = [470 + k / 4 for k in range(9)]


@pytest.fixture
def native(tmp_path):
    """Saves two links on a raster of 0.25, with whatever `more` adds, and gives the path."""

    def save(more=lambda builder: None):
        builder = fapcore.ProblemBuilder(RASTER).add_link("a").add_link("b", RASTER[4:])
        more(builder.separate("a", "b", 0.5))
        fapcore.write(builder.build(), tmp_path / "net.json")
        return tmp_path / "net.json"

    return save


@pytest.mark.parametrize(
    ("frequencies", "of_a"),
    [
        ("470.5:471.3", (470.5, 470.75, 471, 471.25)),
        ("470:480:1", (470, 471, 472)),
        ("460:470.25, 472", (470, 470.25, 472)),
        ([470.1 + 0.15, 471, 999], (470.25, 471)),
    ],
)
def test_each_link_keeps_those_of_its_own_that_are_given(native, frequencies, of_a):
    problem = fapcore.read(native(), frequencies=frequencies)
    assert problem.frequencies == problem.domain("a") == of_a
    assert problem.domain("b") == tuple(f for f in of_a if f >= 471)


def test_a_range_in_a_file_is_that_part_of_the_spectrum_too(native, saved):
    problem = fapcore.read(native(), frequencies=saved("from,to\n470.5,471\n", "band.csv"))
    assert problem.frequencies == (470.5, 470.75, 471)


def test_what_was_removed_is_said(native):
    note = fapcore.read(native(), frequencies="470.5:471.75").reading["narrowed"]
    assert note == "removed 3 of 9 frequencies (470 to 470.25, 472) from 2 links"


def test_frequencies_that_are_not_on_offer_are_said_not_to_be_added(native):
    note = fapcore.read(native(), frequencies="470:472, 480:481:0.5").reading["narrowed"]
    assert "3 of those given are not on offer, nor added" in note


def test_a_link_left_with_nothing_is_named(native):
    with pytest.raises(InputError, match=r"link b is left with no frequency.*only 471 to 472"):
        fapcore.read(native(), frequencies="470:470.75")


def test_a_link_fixed_in_the_band_that_goes_is_named(native):
    with pytest.raises(InputError, match="link a is fixed on 470, which"):
        fapcore.read(native(lambda builder: builder.fix("a", 470)), frequencies="471:472")


def test_a_link_fixed_off_the_raster_stays(native):
    path = native(lambda builder: builder.add_link("tv", [482.1]).fix("tv", 482.1))
    problem = fapcore.read(path, frequencies="471:472")
    assert problem.domain("tv") == (482.1,)
    assert "link tv is fixed off the raster" in problem.reading["narrowed"]


def test_ranges_are_converted_to_the_unit_of_a_network(saved):
    saved("frequency (MHz)\n470:472:0.25\n", "frequencies.csv")
    saved("type,separation\nseparation,0.5\n", "rules.csv")
    problem = fapcore.read(
        saved("link\na\nb\n", "links.csv").parent, frequencies="471500:473000kHz"
    )
    assert (problem.frequencies, problem.unit) == ((471.5, 471.75, 472), "MHz")


@pytest.mark.parametrize(
    ("name", "highest"), [("calma/scen02", 708), ("cost259/Tiny.scen", 15), ("fcc/st50", 25)]
)
def test_the_public_formats_are_narrowed(data, name, highest):
    whole, cut = fapcore.read(data / name), fapcore.read(data / name, channels=highest)
    assert cut == fapcore.read(data / name, frequencies=f"1:{highest}") != whole
    for link in whole.links:
        assert cut.domain(link) == tuple(f for f in whole.domain(link) if f <= highest)
