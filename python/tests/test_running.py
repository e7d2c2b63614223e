"""What happens during a long solve."""

import os
import signal
import subprocess
import sys
import threading

import networkx as nx
import pytest

import icnplan

# Only a test that has failed to stop its solve waits this long.
BACKSTOP = {"time_limit": 60, "gap": 0}


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell starts a job in the background with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="module")
def hard():
    return icnplan.load(
        nx.grid_2d_graph(9, 9),
        consumers=80,
        objects=300,
        budget="12x",
        capacity=3,
        access_capacity=99,
    )


@pytest.fixture(scope="module")
def hard_for_an_engine():
    return icnplan.load("geant", capacity=1, access_capacity=10, budget="7x")


def once(act, when=lambda progress: True):
    """A progress callback that acts one time."""
    pending = [act]
    return lambda progress: pending and when(progress) and pending.pop()()


def ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_returns_the_best_plan_so_far(hard):
    plan = icnplan.plan(hard, progress=once(ctrl_c, lambda it: it.objective), **BACKSTOP)
    assert (plan.status, plan.limit) == ("feasible", "interrupt")
    assert icnplan.check(hard, plan)


def test_ctrl_c_stops_an_engine(hard_for_an_engine):
    model = icnplan.formulate(hard_for_an_engine)
    assert model.solve(progress=once(ctrl_c), **BACKSTOP).limit == "interrupt"


def test_other_threads_run_during_a_solve(hard):
    timer = threading.Timer(0.5, ctrl_c)
    timer.start()
    try:
        assert icnplan.plan(hard, **BACKSTOP).limit == "interrupt"
    finally:
        timer.cancel()


def test_a_callbacks_exception_stops_the_solve_and_is_raised(hard):
    with pytest.raises(ZeroDivisionError):
        icnplan.plan(hard, progress=lambda _: 1 / 0, **BACKSTOP)


def test_even_a_quick_solve_reports_its_figures(line):
    heard = []
    plan = icnplan.plan(line, progress=heard.append)
    assert (heard[-1].objective, heard[-1].bound) == (plan.total_cost, plan.lower_bound)


def test_verbose_prints_the_solvers_log(line, capsys):
    icnplan.plan(line, solver="highs", verbose=True)
    assert "HiGHS" in capsys.readouterr().err


def test_an_engines_crash_is_an_exception(hard_for_an_engine, line):
    def crash():
        subprocess.run(["pkill", "-ABRT", "-P", str(os.getpid()), "-f", "worker$"], check=True)

    icnplan.export(hard_for_an_engine, "hard.mps")
    with pytest.raises(icnplan.SolverError, match="crashed"):
        icnplan.solve("hard.mps", progress=once(crash), **BACKSTOP)
    assert icnplan.plan(line, solver="highs").status == "optimal"


def test_the_program_answers_ctrl_c_with_its_plan(hard):
    hard.save("hard.json")
    arguments = [
        sys.executable,
        "-m",
        "icnplan",
        "plan",
        "hard.json",
        "--gap",
        "0",
        "--time-limit",
        "60",
        "--json",
    ]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        run.stderr.readline()
        run.send_signal(signal.SIGINT)
        out, said = run.communicate()
    assert '"limit": "interrupt"' in out and "Traceback" not in said


def test_the_questions_that_follow_a_plan_get_what_is_left_of_its_time_limit():
    grid = nx.grid_2d_graph(6, 6)
    tight = icnplan.load(grid, consumers=30, capacity=1, access_capacity=99, upgrade_price="300x")
    plan = icnplan.plan(tight, time_limit=1, gap=0)
    assert plan.limit == "time"
    assert plan.baseline.limit == "time" and plan.baseline.seconds < plan.seconds / 2
