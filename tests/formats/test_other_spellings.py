"""Tables in the shapes that people give them, each beside its plain form. A bar ends a line."""

import itertools
import warnings

import openpyxl
import pytest

import fapcore
from fapcore import InputError, Problem

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PAIRS = "link_a,link_b,separation|N,S,2|N,E,1"
MATRIX = ",N,S,E|N,0,2,1|S,2,0,3|E,1,3,0"
SITES = "link,lat,lon|A,33.1,-86.9|B,33.4,-86.7|C,34.9,-86.6"
REUSE = "type,within,separation|separation,160,2"
APART = "type,separation|separation,1"
NEIGHBOURS = "link_a,link_b|A,B|A,C|C,D"


@pytest.fixture
def read(tmp_path):
    """Reads one table, or a folder of the named ones, on the frequencies 1 to 3 MHz."""
    numbers = itertools.count()

    def reader(text=None, options=None, **tables):
        folder = tmp_path / str(next(numbers))
        folder.mkdir()
        for name, rows in (tables or {"table": text}).items():
            (folder / f"{name}.csv").write_text(rows.replace("|", "\n") + "\n", encoding="utf-8")
        options = {} if "frequencies" in tables else {"frequencies": "1:3:1MHz"} | (options or {})
        return fapcore.read(folder if tables else folder / "table.csv", **options)

    return reader


def meaning(problem):
    """What every plan costs."""
    links = sorted(problem.links)
    plans = [
        dict(zip(links, plan, strict=True))
        for plan in itertools.product(*map(problem.domain, links))
    ]
    scores = [fapcore.evaluate(problem, plan) for plan in plans]
    return plans, [(round(score.cost, 9), score.hard_violations) for score in scores]


@pytest.mark.parametrize(
    ("plain", "spelt"),
    [
        (PAIRS, "Separations in kHz|a,b,gap|N,S,2000|N,E,1000"),
        (PAIRS, "# unit: kHz|a,b,gap|N,S,2000|N,E,1000"),
        (PAIRS, "a,b,gap|N,S,2000|N,E,1000|All separations are in kHz"),
        (PAIRS, "Plan for the 500 kHz band|a,b,gap|N,S,2|N,E,1"),
        (PAIRS, f"{PAIRS}||* measured in May"),
        (PAIRS, "a,b,gap|N,S,>=2|N,E,≥ 1"),
        ("a,b,gap,hard|N,S,2,yes|N,E,1,", "a,b,gap,Required|N,S,2,x|N,E,1,"),
        ("a,b,gap,hard,weight|N,S,2,yes,|N,E,1,,4", "a,b,gap,weight|N,S,2,hard|N,E,1,4"),
        (MATRIX, ",N,S,E|,kHz,kHz,kHz|N,0,2000,1000|S,2000,0,3000|E,1000,3000,0"),
        (MATRIX, "No,Site,N,S,E|1,N,0,2,1|2,S,2,0,3|3,E,1,3,0"),
        (MATRIX, ",N,S,E|N,n/a,2,1|S,2,n/a,3|E,1,3,n/a"),
        (",A,B,Demand|A,2,1,2|B,1,2,1", ",A,B,No. of channels|A,2,1,2|B,1,2,1"),
        (NEIGHBOURS, "Cell,Neighbour|A,B|A,C|C,D"),
        (NEIGHBOURS, 'Cell,Neighbours|A,"B, C"|C,A;D'),
        (NEIGHBOURS, "Cell,Neighbours|A,B C|C,D"),
        (NEIGHBOURS, "Cell,Neighbours|A,B,C|B,|C,D"),
        (NEIGHBOURS, "Cell,Neighbour 1,Neighbour 2|A,B,C|C,D,"),
        (
            "link,interferer,co,adj|A,B,3,1",
            "Cell,Interferer,Co-channel interference,Adjacent-channel interference|A,B,3,1",
        ),
        ("link,interferer,co,adj|A,B,3,1", "Server,Interferer,Co prob,Adj prob|A,B,3,1"),
        ("link,interferer,co|a,b,0.1", "AP,Heard AP,Rx power (dBm)|a,b,-10"),
    ],
)
def test_a_table_means_what_its_plain_form_does(read, plain, spelt):
    assert meaning(read(spelt)) == meaning(read(plain))


