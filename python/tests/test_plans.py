import math
import multiprocessing
import pickle
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import icnplan


def test_a_plan_has_the_figures_of_its_file(line):
    plan = icnplan.plan(line, time_limit=math.inf)
    assert (plan.status, plan.total_cost, plan.migrated) == ("optimal", 49, ["B"])
    assert (plan.caches, plan.baseline.total_cost) == ({"B": ["news"]}, 84)
    assert plan.gap == pytest.approx(1 - plan.lower_bound / 49)
    parts = [
        "traffic_cost",
        "migration_cost",
        "storage_cost",
        "upgrade_cost",
        "lower_bound",
        "limit",
    ]
    assert [getattr(plan, key) for key in parts] == [plan.to_dict()[key] for key in parts]


@pytest.mark.parametrize(
    "options", [{}, {"model": "ip"}, {"caching": "on-path"}, {"method": "rounding", "seed": 4}]
)
def test_it_is_the_plan_of_the_command(program, options):
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    expected = program(f"plan netrail --objects 10 {flags} --json")
    found = icnplan.plan("netrail", objects=10, **options).to_dict()
    assert {**found, "seconds": 0} == {**expected, "seconds": 0}


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip", "gurobi", "cplex", "glpk"])
def test_every_solver_is_found_from_this_python(line, solver, monkeypatch):
    monkeypatch.delenv("ICNPLAN_PYTHON", raising=False)
    if solver != "glpk":
        monkeypatch.setenv("PATH", "")
    assert icnplan.plan(line, solver=solver).total_cost == pytest.approx(49)


def test_a_missing_solver_is_no_input_error(line, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(icnplan.SolverError, match="glpk is not available"):
        icnplan.plan(line, solver="glpk")


def test_a_solvers_own_options_are_checked(line):
    assert icnplan.plan(line, solver_options={"mip_detect_symmetry": False}).total_cost == 49
    with pytest.raises(icnplan.InputError, match="no_such"):
        icnplan.plan(line, solver_options={"no_such": 1})


def test_its_tables_are_frames(line):
    plan = icnplan.plan(line)
    assert plan.routers.set_index("router")["migrated"].to_dict() == {"A": False, "B": True}
    assert plan.copies.values.tolist() == [["B", "news", 1, 3]]
    links = plan.links[["capacity", "load", "ip_load"]].values.tolist()
    assert links == [[10, 1, 4], [10, 1, 4], [math.inf, 4, 4]]
    assert plan.routes.set_index("object")["path"]["films"] == ["P", "A", "B", "C"]


def test_its_graph_has_cache_sizes_and_loads_and_can_be_saved(line):
    nx.write_graphml(icnplan.plan(line).to_networkx(), "plan.graphml")
    graph = nx.read_graphml("plan.graphml")
    assert nx.get_node_attributes(graph, "cache_size") == {"A": 0, "B": 1}
    assert nx.get_edge_attributes(graph, "load") == {("P", "A"): 1, ("A", "B"): 1, ("B", "C"): 4}


def test_it_shows_its_summary_and_its_map():
    graph = nx.relabel_nodes(nx.path_graph(4), lambda it: f'"><script>{it}')
    plan = icnplan.plan(graph, objects=5)
    assert "IP network" in str(plan)
    assert "&lt;svg" in plan._repr_html_() and plan._repr_html_().count("<") == 2
    plan.report("plan.html")
    assert "<svg" in Path("plan.html").read_text()


def test_a_graphs_page_has_its_name():
    for graph, title in [(nx.path_graph(3), "the network"), (nx.Graph([(0, 1)], name="UK"), "UK")]:
        icnplan.plan(graph, objects=2).report("plan.html")
        assert title in Path("plan.html").read_text().split("</title>")[0]


def test_the_budget_curve_falls_from_the_ip_cost(line):
    points = icnplan.plan(line).budget_curve().points
    assert (points[0]["cost"], points[-1]["cost"]) == (84, 34)


def test_no_plan_is_an_answer(line):
    plan = icnplan.plan(line, growth=3, budget=0)
    assert (plan.status, plan.total_cost, len(plan.routes)) == ("infeasible", None, 0)
    assert "short by" in str(plan)
    assert pickle.loads(pickle.dumps(plan)).status == "infeasible"


def test_a_saved_plan_opens_only_if_it_passes_the_audit(line):
    icnplan.plan(line).save("plan.json")
    assert icnplan.read_plan(line, "plan.json").caches == {"B": ["news"]}
    with pytest.raises(icnplan.InputError, match="fails the audit"):
        icnplan.read_plan(line, "plan.json", budget=1)


def test_a_pickle_loses_nothing():
    plan = icnplan.plan("abilene", seed=3)
    copy = pickle.loads(pickle.dumps(plan))
    assert (copy.to_dict(), copy.instance.to_dict()) == (plan.to_dict(), plan.instance.to_dict())
    assert copy._repr_html_() == plan._repr_html_()


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_pool_plans_instances_and_passes_errors_on(start):
    instances = [icnplan.load("abilene", seed=seed) for seed in range(3)]
    expected = [icnplan.plan(it, threads=2).total_cost for it in instances]
    with multiprocessing.get_context(start).Pool(2) as pool:
        assert [it.total_cost for it in pool.map_async(icnplan.plan, instances).get(60)] == expected
        with pytest.raises(icnplan.InputError):
            pool.apply_async(icnplan.plan, ["nowhere"]).get(60)


def test_planning_imports_neither_pandas_nor_networkx():
    script = (
        "import icnplan, sys; str(icnplan.plan('abilene', demand={'Denver': {'a': 1}})); "
        "sys.exit('pandas' in sys.modules or 'networkx' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
