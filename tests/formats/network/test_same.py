"""Rules that hold only between links which share a value."""

import pytest

import fapcore
from fapcore import InputError, Problem

ON_OFFER = "frequency|0:503"
CLASH = "type,same|co-channel,EARFCN"


def clashes(problem):
    found = fapcore.evaluate(problem, dict.fromkeys(problem.links, 7)).violations()
    return sorted("".join(violation.links) for violation in found)


def test_a_link_in_two_zones_meets_both_and_one_with_none_meets_all(tables):
    links = "link,Zone,Day|a,Main,Fri|b,Side,Fri|r,Main; Side,Fri|p,,Fri|e,Main,Sat"
    problem = tables(links=links, rules="type,same|co-channel,zone; Day", frequencies=ON_OFFER)
    assert clashes(problem) == ["ap", "ar", "bp", "br", "rp"]
    assert not problem.reading.doubts
    assert ("links", "column", "Zone", "used", "a rule's same", "") in problem.reading.ledger


@pytest.mark.parametrize("identities", [",PCI|a,150,7|b,150,7|c,300,7", "|a,150|b,150.0|c,300"])
def test_the_carrier_that_a_rule_names_is_not_the_column_to_plan(tables, identities):
    problem = tables(links=f"Cell,EARFCN{identities}", rules=CLASH, frequencies=ON_OFFER)
    used = {entry.meaning: entry.name for entry in problem.reading.ledger if entry.table == "links"}
    assert used.get("frequency") == ("PCI" if "PCI" in identities else None)
    assert clashes(problem) == ["ab"]
    assert not problem.reading.doubts


def test_a_rule_on_a_renamed_column_survives_saving(tables):
    links, rules = "Cell,Tower|a,x|b,x|c,y", "type,same|co-channel,Tower"
    problem = tables(links=links, rules=rules, frequencies=ON_OFFER)
    assert problem.tables()["rules"]["same"] == ["site"]
    assert Problem.from_tables(**problem.tables()) == problem


def test_a_same_that_names_no_column_is_refused(tables):
    with pytest.raises(InputError, match=r"rules.csv.*2.*'EARFCN'.*lacks; is it 'ERFCN'"):
        tables(links="Cell,ERFCN|a,1|b,1", rules=CLASH, frequencies=ON_OFFER)


def test_values_that_are_parted_by_commas_are_doubted(tables):
    links = 'link,Zone|a,Main|b,Side|c,"Main, Side"'
    problem = tables(links=links, rules="type,same|co-channel,Zone", frequencies=ON_OFFER)
    assert "'Main, Side' is read as one value" in problem.reading.doubts[0]
