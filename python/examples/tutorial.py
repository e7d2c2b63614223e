"""From a NetworkX graph, through rows of your own, to a plot. It writes plans.png."""

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd

import icnplan

# 1. The network. A link's capacity is in Gbit/s, and its price is for each Gbit/s that it carries.
places = {
    "Core": (0.0, 1.0),
    "Hub": (1.0, 1.0),
    "North": (2.0, 2.0),
    "Port": (3.0, 2.0),
    "South": (2.0, 0.0),
    "Hills": (3.0, 0.0),
    "East": (4.0, 1.0),
}
graph: "nx.Graph[str]" = nx.Graph()
nx.add_path(graph, ["Core", "Hub", "North", "Port", "East"], capacity=40, price=100)
nx.add_path(graph, ["Hub", "South", "Hills", "East"], capacity=40, price=60)

# 2. The demand: each town wants 20 videos, the first ones most. All of them come from the core.
towns = {"North": 3.0, "Port": 4.0, "South": 0.5, "Hills": 1.0, "East": 1.0}
demand = pd.DataFrame(
    {"router": town, "object": f"video{rank}", "rate": size / rank}
    for town, size in towns.items()
    for rank in range(1, 21)
)
instance = icnplan.load(
    graph, demand=demand, origin="Core", migration_cost=300, storage_cost=10, budget=1500
)

# 3. The best plan.
free = icnplan.plan(instance)
print(free)

# 4. A rule of your own: no two caches are neighbours.
model = icnplan.formulate(instance)
for one, other in graph.edges:
    model.add(model.migrates(one) + model.migrates(other) <= 1, name=f"apart_{one}_{other}")
spread = model.solve()
print(spread.routers)

# 5. Both plans, with each cache as large as what it stores and each link as wide as its load.
figure, panels = plt.subplots(1, 2, figsize=(11, 4), layout="tight")
for panel, title, plan in zip(panels, ["No rule", "Caches apart"], [free, spread], strict=True):
    planned = plan.to_networkx()
    loads = [
        planned[one][other]["load"] + planned[other][one]["load"] for one, other in graph.edges
    ]
    nx.draw(
        graph,
        places,
        ax=panel,
        with_labels=True,
        node_size=[900 + 60 * planned.nodes[router]["cache_size"] for router in graph],
        node_color=["orange" if router in plan.migrated else "lightgrey" for router in graph],
        width=[0.5 + load for load in loads],
    )
    panel.set_title(f"{title}: {plan.total_cost:,.0f}")
figure.savefig("plans.png")
