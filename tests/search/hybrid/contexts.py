"""What a move works with, for a problem document."""

import comoga
from comoga.hydraulics.drops import physics_of
from comoga.hydraulics.evaluator import Solver
from comoga.search.budget import BudgetedSolver, nominal_violations
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.model import sizing_model
from comoga.search.island import Island
from comoga.search.stop import Stop


def context_of(document):
    physics = physics_of(comoga.load(document))
    island, nominal = Island("hybrid", 0, evaluation_budget=10**9), nominal_violations(physics.network)
    solver = BudgetedSolver(island, Solver(physics.network), nominal, Stop())
    return MoveContext(physics, sizing_model(physics), solver, (0,))