@pytest.mark.parametrize(
    ("plain", "spelt", "rules"),
    [
        (SITES, "Name,X (longitude),Y (latitude)|A,-86.9,33.1|B,-86.7,33.4|C,-86.6,34.9", REUSE),
        (SITES, "Name,Easting,Northing|A,500000,4e6|B,538000,4e6|C,705000,4e6", REUSE),
        (SITES, f"{SITES}||Source: the licence register", REUSE),
        (
            "link,lat,lon|A,0.9,0.5|B,-0.9,0.5|C,0.9,-0.5",
            "Name,Lat deg,Lat min,N/S,Lon deg,Lon min,E/W|"
            "A,0,54,N,0,30,E|B,0,54,S,0,30,E|C,0,54,N,0,30,W",
            REUSE,
        ),
        ("link,demand|A,2|B,1", "Cell,TRX|A,2|B,1", APART),
        ("link|1|2|3", "Cell,TRX|A,1|A,2|B,3", APART),
        ("link,frequency,fixed|A,1.5,yes|B,,", "link,Fixed frequency (kHz)|A,1500|B,", APART),
        ("link,frequency,fixed|A,2,yes|B,,", "link,frequency,Movable|A,2,no|B,1,yes", APART),
        ("link,frequency,fixed|A,2,yes|B,,", "link,Existing freq,Status|A,2,fixed|B,1,new", APART),
        ("link,frequencies|A,2:3|B,", "link,Min frequency,Max frequency|A,2,3|B,,", APART),
        ("link,group|A,mic|B,mic|C,iem", "link,Type|A,mic|B,mic|C,iem", "type,group|co,mic"),
        ("link,site|A,s|B,s|C,t", "Cell,BTS|A,s|B,s|C,t", "type,among|co,site"),
    ],
)
def test_links_mean_what_their_plain_form_does(read, plain, spelt, rules):
    problem, expected = read(links=spelt, rules=rules), meaning(read(links=plain, rules=rules))
    assert meaning(problem) == expected
    assert meaning(Problem.from_tables(**problem.tables())) == expected


@pytest.mark.parametrize(
    ("plain", "spelt"),
    [
        (REUSE, "type,within,separation|separation,<160,≥ 2"),
        (REUSE, "type,within,separation,Hard/Soft|separation,160,2,H"),
        (REUSE, "type,within,separation,other_group|separation,160,2,*"),
        ("type,weight|co-channel,1", "type,soft|co-channel,yes"),
    ],
)
def test_rules_mean_what_their_plain_form_does(read, plain, spelt):
    assert meaning(read(links=SITES, rules=spelt)) == meaning(read(links=SITES, rules=plain))


@pytest.mark.parametrize(
    "tables",
    [
        {"links": "link|A|B|C|D", "neighbours": "A,B|A,C|C,D"},
        {"links": "link,Neighbours|A,B;C|B,|C,D|D,"},
        {"neighbours": ",A,B,C,D|A,0,1,x,0|B,1,0,0,0|C,1,0,0,1|D,0,0,1,0"},
    ],
)
def test_neighbours_may_be_a_column_of_the_links_or_a_matrix(read, tables):
    assert meaning(read(**tables)) == meaning(read(NEIGHBOURS))


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("Site A,Site B|Cell 1,Cell 2|Cell 2,Cell 3", ["Cell 1", "Cell 2", "Cell 3"]),
        ("Site list|Name,Site|a,s|b,s", ["a", "b"]),
        ("Name|Alder|Link|Birch", ["Alder", "Birch", "Link"]),
        ("link,frequency|NM,|TX,", ["NM", "TX"]),
        ("Cell,Neighbour|N1,N2;N3|N2,N4", ["N1", "N2", "N3", "N4"]),
        ("Cell,Neighbours|A,B|C,", ["A", "B", "C"]),
        ("Cell,Neighbours|Oak Hill,Elm Park", ["Elm Park", "Oak Hill"]),
        ('Cell,Neighbour|Ash,"Oak, upper"', ["Ash", "Oak, upper"]),
        (f"{PAIRS}|Total,N,1", ["E", "N", "S", "Total"]),
    ],
)
def test_no_link_is_lost_or_cut_up(read, text, links):
    assert sorted(read(text).links) == links


