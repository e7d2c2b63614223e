from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

import icnplan


@pytest.fixture
def plan(line):
    found = icnplan.plan(line)
    line.save("line.json")
    found.save("plan.json")
    return found


def test_check_takes_a_plan_a_path_or_a_dict(line, plan, program):
    assert all(icnplan.check(line, it) for it in (plan, "plan.json", plan.to_dict()))
    verdict = icnplan.check(line, plan, budget=1)
    assert not verdict and "budget" in str(verdict)
    assert verdict.to_dict() == program("check line.json plan.json --budget 1 --json", 1)


def test_evaluate_tries_each_failure(line, plan, program):
    heard = []
    found = icnplan.evaluate(line, plan, fail=["links", "caches"], progress=heard.append)
    assert (
        found.cases == program("evaluate line.json plan.json --fail links,caches --json")["cases"]
    )
    assert (found.headroom, [case["unserved"] for case in found.cases]) == (10, [0, 1, 0])
    assert heard[-1].done == heard[-1].total > 0
    found.report("failures.html")
    assert "<svg" in Path("failures.html").read_text()
    with pytest.raises(icnplan.InputError, match='did you mean "links"'):
        icnplan.evaluate(line, plan, fail="link")


@pytest.mark.filterwarnings("ignore::icnplan.Note")
def test_a_log_goes_to_a_plan_and_a_replay(program):
    icnplan.draw_log("abilene", "log.csv.gz", requests=20_000)
    logged = {"log": Path("log.csv.gz"), "origin": "Chicago"}
    middle = datetime(2026, 1, 1, 0, 5)
    plan = icnplan.plan("abilene", log_to=middle, **logged)
    plan.save("plan.json")
    flags = "--log log.csv.gz --origin Chicago --log-from 2026-01-01T00:05 --json"
    expected = program(f"replay abilene plan.json {flags}")
    assert icnplan.replay("abilene", plan, log_from=middle, **logged).to_dict() == expected
    assert (
        icnplan.replay(plan.instance, plan, log_from=middle, **logged).requests
        == expected["requests"]
    )


def test_replay_draws_requests_where_there_is_no_log(line, plan):
    found = icnplan.replay(line, plan, requests=10_000)
    assert found.policies[1]["byte_hit_ratio"] == pytest.approx(0.75, abs=0.02)


def test_an_export_is_the_commands_and_its_solution_imports(line, plan, program):
    size = icnplan.export(line, "ours.lp", formulation="paper", start="start.sol", start_for="cbc")
    assert size == program("export line.json -o theirs.lp --formulation paper --json")
    assert Path("ours.lp").read_text() == Path("theirs.lp").read_text()
    imported = icnplan.import_solution(line, "start.sol", formulation="paper")
    assert (imported.status, imported.caches) == ("optimal", plan.caches)


def test_any_model_is_converted_solved_and_crosschecked():
    Path("model.lp").write_text(
        "Minimize\n 2 x + 3 y\nSubject To\n c: x + y >= 1.5\nGeneral\n x y\nEnd\n"
    )
    assert (
        icnplan.convert("model.lp", "model.mps")["integers"]
        == icnplan.inspect("model.mps").integers
        == 2
    )
    solution = icnplan.solve("model.mps", solver="scip")
    assert (solution.status, solution.values) == ("optimal", {"x": 2, "y": 0})
    assert icnplan.crosscheck("model.mps", solvers=["highs", "cbc"])
    with pytest.raises(icnplan.InputError, match="is a model"):
        icnplan.crosscheck("model.mps", budget=1)


def test_a_network_is_crosschecked(line):
    found = icnplan.crosscheck(line, solvers="highs")
    assert found.agree and len(found.results) == 7


def test_a_study_writes_its_folder():
    Path("sweep.toml").write_text("topologies = ['netrail']\nbudget = ['1x', '2x']\nruns = 2")
    assert icnplan.study("sweep.toml", "out").done == 4
    assert list(pd.read_csv("out/results.csv")["status"]) == ["optimal"] * 4


def test_solvers_are_listed_as_the_program_lists_them(program):
    assert icnplan.solvers().to_dict() == program("solvers --json")


def test_the_program_runs_engines_and_gives_its_exit_status(plan, program):
    assert program("plan line.json --solver cbc --json")["total_cost"] == 49
    assert program("--version").stdout.split() == ["icnplan", icnplan.__version__]
    assert "--budget" in program("plan abilene --budget much", 2).stderr


@pytest.mark.filterwarnings("ignore::icnplan.Note")
def test_an_instance_from_a_log_replays_that_log(tmp_path, monkeypatch):
    icnplan.draw_log("abilene", "log.csv", requests=3000)
    logged = {"log": "log.csv", "origin": "Chicago"}
    middle = pd.read_csv("log.csv")["time"][1000]
    plan = icnplan.plan("abilene", log_to=middle, **logged)
    expected = icnplan.replay("abilene", plan, log_from=middle, **logged).to_dict()
    from_frame = icnplan.load("abilene", log=pd.read_csv("log.csv"), origin="Chicago")
    assert from_frame.to_dict() == icnplan.load("abilene", **logged).to_dict()
    monkeypatch.chdir(tmp_path.parent)
    for instance in (plan.instance, from_frame, icnplan.load(plan.instance, budget=0)):
        assert icnplan.replay(instance, plan, log_from=middle).to_dict() == expected
    assert icnplan.replay(plan.instance, plan).requests == 1000
    assert icnplan.replay(plan.instance, plan, requests=50).drawn


def test_drawn_requests_follow_the_instances_seed(program):
    instance = icnplan.load("netrail", seed=7)
    icnplan.draw_log(instance, "ours.csv", requests=100)
    assert (
        Path("ours.csv").read_text() == program("draw-log netrail --seed 7 --requests 100").stdout
    )
    icnplan.plan(instance).save("plan.json")
    expected = program("replay netrail plan.json --seed 7 --requests 1000 --json")
    assert icnplan.replay(instance, "plan.json", requests=1000).to_dict() == expected


def test_no_call_writes_over_its_input(plan):
    Path("terms.csv").write_text("router,migration\nA,forbidden\n")
    instance = icnplan.load("line.json", routers="terms.csv")
    icnplan.export(instance, "model.lp")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for attempt in (
        lambda: icnplan.convert("model.lp", "./model.lp"),
        lambda: icnplan.export(instance, "line.json", format="lp"),
        lambda: icnplan.export(instance, "new.lp", start="new.lp"),
        lambda: icnplan.draw_log(instance, "terms.csv"),
        lambda: instance.save("terms.csv"),
        lambda: icnplan.plan(instance).save("line.json"),
        lambda: icnplan.plan(instance).report("terms.csv"),
        lambda: icnplan.formulate(instance).write("line.json", format="mps"),
        lambda: icnplan.evaluate(instance, "plan.json").report("plan.json"),
    ):
        with pytest.raises(icnplan.InputError, match="would be overwritten"):
            attempt()
    assert before == {path: path.read_bytes() for path in Path().iterdir()}
    instance.save("line.json")
    assert icnplan.load("line.json").to_dict() == instance.to_dict()
