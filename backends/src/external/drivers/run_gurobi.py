"""Solves a job with Gurobi."""

import gurobipy
from gurobipy import GRB
from job import (
    Answer,
    Job,
    OptionError,
    Reporter,
    finite,
    main,
    number_within,
    path,
    refuse_licence,
    when_asked_to_stop,
)

STATUSES = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "no-optimum",
    GRB.UNBOUNDED: "no-optimum",
    GRB.TIME_LIMIT: "time",
    GRB.INTERRUPTED: "interrupt",
    GRB.MEM_LIMIT: "memory",
    GRB.NUMERIC: "precision",
    GRB.SUBOPTIMAL: "precision",
    GRB.NODE_LIMIT: "nodes",
    GRB.ITERATION_LIMIT: "iterations",
    GRB.SOLUTION_LIMIT: "solutions",
    GRB.WORK_LIMIT: "work",
    GRB.USER_OBJ_LIMIT: "objective",
    GRB.CUTOFF: "objective",
}
ERRORS = {GRB.Error.SIZE_LIMIT_EXCEEDED: "size-limit", GRB.Error.OUT_OF_MEMORY: "memory"}


def set_option(model: gurobipy.Model, name: str, text: str) -> None:
    # With a wildcard, a name would stand for several parameters.
    info = model.getParamInfo(name) if name.replace("_", "").isalnum() else None
    if info is None:
        raise OptionError
    name, kind, _, least, most, _ = info
    try:
        model.setParam(name, text if kind is str else number_within(text, kind, least, most))
    except gurobipy.GurobiError as error:
        raise OptionError(str(error)) from None


def check(name: str, text: str) -> None:
    with gurobipy.Env(params={"OutputFlag": 0}) as environment:
        set_option(gurobipy.Model(env=environment), name, text)


def load(job: Job) -> gurobipy.Model:
    environment = gurobipy.Env(params={"OutputFlag": int(job.log)})
    model = gurobipy.read(path(job.model), environment)
    model.Params.MIPGap = job.gap
    model.Params.MIPGapAbs = 0
    model.Params.FeasibilityTol = job.tolerance
    model.Params.IntFeasTol = job.tolerance
    model.Params.Threads = job.threads
    model.Params.Seed = job.seed or 0
    if job.start:
        model.read(path(job.start))
    for name, text in job.options:
        set_option(model, name, text)
    # An option or a gurobi.env may have set a shorter limit.
    model.Params.TimeLimit = min(model.Params.TimeLimit, job.seconds_left())
    model.Params.Threads = job.threads_within(model.Params.Threads)
    return model


def optimize(model: gurobipy.Model) -> None:
    reporter = Reporter()

    def report(model: gurobipy.Model, where: int) -> None:
        if where == GRB.Callback.MIP:
            objective = model.cbGet(GRB.Callback.MIP_OBJBST)
            reporter.report(objective, model.cbGet(GRB.Callback.MIP_OBJBND))

    when_asked_to_stop(model.terminate)
    model.optimize(report)


def answer(job: Job, model: gurobipy.Model) -> Answer:
    status = STATUSES.get(model.Status, "failed")
    answer = Answer(status, f"status code {model.Status}")
    answer.nodes = int(model.NodeCount) if model.IsMIP else None
    answer.iterations = int(model.IterCount + model.BarIterCount)
    if status in ("infeasible", "no-optimum"):
        return answer
    if model.SolCount > 0:
        model.write(path(job.solution))
    if model.IsMIP:
        answer.bound = finite(getattr(model, "ObjBound", GRB.INFINITY))
    if job.duals and status == "optimal":
        answer.duals = [row.Pi for row in model.getConstrs()]
    return answer


def solve(job: Job) -> Answer:
    try:
        model = load(job)
        optimize(model)
        return answer(job, model)
    except gurobipy.GurobiError as error:
        return Answer(ERRORS.get(error.errno, "failed"), str(error))


def version() -> str:
    try:
        gurobipy.Env(params={"OutputFlag": 0}).dispose()
    except gurobipy.GurobiError as error:
        refuse_licence(error)
    return ".".join(map(str, gurobipy.gurobi.version()))


if __name__ == "__main__":
    main(version, check, solve)
