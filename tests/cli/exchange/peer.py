"""Has a solver use our files through its own reader and writer.

peer.py SOLVER MODEL                     print the columns, rows and nonzeros
peer.py SOLVER MODEL SOLUTION [START]    solve, with the log on standard output
peer.py domains SOLVER MODEL...          print the first column's domain in each, as JSON
"""

import importlib
import json
import sys
from typing import Any


def gurobipy(package: Any, path: str, solution: str = "", start: str = "") -> None:
    model = package.read(path)
    print("size", model.NumVars, model.NumConstrs, model.NumNZs)
    if start:
        model.read(start)
    if solution:
        model.optimize()
        model.write(solution)


def cplex(package: Any, path: str, solution: str = "", start: str = "") -> None:
    model = package.Cplex(path)
    rows = model.linear_constraints
    print("size", model.variables.get_num(), rows.get_num(), rows.get_num_nonzeros())
    if start:
        model.MIP_starts.read(start)
    if solution:
        model.solve()
        (model.MIP_starts if solution.endswith(".mst") else model.solution).write(solution)


def highspy(package: Any, path: str, solution: str = "", start: str = "") -> None:
    model = package.Highs()
    model.readModel(path)
    if start:
        model.readSolution(start, 0)
    model.run()
    model.writeSolution(solution, 0)


def pyscipopt(package: Any, path: str, solution: str = "", start: str = "") -> None:
    model = package.Model()
    model.readProblem(path)
    if start:
        model.readSol(start)
    model.optimize()
    model.writeBestSol(solution)


def domain(package: Any, path: str) -> tuple[float, float, bool]:
    if package.__name__ == "gurobipy":
        model = package.read(path)
        column = model.getVars()[0]
        return max(column.LB, -1e20), min(column.UB, 1e20), column.VType != "C"
    model = package.Cplex(path)
    columns = model.variables
    is_integer = columns.get_num_integer() + columns.get_num_binary() > 0
    return columns.get_lower_bounds(0), columns.get_upper_bounds(0), is_integer


def domains(name: str, *paths: str) -> None:
    package = importlib.import_module(name)
    refusal = package.GurobiError if name == "gurobipy" else package.exceptions.CplexError
    found: list[object] = []
    for path in paths:
        try:
            found.append(domain(package, path))
        except refusal:
            found.append(None)
    print("domains", json.dumps(found))


if __name__ == "__main__":
    name, *paths = sys.argv[1:]
    if name == "domains":
        domains(*paths)
    else:
        globals()[name](importlib.import_module(name), *paths)
