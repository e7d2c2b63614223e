import inspect
import json
import math
import random
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import icnplan

DEMAND = {"router": ["Denver", "Denver", "Chicago"], "object": ["a", "b", "a"], "rate": [1, 0.5, 2]}


def test_keywords_give_the_instance_that_flags_do(program):
    program("generate geant --budget 7x --seed 2 --alpha 1.2 --capacity inf -o flags.json")
    icnplan.load("geant", budget="7x", seed=2, alpha=1.2, capacity=math.inf).save("keywords.json")
    assert Path("keywords.json").read_text() == Path("flags.json").read_text()


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(DEMAND),
        pd.DataFrame(DEMAND).astype({"router": "category", "rate": "Float64"}),
        pd.DataFrame(DEMAND).set_index(["router", "object"]),
        pd.DataFrame(DEMAND).set_index(["router", "object"])["rate"],
        pd.DataFrame({**DEMAND, "rate": ["1G", "500 Mbps", 2]}),
        pd.DataFrame(
            {"Node": DEMAND["router"], "Content": DEMAND["object"], "Rate (Mbps)": [1e3, 500, 2e3]}
        ),
        DEMAND,
        pd.DataFrame(DEMAND).to_dict("records"),
        list(zip(*DEMAND.values(), strict=True)),
        {"Denver": {"a": 1, "b": 0.5}, "Chicago": {"a": 2}},
        {("Denver", "a"): 1, ("Denver", "b"): 0.5, ("Chicago", "a"): 2},
    ],
)
def test_each_form_of_a_table_is_read_as_its_file(table):
    pd.DataFrame(DEMAND).to_csv("demand.csv", index=False)
    expected = icnplan.load("abilene", demand=Path("demand.csv")).to_dict()
    assert icnplan.load("abilene", demand=table).to_dict() == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_drawn_frame_is_read_as_its_csv(seed):
    dice = random.Random(seed)
    objects = dice.choice([range(9), ["x, y", 'say "z"', "é", "NA", "1.50", "=1+1"]])
    rates = dice.choice(
        [dice.random, lambda: dice.randint(1, 9), lambda: 10 ** dice.uniform(-9, 3)]
    )
    pairs = dice.sample([(router, it) for router in range(5) for it in objects], 12)
    frame = pd.DataFrame([(*pair, rates()) for pair in pairs], columns=list(DEMAND))
    frame.to_csv("demand.csv", index=False)
    one, other = (icnplan.load(nx.cycle_graph(5), demand=it) for it in (frame, "demand.csv"))
    assert one.to_dict() == other.to_dict()


@pytest.mark.filterwarnings("ignore::icnplan.Note")
def test_an_operators_frames_are_read_as_their_files(root):
    files = {
        it: root / f"examples/operator/{it}.csv" for it in ("links", "demand", "catalog", "routers")
    }
    frames = {name: pd.read_csv(path) for name, path in files.items()}
    one, other = (icnplan.load(tables.pop("links"), **tables) for tables in (files, frames))
    assert one.to_dict() == other.to_dict()


def test_dicts_give_origins_and_router_terms():
    terms = {"Denver": {"max_storage": 2}, "Seattle": "done"}
    catalog = {"a": "Chicago", "b": {"origin": "Seattle", "size": 4}}
    with pytest.warns(icnplan.Note, match="no size for 1 of 2 objects"):
        found = icnplan.load("abilene", demand=DEMAND, catalog=catalog, routers=terms).to_dict()
    routers = {router["id"]: router for router in found["routers"]}
    assert (routers["Denver"]["max_storage"], routers["Seattle"]["migration"]) == (2, "done")
    assert found["sizes"] == {"b": 4}
    mirrored = icnplan.load("abilene", catalog={"a": ["Chicago", "Seattle"]}).to_dict()
    assert [producer["publishes"] for producer in mirrored["producers"]] == [["a"], ["a"]]


