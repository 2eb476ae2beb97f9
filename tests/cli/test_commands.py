from pathlib import Path

import pytest

import fapcore

LATER = "network-later.csv old.csv --frequencies frequencies.txt --max-iterations 20000 --seed 1"


@pytest.fixture
def old_plan():
    problem = fapcore.read("network.csv", frequencies="frequencies.txt")
    result = fapcore.solve(problem, seed=1, workers=1)
    result.write("old.csv")
    return result.assignment


def test_the_version_is_the_packages(run):
    assert run("--version").stdout == f"fapcore {fapcore.__version__}\n"


def test_no_command_prints_the_help(run):
    assert "replan" in run("").stdout


def test_check_lists_hard_constraints_first_with_both_gaps(run):
    Path("plan.csv").write_text("link,frequency\nA,1\nB,3\nC,2\n")
    done = run("check hard.csv plan.csv --channels 3 --report plan.html", 1)
    hard, soft = (" ".join(line.split()) for line in done.stdout.splitlines() if "apart," in line)
    assert hard.startswith("A, B 1, 3 only 2 apart, needs a gap of 5 hard")
    assert soft.startswith("B, C 3, 2 only 1 apart, needs a gap of 4 3")
    assert "need a span of at least" in done.stdout
    assert "breaks 1 hard constraint" in Path("plan.html").read_text("utf-8")


def test_check_lists_twenty_violations_unless_asked_for_all(run, run_json):
    Path("plan.csv").write_text("".join(f"{link},248\n" for link in range(1, 13)))
    line = "check tactical-12.ctr plan.csv"
    assert "and 46 more" in run(line).stdout
    counts = [len(run_json(f"{line} {more}")["violations"]) for more in ("", "--top 3", "--all")]
    assert counts == [20, 3, 66]


@pytest.mark.parametrize("plan", ["plan.csv", "plan.json", "typed.csv"])
def test_the_instances_encoding_and_decimal_mark_suit_any_plan(run, run_json, plan):
    Path("saved.csv").write_text("link_a;link_b;separation\nZürich;B;0,125\n", "cp1252")
    Path("typed.csv").write_text("link;frequency\nZürich;225,125\nB;226,125\n", "cp1252")
    options = "--frequencies 225.125:226.125:1 --encoding cp1252 --decimal ,"
    if not Path(plan).exists():
        run(f"solve saved.csv {options} -o {plan}")
    assert run_json(f"check saved.csv {plan} {options}")["clean"]


def test_info_shows_metrics_bounds_obstacles_and_the_vector_path(run, run_json):
    shown = run_json("info tactical-12.ctr")
    assert (shown["links"], shown["lower_bounds"]["order"]) == (12, 12)
    assert shown["obstacles"][0]["capacity"] == 8
    assert shown["simd"] in run("info tactical-12.ctr").stdout
    assert "open channels" in run("info network.csv").stdout


def test_replan_prints_what_changed(run, old_plan):
    done = run(f"replan {LATER} -o new.csv")
    changed = [x for x, f in fapcore.read_plan("new.csv").items() if f != old_plan.get(x)]
    assert "1 new, 0 gone" in done.stdout
    assert [x for x in [*old_plan, "Summit-3"] if f" {x} " in done.stdout] == changed


def test_replan_leaves_kept_links_alone(run_json, old_plan):
    first, *others = kept = [link for link, frequency in old_plan.items() if frequency != 300]
    Path("keep.txt").write_text("\r\n".join(others) + "\r\n\r\n")
    changes = run_json(f"replan {LATER} --keep {first} --keep-file keep.txt")["changes"]
    assert {change["link"] for change in changes} == {*old_plan, "Summit-3"} - set(kept)


@pytest.mark.parametrize(
    ("option", "cost"), [("", 0), ("--max-changes 0", 1), ("--price 2", 1), ("--price 0.5", 0)]
)
def test_replan_accepts_interference_for_a_cap_or_a_price(run_json, option, cost):
    Path("pair.csv").write_text("link_a,link_b,separation\nA,B,1\n")
    Path("old.csv").write_text("A,1\nB,1\n")
    shown = run_json(f"replan pair.csv old.csv --channels 2 --max-iterations 1000 {option}")
    assert (shown["cost"], len(shown["changes"])) == (cost, 1 - cost)


def test_generate_and_convert_keep_the_problem(run):
    run("generate 20 --frequencies 9 --seed 4 --degree 6 -o made.ctr")
    run("convert made.ctr made.json.gz")
    assert fapcore.read("made.json.gz") == fapcore.read("made.ctr")
    assert fapcore.read("made.ctr").metrics() == fapcore.generate(20, 9, seed=4, degree=6).metrics()


def test_compare_writes_its_table_and_picture(run_json):
    shown = run_json(
        "compare tactical-12.ctr tactical-200.ctr --methods greedy,sa:classic --seeds 4,7 "
        "--max-iterations 100 -o table.csv --plot methods.png "
        "--convergence traces.svg --time-to-target target.svg --target 12"
    )
    assert all(trial["history"][-1]["cost"] == trial["cost"] for trial in shown["trials"])
    assert [pair["verdict"] for pair in shown["differences"]] == ["too few seeds"] * 2
    assert "median" in Path("traces.svg").read_text("utf-8")
    assert "seconds to cost 12 on" in Path("target.svg").read_text("utf-8")
    assert [trial["seed"] for trial in shown["trials"]] == [4, 7] * 4
    assert len(Path("table.csv").read_text().splitlines()) == 1 + len(shown["summary"]) == 5
    assert Path("methods.png").read_bytes().startswith(b"\x89PNG")
