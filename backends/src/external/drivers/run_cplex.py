"""Solves a job with CPLEX."""

import cplex
from cplex.callbacks import MIPInfoCallback
from cplex.exceptions import CplexError, CplexSolverError
from job import (
    INFINITE,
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

ERRORS = {1016: "size-limit", 1001: "memory"}
SUBPROBLEM_FAILED = 3019

# The codes of an LP are below 100, and those of a MIP above. "Optimal, with infeasibilities after
# unscaling" (5, 115) counts as optimal, since every point is checked.
STATUSES = {
    "optimal": (1, 5, 101, 102, 115),
    "infeasible": (3, 103),
    "no-optimum": (2, 4, 118, 119),
    "time": (11, 107, 108),
    "interrupt": (13, 113, 114),
    "memory": (111, 112, 116, 117),
    "precision": (6,),
    "nodes": (105, 106),
    "iterations": (10,),
    "solutions": (104,),
    "work": (25, 131, 132),
    "objective": (12, 21, 22),
}


class Progress(MIPInfoCallback):
    reporter = Reporter()

    def __call__(self) -> None:
        objective = self.get_incumbent_objective_value() if self.has_incumbent() else INFINITE
        self.reporter.report(objective, self.get_best_objective_value())


def set_option(model: cplex.Cplex, name: str, text: str) -> None:
    """Takes `mip.limits.nodes`, `mip limits nodes` or `CPXPARAM_MIP_Limits_Nodes`."""
    words = name.lower().removeprefix("cpxparam_").replace("_", " ").replace(".", " ").split()
    parameter = model.parameters
    for word in words:
        parameter = getattr(parameter, word, None)
    if not hasattr(parameter, "default"):
        raise OptionError
    kind = parameter.type()
    try:
        if kind is str:
            parameter.set(text)
        else:
            parameter.set(number_within(text, kind, parameter.min(), parameter.max()))
    except CplexError as error:
        raise OptionError(" ".join(str(error).split())) from None


def check(name: str, text: str) -> None:
    with cplex.Cplex() as model:
        set_option(model, name, text)


def load(job: Job) -> cplex.Cplex:
    model = cplex.Cplex()
    if not job.log:
        model.set_log_stream(None)
        model.set_results_stream(None)
        model.set_warning_stream(None)
    model.read(path(job.model))
    parameters = model.parameters
    parameters.mip.tolerances.mipgap.set(job.gap)
    parameters.mip.tolerances.absmipgap.set(0)
    parameters.mip.tolerances.integrality.set(job.tolerance)
    parameters.simplex.tolerances.feasibility.set(job.tolerance)
    parameters.threads.set(job.threads)
    if job.seed is not None:
        parameters.randomseed.set(job.seed)
    if job.start:
        model.MIP_starts.read(path(job.start))
    for name, text in job.options:
        set_option(model, name, text)
    parameters.timelimit.set(min(parameters.timelimit.get(), job.seconds_left()))
    parameters.threads.set(job.threads_within(parameters.threads.get()))
    return model


def answer(job: Job, model: cplex.Cplex) -> Answer:
    solution = model.solution
    code = solution.get_status()
    status = next((status for status, codes in STATUSES.items() if code in codes), "failed")
    answer = Answer(status, solution.get_status_string())
    is_mip = model.get_problem_type() == model.problem_type.MILP
    answer.nodes = solution.progress.get_num_nodes_processed() if is_mip else None
    answer.iterations = solution.progress.get_num_iterations()
    if status in ("infeasible", "no-optimum", "failed"):
        return answer
    if status == "optimal" or solution.is_primal_feasible():
        solution.write(path(job.solution))
    if is_mip:
        answer.bound = finite(solution.MIP.get_best_objective())
    if job.duals and status == "optimal":
        answer.duals = solution.get_dual_values() if model.linear_constraints.get_num() else []
    return answer


def limits_iterations(model: cplex.Cplex) -> bool:
    parameters = model.parameters
    limits = (
        parameters.simplex.limits.iterations,
        parameters.barrier.limits.iteration,
        parameters.network.iterations,
        parameters.sifting.iterations,
    )
    return any(limit.get() != limit.default() for limit in limits)


def optimize(job: Job, model: cplex.Cplex) -> Answer:
    try:
        model.solve()
    except CplexSolverError as error:
        if error.args[2] != SUBPROBLEM_FAILED or not limits_iterations(model):
            raise
        # To a MIP, an LP that meets its limit is a failure, which leaves a point but no bound.
        if model.solution.get_status() == model.solution.status.fail_feasible:
            model.solution.write(path(job.solution))
        return Answer("iterations")
    return answer(job, model)


def solve(job: Job) -> Answer:
    try:
        model = load(job)
        model.register_callback(Progress)
        when_asked_to_stop(model.use_aborter(cplex.Aborter()).abort)
        return optimize(job, model)
    except CplexSolverError as error:
        return Answer(ERRORS.get(error.args[2], "failed"), str(error))


def version() -> str:
    try:
        cplex.Cplex().end()
    except CplexSolverError as error:
        refuse_licence(error)
    return str(cplex.__version__)


if __name__ == "__main__":
    main(version, check, solve)