@pytest.mark.parametrize("seed", range(3))
def test_a_graph_is_read_as_its_graphml(seed):
    graph = nx.connected_watts_strogatz_graph(12, 4, 0.3, seed=seed)
    nx.set_node_attributes(graph, {it: {"label": f"R{it}", "lat": it, "lon": 2.5} for it in graph})
    nx.write_graphml(graph, "graph.graphml")
    assert (
        icnplan.load(graph, seed=seed).to_dict()
        == icnplan.load("graph.graphml", seed=seed).to_dict()
    )


def test_a_graphs_capacities_and_prices_are_used():
    graph = nx.DiGraph(capacity_unit="Mbps")
    graph.add_edge((0, 0), "B", capacity=np.float64(500), price=np.int64(7), owner=object())
    graph.add_edge("B", "C", capacity=math.inf, price=2)
    graph.add_edge("C", "B", capacity=2000, price=3)
    tables = {"demand": {"C": {"a": 0.1}}, "catalog": {"a": "(0, 0)"}, "migration_cost": 1}
    found = icnplan.load(graph, **tables).to_networkx()
    assert found.edges["(0, 0)", "B"] == {"capacity": 0.5, "price": 7}
    assert found.edges["B", "C"] == {"price": 2}
    assert found.edges["C", "B"] == {"capacity": 2, "price": 3}


def test_a_mistake_in_a_graph_names_its_edge():
    graph = nx.path_graph("ABC")
    nx.set_edge_attributes(graph, {("A", "B"): 1, ("B", "C"): "fast"}, "capacity")
    with pytest.raises(icnplan.InputError, match=r"<graph>, edge \('B', 'C'\): .*fast"):
        icnplan.load(graph)


def test_a_mistake_has_the_message_of_the_command(program):
    frame = pd.DataFrame({**DEMAND, "router": ["Denver", "Denvr", "Chicago"], "rate": [1, 1, -2.5]})
    frame.to_csv("demand.csv", index=False)
    said = program("plan abilene --demand demand.csv", 2).stderr.removeprefix("error: ").strip()
    for table, name in [("demand.csv", "demand.csv"), (frame, "<demand>")]:
        with pytest.raises(ValueError) as raised:
            icnplan.load("abilene", demand=table)
        assert raised.type is icnplan.InputError
        assert str(raised.value) == said.replace("demand.csv", name)


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        ("abilen", {}, 'did you mean "abilene"'),
        ("abilene", {"budgett": 1}, 'did you mean "budget"'),
        ("abilene", {"budget": "much"}, "`budget` cannot be"),
        ("abilene", {"gap": 0.1}, "an option of plan"),
        ("abilene", {"demand": 3}, "not int"),
        ("abilene", {"demand": pd.DataFrame()}, "no header"),
        ("abilene", {"demand": {"router": ["Denver"], "rate": []}}, "differ in length"),
        ("abilene", {"demand": {**DEMAND, "rate": [1, math.nan, 2]}}, 'line 3: .* has no "rate"'),
        (
            "abilene",
            {"demand": pd.DataFrame({**DEMAND, "object": ["a", None, "b"]})},
            'no "object"',
        ),
        ("abilene", {"log": 3}, "`log` must be a path or a DataFrame"),
        ("abilene", {"budget": [1, 2]}, "`budget` cannot be a list"),
        (3, {}, "not int"),
        (nx.Graph(), {}, "<graph>"),
        ({"version": 1}, {}, "<dict>"),
    ],
)
def test_bad_input_is_refused_with_its_cause(network, options, message):
    with pytest.raises(icnplan.InputError, match=message):
        icnplan.load(network, **options)


def test_a_note_is_a_warning_at_the_callers_line():
    with pytest.warns(icnplan.Note, match="2 disconnected parts") as caught:
        icnplan.plan(nx.disjoint_union(nx.cycle_graph(5), nx.path_graph(2)))
    assert [warning.filename for warning in caught] == [__file__]


def test_an_instance_is_amended_as_its_file_is():
    instance = icnplan.load("abilene")
    Path("saved.json").write_text(json.dumps(instance.to_dict()))
    amended = icnplan.load(instance, budget="7x", growth=2)
    assert amended.to_dict() == icnplan.load("saved.json", budget="7x", growth=2).to_dict()
    assert (amended.name, amended.budget) == ("abilene", 2 * instance.budget)


