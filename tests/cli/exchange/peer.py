"""Has a solver use our files through its own reader and writer.

peer.py SOLVER MODEL                     print the columns, rows and nonzeros
peer.py SOLVER MODEL SOLUTION [START]    solve, with the log on standard output
"""

import importlib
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
        model.solution.write(solution)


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


if __name__ == "__main__":
    name, *paths = sys.argv[1:]
    globals()[name](importlib.import_module(name), *paths)
