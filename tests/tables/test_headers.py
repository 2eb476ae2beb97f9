"""Columns are recognised by their words, and whatever is left unread is named."""

import warnings

import pytest

import fapcore
from fapcore import InputError, Problem

pytestmark = pytest.mark.filterwarnings("error")

ROWS = "N,S,2\nN,E,1\nS,E,3\n"
NETWORK = Problem.from_constraints([("N", "S", 2), ("N", "E", 1), ("S", "E", 3)], None)

ENDS = """Site A,Site B|Tx1,Tx2|Cell,Neighbour|TX 1,TX 2|Serving cell,Neighbor Cell|Tx,Rx|i,j|u,v
Victim,Interferer|Transmitter,Victim|Source Cell ID,Target Cell ID|node1,node2|SITEA,SITEB
From site,To site|Station (A),Station (B)|firstRadio,secondRadio|Cell,Cell|Cell,Cell.1|src,dst
Link #1,Link #2|AP name,Neighbouring AP|Wanted Tx,Unwanted Tx|Cell,Adjacent cell|A-end,B-end
Émetteur 1,Émetteur 2|Sender A,Sender B|Site,Other site|cell_id,nbr_cell_id|1st net,2nd net"""
GAPS = """Min separation (MHz)|Min. spacing|Required separation|minSep|MINSEP|sep_mhz|SepMHz|Δf
Channel separation|Frequency offset [MHz]|Guard band|Delta F|Min. freq. distance|Distance (MHz)
Separation, MHz|Minimum required frequency separation in MHz|Spacing/MHz|Separation (channels)
Mindestabstand|Écart minimal|Min gap (see note 2)|Carrier spacing"""


def spellings(text):
    return text.replace("\n", "|").split("|")


def widened(header, *cells):
    rows = [f"{row},{cell}" for row, cell in zip(ROWS.split(), cells, strict=True)]
    return "\n".join([f"link_a,link_b,separation,{header}", *rows, ""])


@pytest.mark.parametrize("ends", spellings(ENDS))
def test_the_two_ends_are_known_by_their_words(saved, ends):
    assert fapcore.read(saved(f"{ends},Separation\n{ROWS}")) == NETWORK


@pytest.mark.parametrize("gap", spellings(GAPS))
def test_the_separation_is_known_by_its_words(saved, gap):
    assert fapcore.read(saved(f'Site A,Site B,"{gap}"\n{ROWS}')) == NETWORK


@pytest.mark.parametrize(
    "header",
    spellings("Cell,ARFCN|Site name,Assigned frequency (MHz)|Tx ID,Channel No.|TRX,BCCH|AP,Ch"),
)
def test_a_plans_columns_are_known_by_their_words(saved, header):
    assert fapcore.read_plan(saved(f"{header}\nN,2\nS,4\n")) == {"N": 2, "S": 4}


@pytest.mark.parametrize(
    ("header", "hard", "soft"),
    [
        ("Hard/Soft", "Hard", "Soft"),
        ("Soft or hard?", "H", "S"),
        ("Hard constraint (Y/N)", "Y", "N"),
        ("Soft", "no", "yes"),
        ("Constraint type", "hard", "soft"),
        ("Priority", "Mandatory", "Optional"),
        ("Class", "HARD", "soft"),
    ],
)
def test_a_column_that_says_hard_is_obeyed(saved, header, hard, soft):
    expected = fapcore.read(saved(widened("hard", "yes", "no", "no")))
    assert expected.metrics().hard_constraints == 1
    assert fapcore.read(saved(widened(header, hard, soft, soft))) == expected


@pytest.mark.parametrize(
    "header", ["Owner", "Antenna type", "Site A height", "Current frequency", "Max separation"]
)
def test_an_unread_column_is_named_unless_it_is_to_be_ignored(saved, header):
    path = saved(widened(header, 7, 8, 9))
    with pytest.warns(UserWarning, match=f"'{header}' is ignored"):
        assert fapcore.read(path) == NETWORK
    assert fapcore.read(path, columns={"ignore": [header]}) == NETWORK


def test_unread_columns_of_plans_and_lists_are_named(saved):
    with pytest.warns(UserWarning, match=r"number 1 \(no header\), 'Power' are ignored"):
        assert fapcore.read_plan(saved(",link,frequency,Power\n0,N,2,5\n")) == {"N": 2}
    listed = saved("Frequency,Licensee\n1,us\n", "list.csv")
    with pytest.warns(UserWarning, match="list.csv: the column 'Licensee' is ignored"):
        fapcore.read(saved(ROWS), frequencies=listed)