def demand_of(network="abilene", **options):
    consumers = icnplan.load(network, **options).to_dict()["consumers"]
    return [consumer["demand"] for consumer in consumers]


@pytest.mark.parametrize("heading", ["rate_mbps", "traffic_mbps"])
def test_a_series_and_named_tuples_keep_their_unit(heading):
    frame = pd.DataFrame({"object": ["a", "b"], "router": ["Denver"] * 2, heading: [500, 250]})
    series = frame.groupby(["object", "router"])[heading].sum()
    unnamed = series.swaplevel().rename_axis([None, None])
    for table in (series, unnamed, list(frame.itertuples(index=False))):
        assert demand_of(demand=table) == [{"a": 0.5, "b": 0.25}]


def test_named_tuples_that_have_lost_a_unit_are_refused():
    frame = pd.DataFrame({"router": ["Denver"], "object": ["a"], "Rate (Mbps)": [500]})
    with pytest.raises(icnplan.InputError, match="lost its heading"):
        icnplan.load("abilene", demand=list(frame.itertuples(index=False)))


def test_a_series_keeps_its_repeated_keys_and_its_column():
    twice = pd.DataFrame({"router": ["Denver"] * 2, "object": ["a"] * 2, "rate": [5.0, 1.0]})
    with pytest.raises(icnplan.InputError, match="repeats line 2"):
        icnplan.load("abilene", demand=twice.set_index(["router", "object"])["rate"])
    mirrored = icnplan.load("abilene", catalog=pd.Series(["Chicago", "Houston"], ["a", "a"]))
    assert len(mirrored.to_dict()["producers"]) == 2
    limited = icnplan.load("abilene", routers=pd.Series({"Denver": 9.0}, name="max_storage"))
    assert [it["id"] for it in limited.to_dict()["routers"] if "max_storage" in it] == ["Denver"]


@pytest.mark.parametrize("missing", [None, math.nan, np.float32("nan"), pd.NA, pd.NaT])
def test_no_missing_value_is_a_name_or_a_capacity(missing):
    columns = {**DEMAND, "object": ["a", missing, "b"]}
    for table in (columns, list(zip(*columns.values(), strict=True)), {"Denver": {missing: 1}}):
        with pytest.raises(icnplan.InputError, match='has no "object"'):
            icnplan.load("abilene", demand=table)
    graph = nx.Graph([("A", "B", {"capacity": 3}), ("B", "C", {"capacity": missing})])
    with pytest.warns(icnplan.Note, match="capacity"):
        found = icnplan.load(graph, demand={"C": {"a": 1}}, origin="A", migration_cost=1)
    assert found.to_networkx().edges["B", "C"]["capacity"] == 10


@pytest.mark.parametrize("keys", [[(0, 0), (0, 1), (1, 1)], [0.0, 1.0, 2.0], [0, 1, 2]])
def test_a_node_is_named_by_its_key(keys):
    graph, (first, middle, last) = nx.path_graph(keys), keys
    expected = icnplan.load(
        graph, demand=[(str(last), "a", 1)], origin=str(first), routers={str(middle): "done"}
    )
    frame = pd.DataFrame({"router": [last], "object": ["a"], "rate": [1]})
    for demand in ({last: {"a": 1}}, {(last, "a"): 1}, [(last, "a", 1)], frame):
        for source in ({"origin": first}, {"catalog": {"a": first}}):
            for routers in ({middle: "done"}, pd.Series({middle: "done"})):
                found = icnplan.load(graph, demand=demand, routers=routers, **source)
                assert found.to_dict() == expected.to_dict()
    amended = icnplan.load(expected, routers={first: "forbidden"})
    assert amended.to_dict()["routers"][0]["migration"] == "forbidden"


def test_every_option_is_a_typed_keyword(program):
    flags = set(re.findall(r"--([a-z-]+) <", program("generate --help").stdout)) - {"output"}
    parameters = inspect.signature(icnplan.load).parameters
    assert len(flags) > 20 and {it.replace("-", "_") for it in flags} < parameters.keys()
    assert parameters["seed"].annotation == "int | None"
    assert "gap" in inspect.signature(icnplan.plan).parameters.keys() - parameters.keys()
