"""COST 259 scenarios and plans, by the format's specification."""

import pytest

from fapcore import InputError, evaluate, read, read_plan

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*no constraints")

APART, TOGETHER = "1 {A;1;1;} 2 {B;1;1;}", "1 {A;1;1;} 2 {A;2;1;}"
PLAN = "FORMAT { TYPE ASSIGNMENT; VERSION 1.0; }\nCELLS {\n1 { (5,+) (9, +); } 2 { (5,+); } }\n"


@pytest.fixture
def scenario(saved):
    def scenario(cells, relations="", general=""):
        return saved(
            "FORMAT { TYPE SCENARIO; VERSION 1.0; }\nGENERAL_INFORMATION { SPECTRUM (1, 20);\n"
            "CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3; HANDOVER_SEPARATION 4 1 2 1;\n"
            f"{general} }}\nCELLS {{ {cells} }}\nCELL_RELATIONS {{ {relations} }}\n",
            "net.scen",
        )

    return scenario


@pytest.mark.parametrize(
    ("cells", "relations", "gap"),
    [
        ("1 {A;1;2;}", "", 3),
        ("1 {A;1;2; CCS 5;}", "", 5),
        ("1 {A;1;2; CCS 1;}", "", 1),
        ("1 {CCS 9;1;2;}", "", 3),
        (TOGETHER, "", 2),
        (TOGETHER, "1 2 {S 1;}", 1),
        (TOGETHER, "1 2 {S 0;}", 0),
        (TOGETHER, "1 2 {S 1;} 2 1 {S 3;}", 3),
        (APART, "1 2 {H 1;}", 4),
        (APART, "1 2 {H 1;} 2 1 {S 1;}", 1),
        (APART, "1 2 {H 0;}", 0),
        ("1 {A#1;1;1;} 2 {A#2;1;1;}", "", 0),
        ("x#1 {A#1;1;1;} # a comment\n x#2 {A#1;2;1;}#another\n", "", 2),
    ],
)
def test_the_least_gap_between_two_carriers(scenario, cells, relations, gap):
    problem = read(scenario(cells, relations))
    a, b = problem.links
    broken = [evaluate(problem, {a: 1, b: 1 + d}).hard_violations for d in range(7)]
    assert broken == [1] * gap + [0] * (7 - gap)


@pytest.mark.parametrize(
    ("relation", "general", "warning", "cost"),
    [
        ("DT 0.5 0.1;", "", "cost is that rated DT", 0.5),
        ("UT 0.5;", "", "cost is that rated UT", 0.5),
        ("UA 0.5; DA 0.25; DT 1;", "", "DT, UA is ignored", 0.25),
        ("DA 0.25; XY 1;", "", "unknown field 'XY'.*line 6", 0.25),
        ("DA 0.25; DA 1;", "", "repeated field 'DA'", 0.25),
        ("DA 0.25; H;", "", "empty field 'H'", 0.25),
        ("DA 0.25;", "BLOCKED_CHANNELS 1;", "unknown field 'BLOCKED_CHANNELS'", 0.25),
        ("DA 0.25;", "} HOPPING { ON;", "unknown section 'HOPPING'", 0.25),
        ("DA 0.25;", "MAXIMAL_TOLERABLE_INTERFERENCE 0.2;", "exceed the MAXIMAL", 0.25),
    ],
)
def test_what_is_ignored_or_assumed_is_named(scenario, relation, general, warning, cost):
    with pytest.warns(UserWarning, match=warning):
        problem = read(scenario(APART, f"1 2 {{{relation}}}", general))
    assert evaluate(problem, {"1#1": 1, "2#1": 1}).cost == cost


def test_traffic_is_not_taken_for_a_number_of_carriers(scenario):
    with pytest.raises(InputError, match="line 4: the DEMAND_MODEL is 'TRAFFIC'"):
        read(scenario("1 {A;1;14;}", general="DEMAND_MODEL TRAFFIC;"))


def test_a_plan_gives_each_cell_s_carriers_in_order(saved):
    assert read_plan(saved(PLAN)) == {"1#1": 5, "1#2": 9, "2#1": 5}
    with pytest.warns(UserWarning, match="such as 1#2, are not marked as changeable"):
        assert read_plan(saved(PLAN.replace("9, +", "9,0")))["1#2"] == 9


@pytest.mark.parametrize("carriers", ["(5) (9)", "(5,+) (9)", "(x,+)"])
def test_a_spoilt_carrier_is_refused_with_its_line(saved, carriers):
    with pytest.raises(InputError, match="line 3"):
        read_plan(saved(PLAN.replace("(5,+) (9, +)", carriers)))


def test_a_plan_and_a_scenario_in_each_other_s_place_are_named(saved, scenario):
    with pytest.raises(InputError, match="a COST 259 plan, not a network"):
        read(saved(PLAN))
    with pytest.raises(InputError, match="a COST 259 scenario, not a plan"):
        read_plan(scenario(APART))


@pytest.mark.parametrize(("name", "cost"), [("siemens1", 2.200), ("siemens2", 14.274)])
def test_a_published_plan_scores_as_the_referee(data, name, cost):
    """The second plan's own annotation says 14.271."""
    plan = read_plan(data / "cost259" / "plans" / f"{name}.ass")
    found = evaluate(read(data / "cost259" / f"{name}.scen"), plan)
    assert (round(found.cost, 3), found.hard_violations) == (cost, 0)


@pytest.mark.parametrize("name", ["K", "Swisscom", "Tiny"])
def test_a_public_scenario_reads_without_a_warning(data, name):
    assert read(data / "cost259" / f"{name}.scen").num_constraints