@pytest.mark.parametrize(
    ("text", "frequencies"),
    [
        ("470,471,0.5|614,615,1", (470, 470.5, 471, 614, 615)),
        ("470 471 0.5|614 615 1", (470, 470.5, 471, 614, 615)),
        ("Range,Step|470-471,0.5|614-615,1", (470, 470.5, 471, 614, 615)),
        ("Range,From,To,Step|low,470,471,1", (470, 471)),
        ("36,40,44|149,153,157", (36, 40, 44, 149, 153, 157)),
        ("470,525,025|471,525,025", (470_525_025, 471_525_025)),
        ("Frequency,Occupied|1,N|2,Y", (1,)),
        ("Frequency,Not available|1,|2,yes", (1,)),
        ("Frequency,Status|1,active|2,withdrawn", (1,)),
        ("Frequency,Status|1,active|2,new", (1, 2)),
        ("Frequency,Licensed|1,2019|2,2020", (1, 2)),
        ("Frequency|1|2|Total: 2", (1, 2)),
    ],
)
def test_a_frequency_list_offers_these(read, text, frequencies):
    assert read(constraints=PAIRS, frequencies=text).frequencies == frequencies


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"links": "link,Active|A,yes|B,no"}, "every link gets a frequency"),
        ({"links": "link,Frequency last year|A,1|B,2"}, "only carried along"),
        ({"links": "link,price|A,1|B,2"}, "prices are not used"),
        ({"constraints": f"{PAIRS}|Note: a draft"}, "'Note: a draft' is taken for"),
        ({"constraints": PAIRS, "frequencies": "1,470|2,470.5|3,471"}, "read as one number"),
    ],
)
def test_what_may_be_a_mistake_is_said(read, tables, words):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(**tables)
    assert any(words in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("km,a,b|a,0,12|b,12,0", "measures length"),
        ("N,S,E,Site|0,2,1,N|2,0,3,S|1,3,0,E", "labels down its first column"),
        (",N,S,E|N,0,n/a,1|S,2,0,3|E,1,3,0", "'n/a'"),
    ],
)
def test_a_matrix_is_refused_with_the_cause(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_rules_that_begin_like_a_matrix_may_be_the_instance(read):
    rules = "type,separation,modulo|separation,1,|modulo,,2"
    alone = read(rules, {"links": ["A", "B"]})
    assert meaning(alone) == meaning(read(links="link|A|B", rules=rules))


def test_named_columns_make_a_table_of_interference(read):
    told = read("p,q,r|A,B,3", {"columns": "link=p,interferer=q,co=r"})
    assert meaning(told) == meaning(read("link,interferer,co|A,B,3"))


def test_sheets_with_other_names_are_told_by_their_headers(read, tmp_path):
    book = openpyxl.Workbook()
    for sheet, text in (book.active, SITES), (book.create_sheet(), REUSE):
        for row in text.split("|"):
            sheet.append(row.split(","))
    book.save(tmp_path / "net.xlsx")
    problem = fapcore.read(tmp_path / "net.xlsx", frequencies="1:3:1MHz")
    assert meaning(problem) == meaning(read(links=SITES, rules=REUSE))


def test_a_polars_matrix_has_its_labels_in_a_column():
    frame = pytest.importorskip("polars").DataFrame({"": ["b", "a"], "a": [2, 0], "b": [0, 2]})
    expected = Problem.from_constraints([("a", "b", 2)], range(3), penalty="count")
    assert meaning(Problem.from_matrix(frame, range(3))) == meaning(expected)


def test_unread_attributes_of_edges_are_named():
    graph = pytest.importorskip("networkx").Graph([(1, 2, {"distance": 30})])
    with pytest.warns(UserWarning, match="'distance' are ignored"):
        Problem.from_graph(graph)


def test_a_range_that_narrows_to_nothing_is_named(read, tmp_path):
    fapcore.write(read(PAIRS), tmp_path / "net.json")
    with pytest.warns(UserWarning, match="none of the frequencies given from 7 to 9"):
        assert fapcore.read(tmp_path / "net.json", frequencies="1:2,7:9").frequencies == (1, 2)


def test_an_unserved_link_that_may_be_a_title_is_named(tmp_path):
    (tmp_path / "plan.csv").write_text("A,\nB,1\nC,2\n")
    with pytest.warns(UserWarning, match="'A' is taken for a title"):
        fapcore.read_plan(tmp_path / "plan.csv")
