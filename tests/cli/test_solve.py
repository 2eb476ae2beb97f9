from pathlib import Path

import pytest

import fapcore

NETWORK = "network.csv --frequencies frequencies.txt"
SHORT = "--max-iterations 2000 --seed 1 --workers 1"


def test_json_gives_the_true_figures_of_the_written_plan(run_json, crowded):
    claimed = run_json(f"solve crowded.json {SHORT} -o plan.csv")
    true = fapcore.evaluate(crowded, fapcore.read_plan("plan.csv"))
    for name in "cost", "hard_violations", "span", "order":
        assert claimed[name] == getattr(true, name)
    assert (claimed["seed"], claimed["simd"]) == (1, fapcore.simd_path())
    assert claimed["stop_reason"] == "max_iterations"
    assert claimed["stages"] and claimed["lower_bound"] < claimed["cost"]
    assert "assignment" not in claimed


def test_the_options_reach_the_search(run, crowded):
    run(f"solve crowded.json {SHORT} --method dcts --preset classic -o plan.csv")
    same = fapcore.solve_dcts(crowded, preset="classic", seed=1, max_iterations=2000)
    assert fapcore.read_plan("plan.csv") == same.assignment


def test_the_summary_says_optimal_and_no_bar_is_drawn_off_a_terminal(run):
    done = run(f"solve {NETWORK} -o plan.csv")
    assert "optimal" in done.stdout and fapcore.simd_path() in done.stdout
    assert done.stderr == ""


@pytest.mark.parametrize("options", ["", "-o -", "--json", "--quiet"])
def test_without_a_file_standard_output_is_the_plan(run, run_json, options):
    Path("printed").write_bytes(run(f"solve {NETWORK} {options}").stdout_bytes)
    assert run_json(f"check {NETWORK} printed")["clean"]


def test_quiet_prints_nothing(run):
    assert run(f"solve tactical-12.ctr {SHORT} -q -o plan.csv").output == ""


def test_hard_violations_give_status_one_and_still_a_plan(run):
    done = run(f"solve hard.csv --channels 3 {SHORT} -o plan.csv", 1)
    assert "breaks 1 hard constraint." in done.stdout
    assert len(fapcore.read_plan("plan.csv")) == 3


def test_least_span_without_a_clean_plan_says_so_and_names_the_obstacle(run):
    done = run(f"solve tactical-12.ctr --objective span {SHORT} -o plan.csv")
    assert "No interference-free plan was found" in done.stdout
    assert "12 links (1, 2, 3" in done.stdout


def test_an_initial_plan_that_meets_the_target_ends_the_search(run_json, crowded):
    cost = run_json(f"solve crowded.json {SHORT} -o first.csv")["cost"]
    again = run_json(f"solve crowded.json --initial first.csv --target-cost {cost}")
    assert again["stop_reason"] == "target_cost" and again["cost"] <= cost


def test_a_plan_whose_file_fails_after_the_search_is_printed(run, monkeypatch):
    solve = fapcore.solve

    def solve_and_lose_the_folder(*args, **options):
        Path("out").rmdir()
        return solve(*args, **options)

    Path("out").mkdir()
    monkeypatch.setattr(fapcore, "solve", solve_and_lose_the_folder)
    done = run(f"solve {NETWORK} -o out/plan.csv", 2)
    assert len(done.stdout.splitlines()) == 31
    assert "printed instead" in done.stderr


def test_the_links_that_do_not_fit_are_named_and_have_empty_cells(run, run_json):
    line = "solve hard.csv --channels 2 --objective served --seed 1 --workers 1"
    done = run(line)
    assert "B," in done.stdout.splitlines() and "Unserved: B." in done.stderr
    figures = run_json(line)
    assert (figures["served"], figures["unserved"]) == (2, ["B"])
    assert ["B", None] in figures["assignment"]
