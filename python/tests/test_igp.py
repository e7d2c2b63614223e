import pickle
import zipfile

import networkx as nx
import pandas as pd
import pytest

import icnplan

pytestmark = pytest.mark.filterwarnings("ignore:no link has a metric")

LINKS = pd.DataFrame(
    {
        "from": ["A", "A", "B"],
        "to": ["B", "C", "C"],
        "capacity": 10,
        "price": 1,
        "upgrade_price": 5,
        "duct": ["river", "river", None],
    }
)
OWN = {"demand": {"B": 8, "C": 8}, "origin": "A", "library": 1, "migration_cost": 25}


def test_a_plan_survives_and_has_its_tables():
    instance = icnplan.load(LINKS, **OWN)
    plan = icnplan.plan(instance, survive=["links", "risks"], at_most="0:C")
    assert (plan.total_cost, plan.baseline.total_cost) == (33, 76)
    assert plan.steering[["router", "cache", "share"]].values.tolist()[0] == ["B", "B", 1]
    assert plan.cases.set_index("case").unserved["risk river"] == 16
    assert plan.links.worst_load.max() == 8
    assert plan.to_networkx().edges["A", "B"]["risks"] == ["river"]
    assert pickle.loads(pickle.dumps(plan)).total_cost == 33
    assert icnplan.check(LINKS, plan, **OWN, at_most="0:C")
    found = icnplan.evaluate(instance, plan, fail=["caches", "routers"])
    assert found.cases[1]["fullest"]["load"] == 8


def test_an_instance_remembers_that_it_is_for_an_igp():
    instance = icnplan.load("abilene", routing="igp")
    assert icnplan.plan(instance).to_dict()["routing"] == "igp"
    assert not hasattr(icnplan.plan("abilene"), "steering")


def test_traffic_peaks_and_origins_are_given_as_python_has_them():
    matrix = pd.DataFrame([[0, 2], [1, 0]], index=["A", "B"], columns=["A", "B"])
    for traffic in [matrix, {("A", "B"): 2, ("B", "A"): 1}]:
        options = {**OWN, "origin": ["A", "C"], "peaks": {"match": 1.5}, "max_load": (0.7, "95%")}
        saved = icnplan.load(LINKS, traffic=traffic, **options).to_dict()
        assert [it["rate"] for it in saved["traffic"]] == [2, 1]
        assert (saved["peaks"][0]["factor"], saved["max_load"]["failed"]) == (1.5, 0.95)
        assert len(saved["producers"]) == 2


def test_a_graphs_weights_are_its_metrics():
    graph = nx.Graph()
    graph.add_edge(1, 2, weight=7, capacity=10, risks=["duct"])
    arc = icnplan.load(graph, demand={2: 5}, origin=1, routing="igp").to_dict()["arcs"][0]
    assert (arc["metric"], arc["risks"]) == (7, ["duct"])


def test_a_model_takes_rows_of_ones_own():
    model = icnplan.formulate(LINKS, **OWN, survive="links")
    model.add(model.stores("B", "o1") + model.stores("C", "o1") <= 0)
    assert model.solve().total_cost == 76
    with pytest.raises(icnplan.InputError, match="routing = igp"):
        icnplan.plan(LINKS, **OWN, routing="splittable")


def test_whole_units_come_from_frames_and_give_a_bill():
    links = LINKS.drop(columns=["upgrade_price", "price"])
    boxes = pd.DataFrame({"model": ["box"], "price": 4, "storage": 1, "rate": 3})
    options = {**OWN, "modules": [(10, 40)], "appliances": boxes, "survive": "links"}
    plan = icnplan.plan(links, **options)
    assert (plan.total_cost, plan.baseline.total_cost) == (33, 80)
    assert plan.purchases.set_index("kind").cost.to_dict() == {"site": 25, "appliance": 8}


def test_caches_learn_on_a_curve():
    curve = pd.DataFrame({"storage": [0.5, 1], "hit_ratio": [0.5, 1]})
    plan = icnplan.plan(
        LINKS, **OWN, survive="links", contents="lru", hit_curve=curve, storage_cost=2
    )
    assert (plan.total_cost, list(plan.storage.values()), plan.caches) == (35, [1], {})
    assert plan.expected is None


def test_years_are_planned_together(tmp_path):
    terms = {"years": "2027-2028", "yearly_growth": "25%", "discount": 1, "currency": "EUR"}
    plan = icnplan.plan(LINKS, **OWN, **terms, survive="links", at_most="0:C")
    assert (plan.total_cost, plan.years.total.tolist()) == (38, [33, 10])
    assert plan.purchases.year.tolist() == [2027] and set(plan.yearly_steering.year) == {2027, 2028}
    assert "Spend 25 EUR on 1 cache" in str(plan)
    assert icnplan.check(LINKS, plan, **OWN, **terms)
    assert pickle.loads(pickle.dumps(plan)).years.total.tolist() == [33, 10]
    plan.workbook(tmp_path / "plan.xlsx")
    assert b"yearly_steering" in zipfile.ZipFile(tmp_path / "plan.xlsx").read("xl/workbook.xml")


def test_years_are_a_pair_or_a_range():
    def horizon(years):
        found = icnplan.load(LINKS, **OWN, years=years, yearly_growth=0.1).to_dict()["horizon"]
        return found["first"], found["last"]

    for years in [(2027, 2029), range(2027, 2030), [2027, 2028, 2029]]:
        assert horizon(years) == (2027, 2029)
    for years in [[], [2027, 2028, 2030], range(2027, 2030, 2)]:
        with pytest.raises(icnplan.InputError, match="years in a row"):
            horizon(years)
