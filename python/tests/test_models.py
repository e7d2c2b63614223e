import copy
import itertools
import pickle
import random

import numpy as np
import pytest

import icnplan


@pytest.mark.parametrize("formulation", ["compact", "paper"])
def test_a_row_can_force_a_copy_that_does_not_pay(line, formulation):
    model = icnplan.formulate(line, formulation=formulation)
    model.add(model.stores("A", "films") == 1, name="pinned")
    plan = model.solve(solver="highs")
    assert (plan.status, plan.caches, plan.total_cost) == ("optimal", {"A": ["films"]}, 99)
    assert icnplan.check(line, plan)


def test_the_written_model_has_the_rows(line):
    model = icnplan.formulate(line)
    model.add(sum(model.migrates(it) for it in line.routers) <= 0, name="no_caches")
    assert model.write("mine.lp")["rows"] > 0
    with open("mine.lp") as file:
        assert "no_caches" in file.read()
    assert icnplan.solve("mine.lp").objective == model.solve().total_cost == 84


def test_rules_are_keywords_or_rows_on_migrations(line):
    assert icnplan.plan(line, at_most=[1, "0:B"], at_least=1).migrated == ["A"]
    model = icnplan.formulate(line)
    model.add(model.migrates("B") <= model.migrates("A"))
    plan = model.solve()
    assert (plan.migrated, plan.total_cost, plan.status) == (["A"], 79, "optimal")


def test_rows_that_conflict_are_infeasible(line):
    model = icnplan.formulate(line)
    model.add(model.spending() >= 30)
    assert model.solve().status == "infeasible"


@pytest.mark.parametrize("seed", range(8))
def test_algebra_means_what_it_does_on_numbers(line, seed):
    dice = random.Random(seed)
    a, b, c, d = (np.float64(dice.randint(1, 5)) for _ in range(4))

    def rows(x, y):
        shared = a * x - y / 2
        return [b - shared >= -(y * c) + 1, shared + shared <= sum([x, y, d]), 1 + x == +y - c + 4]

    def objective(x, y):
        return (x - 2 * (y - 3)) * d

    model = icnplan.formulate(line)
    columns = [model.add_column(name, -4, 4, integer=True) for name in "xy"]
    for row in rows(*columns):
        model.add(row)
    model.maximize(objective(*columns))
    plan = model.solve()
    points = [it for it in itertools.product(range(-4, 5), repeat=2) if all(rows(*it))]
    assert plan.objective == max((objective(*it) for it in points), default=None)
    assert tuple(plan.values.values()) in (points or [()])


def test_a_long_sum_needs_no_deep_stack(line):
    model = icnplan.formulate(line)
    model.add(sum(model.migrates("B") for _ in range(200_000)) <= 199_999)
    assert model.solve().migrated == ["A"]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda x: bool(x <= 1),
        lambda x: bool(x == 1),
        lambda x: 0 <= x <= 1,
        lambda x: not x,
        lambda x: x < 1,
        lambda x: x != 1,
        lambda x: x * x,
        lambda x: x == "1",
    ],
)
def test_what_is_not_a_row_is_a_type_error(line, mistake):
    with pytest.raises(TypeError):
        mistake(icnplan.formulate(line).migrates("A"))


def test_a_model_refuses_what_is_not_its_own(line):
    model, other = icnplan.formulate(line), icnplan.formulate(line)
    model.add(model.migrates("A") <= 1, name="taken")
    refusals = {
        "another model": lambda: model.add(other.migrates("A") <= 1),
        'did you mean "news"': lambda: model.stores("A", "new"),
        "already": lambda: model.add(model.migrates("B") <= 1, name="taken"),
        "not a finite number": lambda: model.add(model.migrates("A") * float("nan") <= 1),
        "no option `routing`": lambda: model.solve(routing="splittable"),
    }
    for message, attempt in refusals.items():
        with pytest.raises(icnplan.InputError, match=message):
            attempt()
    with pytest.raises(TypeError):
        model.add(True)


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_a_copy_is_a_model_of_its_own(line, clone):
    model = icnplan.formulate(line, formulation="paper")
    allowed = model.add_column("allowed", 0, 1, integer=True)
    model.add(model.migrates("B") <= allowed)
    other = clone(model)
    assert repr(other) == repr(model)
    other.add(allowed == 0)
    assert (model.solve().migrated, other.solve().migrated) == (["B"], ["A"])
    with pytest.raises(icnplan.InputError, match="another model"):
        model.add(other.add_column("later") <= 1)
