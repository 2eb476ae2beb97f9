"""The part to blame and its remedies, against brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import fapcore
from fapcore._model.evaluate import score
from fapcore._model.instance import arrays_of
from fapcore._proofs import blame, formula, wording
from fapcore._proofs.counting import overfull_clique
from fapcore._proofs.explaining import Inquiry
from fapcore._proofs.line import Setback
from proof_problems import INTERFERENCE, DirectLine, any_case, fits, random_plan

pytest.importorskip("pysat")


def inquiry_into(problem, plan):
    line, inquiry = DirectLine(problem, "span", plan).work(blame.find_blame), Inquiry(problem)
    for news in line.news:
        inquiry.hear(news)
    inquiry.plan = line.run.best.plan if line.run.clean else None
    return inquiry, line


@pytest.mark.parametrize("seed", range(70))
def test_a_part_is_blamed_just_when_no_clean_plan_exists_and_is_minimal(seed):
    case = any_case(seed, INTERFERENCE, frequencies=5, widest=3)
    inquiry, line = inquiry_into(case.problem, random_plan(case, seed))
    assert inquiry.clean_plan == ("exists" if fits(case) else "none")
    assert wording.paragraphs(inquiry)
    if inquiry.blame is None:
        return
    assert not any(fits(case, told.links.tolist()) for told in line.told(blame.Blame))
    links, part = inquiry.blame.links.tolist(), inquiry.part()
    assert inquiry.blame.is_minimal
    assert all(fits(case, rest) for rest in combinations(links, len(links) - 1))
    assert part.links == tuple(links)
    assert wording.rules(inquiry)
    if inquiry.relaxation is not None:
        assert len(score(part, inquiry.relaxation).violations()) == 1
    if inquiry.widening is not None:
        scale = 10 ** arrays_of(part).decimals * case.unit
        more = [round(tick / scale) for tick in inquiry.widening.tolist()]
        if np.allclose(more, inquiry.widening / scale) and len(more) < 5:
            wider = [
                replace(case, domains=[d + m for d in case.domains]) for m in (more, more[:-1])
            ]
            assert [fits(other, links) for other in wider] == [True, False]


def odd_ring(bystanders=0):
    """Five links in a ring, whose neighbours must be 3 apart on the channels 1 to 5."""
    ring = [(x, "BCDEA"[i], 3, 1 + (x != "C")) for i, x in enumerate("ABCDE")]
    chain = [(i, i + 1, 2, 1) for i in range(bystanders)]
    return fapcore.Problem.from_constraints([*ring, *chain, ("A", 0, 1, 1)], range(1, 6))


def test_the_remedies_are_the_lightest_constraint_and_the_fewest_frequencies():
    inquiry, _ = inquiry_into(odd_ring(), [1] * 6)
    assert wording.remedies(inquiry) == [
        "lower the separation of C and D from 3 to 1",
        "offer 2 more frequencies to these links: 6 to 7",
        "leave out any one of these links",
    ]
    assert "A and B at least 3 apart" in wording.rules(inquiry)


def test_a_network_too_large_to_encode_is_explained_from_where_the_plan_is_in_conflict(monkeypatch):
    monkeypatch.setattr(formula, "MOST_VALUES", 100)
    inquiry, _ = inquiry_into(odd_ring(200), [1, 4, 1, 4, 1, *[3, 5] * 100, 3])
    assert inquiry.part().links == tuple("ABCDE")


def test_where_no_part_that_can_be_encoded_is_to_blame_the_answer_is_unknown(monkeypatch):
    monkeypatch.setattr(formula, "MOST_VALUES", 10)
    inquiry, line = inquiry_into(odd_ring(), [1] * 6)
    assert inquiry.clean_plan == "unknown"
    assert "too many to encode" in line.told(Setback)[0].reason


def test_more_links_than_frequencies_are_blamed_by_counting():
    rows = [(a, b, 1) for a, b in combinations(range(25), 2)]
    inquiry, _ = inquiry_into(fapcore.Problem.from_constraints(rows, range(20)), [0] * 25)
    assert (len(inquiry.blame.links), inquiry.blame.is_minimal) == (21, True)
    assert "By counting:" in dict(wording.paragraphs(inquiry))


def test_links_that_share_too_few_of_the_frequencies_are_blamed_by_counting():
    builder = fapcore.ProblemBuilder(range(30))
    for link in range(20):
        builder.add_link(link, range(14) if link < 15 else None)
    for a, b in combinations(range(20), 2):
        for channel in range(14 if a < 15 else 30):
            builder.channel_pair(a, channel, b, channel)
    assert overfull_clique(arrays_of(builder.build()), 10**6).tolist() == list(range(15))


def test_open_channels_can_have_no_clean_plan():
    builder = fapcore.ProblemBuilder()
    for link in "ABCD":
        builder.add_link(link)
    builder.exact_gap("A", "B", 5).exact_gap("B", "C", 5).separate("A", "C", 11)
    inquiry, _ = inquiry_into(builder.separate("C", "D", 40).build(), [1] * 4)
    assert inquiry.part().links == tuple("ABC")
    assert wording.remedies(inquiry)[0] == "lower the separation of A and C from 11 to 10"