def test_a_guess_among_unknown_words_is_told(saved):
    with pytest.warns(UserWarning, match="'EMC separation' is taken for the separation"):
        assert fapcore.read(saved(f"a,b,EMC separation\n{ROWS}")) == NETWORK


def test_an_unknown_header_is_not_dropped_as_a_title_in_silence(saved):
    with pytest.raises(InputError, match="measures length"):
        fapcore.read(saved(f"Site A,Site B,Distance (km)\n\n{ROWS}"))
    with pytest.warns(UserWarning, match="taken for a title"):
        assert fapcore.read(saved(f"Foo,Bar,Baz\n\n{ROWS}")) == NETWORK


def test_a_list_of_pairs_with_an_unknown_column_is_told_what_it_lacks(saved):
    with pytest.raises(InputError, match="lacks separation: found 'Site A', 'Site B'"):
        fapcore.read(saved("Site A,Site B,Foo\nN,S,1\nN,E,2\n"))


def test_aligned_headers_may_hold_spaces(saved):
    assert fapcore.read(saved("Site A   Site B   Min gap\n" + ROWS.replace(",", "   "))) == NETWORK


def test_an_unknown_header_says_what_was_found_and_can_be_named(saved):
    path = saved(f"Foo,Bar,Baz\n{ROWS}")
    with pytest.raises(InputError, match=r"found 'Foo', 'Bar', 'Baz'.*link_a, link_b.*--columns"):
        fapcore.read(path)
    assert fapcore.read(path, columns="link_a=foo, link_b=Bar,separation=Baz") == NETWORK


def test_two_columns_that_fit_alike_must_be_chosen_between(saved):
    path = saved("Cell,Old frequency,New frequency\nN,1,2\n")
    with pytest.raises(InputError, match=r"'Old frequency' and 'New frequency'.*--columns"):
        fapcore.read_plan(path)
    assert fapcore.read_plan(path, columns="ignore=Old frequency") == {"N": 2}


@pytest.mark.parametrize("columns", ["weight=Prize", "wieght=separation", "Gap", 5, {"weight": 1}])
def test_a_choice_that_fits_nothing_is_refused(saved, columns):
    with pytest.raises(InputError, match="columns"):
        fapcore.read(saved(f"link_a,link_b,separation\n{ROWS}"), columns=columns)


def test_a_bare_distance_is_a_separation_with_a_warning(saved):
    path = saved(f"from,to,distance\n{ROWS}")
    with pytest.warns(UserWarning, match="'distance' is taken for the separation.*ground"):
        assert fapcore.read(path) == NETWORK
    assert fapcore.read(path, columns={"separation": "distance"}) == NETWORK


@pytest.mark.parametrize("length", ["Distance (km)", "Distance", "Separation (m)", "dist_miles"])
def test_a_length_gives_way_to_the_separation(saved, length):
    text = f"Link A,Link B,{length},Required separation (MHz)\nN,S,12.4,2\nN,E,48,1\nS,E,0.3,3\n"
    with pytest.warns(UserWarning, match="is ignored"):
        assert fapcore.read(saved(text)) == NETWORK


@pytest.mark.parametrize(
    "text", [f"a,b,Distance (km)\n{ROWS}", "a,b,gap\nN,S,2 km\n", "a,b,distance,unit\nN,S,2,km\n"]
)
def test_a_length_is_never_a_separation(saved, text):
    with warnings.catch_warnings(), pytest.raises(InputError, match="measures length"):
        warnings.simplefilter("ignore")
        fapcore.read(saved(text))


def test_labels_that_look_like_headers_stay_labels(saved):
    listed = fapcore.read(saved("Site A,Site B,2\nSite A,Site C,1\nSite B,Site C,3\nX,Site A,1\n"))
    assert listed.num_constraints == 4
    square = fapcore.read(saved("Separation,Site A,Site B\nSite A,0,2\nSite B,2,0\n"))
    assert square.links == ("Site A", "Site B")


@pytest.mark.parametrize("text", ["link_a,link_b,separation,type\nA,,,link\n", "p edge 3 0\n"])
def test_a_network_with_no_constraints_is_warned_of(saved, text):
    with pytest.warns(UserWarning, match="no constraints"):
        fapcore.read(saved(text))


def test_the_problem_knows_how_it_was_read(saved):
    problem = fapcore.read(saved("Tx1,Tx2,Gap (kHz)\nN,S,25\n"), frequencies="470:471:0.5MHz")
    assert problem.reading == {
        "format": "table",
        "columns": "link_a=Tx1, link_b=Tx2, separation=Gap (kHz)",
        "unit": "MHz",
        "converted": "separation from kHz to MHz",
    }
