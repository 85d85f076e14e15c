"""The hybrid's tuning constants, each with the reason for its value. None of them can change a verdict."""

# Sizes of problem, in genes

SMALL = 60
"""Up to here a genetic algorithm still finds designs that the other moves miss."""
MEDIUM = 600
"""Beyond this, several children of one move usually change different pipes, so merging them pays."""
LARGE = 1500
"""Beyond this an island cannot finish a design of its own in a minute, so the islands share one."""

# Annealing

GENES_PER_ROUND = 9
"""The first cycle has a round for so many genes: about one visit to each loop of a street network."""
FIRST_CYCLE_HEAT = 0.2
"""Of the usual heat. A nearly cold first cycle gives a good design within a short time limit."""
SHARED_HEAT = 0.5
"""Of the usual heat. Islands that share a design cannot start afresh if a hot cycle spoils it."""
HEAT_SPREAD = 3.0
"""Later cycles are up to this much hotter or colder, as the best heat differs between networks."""
KEPT_DESIGNS = 6
"""Results of earlier cycles to restart from and graft from. Worse ones are hardly ever drawn."""
SUCCESS_MEMORY = 0.9
"""A move's success rate follows about its last ten uses, since what works changes within a cycle."""
LEAST_SUCCESS = 0.1
"""Added to each success rate, so that a move that has been failing is still tried."""
EXTRA_COST_STEPS = 4.0
EXTRA_COST_TEMPERATURES = 3.0
"""A child dearer than its parent by more than so many steps of cost, and so many temperatures, is given up.

Resizing it again seldom saves more, and annealing accepts one in twenty at three temperatures.
"""

# Resizing

LARGEST_FOCUS = 400
"""The most nodes that one child resizes: about the area that one governor supplies."""
MOST_STEPS = 2
"""Sizes either way that a pipe may go in one round while its flow is unchanged. More are seldom taken."""
MOST_TABLE_CELLS = 64_000_000
"""Bounds an island's memory on a very large network, which is then sized a part at a time."""
FEW_LEFT = 0.15
"""With no more than this share of a batch still changing, another round costs more than it finds."""
STUCK = 0.95
"""A repair that leaves this share of the violation is not working, so stronger measures follow."""
FIRST_WINDOW, LATER_WINDOW, REPAIR_WINDOW = 0.5, 0.2, 0.3
"""Shares of the pressure range that the grid covers. Later rounds move pressures less, so can be finer."""
FINEST_ZOOM = 0.15
"""A move narrows its windows at random, to as little as this share. Near ties show only on a fine grid."""
PRICE_NOISE = 0.05
"""Prices vary at random by this share in the first round, so that near ties give different children."""
MOVE_SURCHARGE, SEED_SURCHARGE, REPAIR_SURCHARGE = 0.03, 0.05, 0.3
"""On any change of size; the first two grow with each round. Without it, sizes flip back and forth."""
MOVE_ROUNDS, REPAIR_ROUNDS = 4, 18
"""Nearly all children settle within `MOVE_ROUNDS`. `REPAIR_ROUNDS` lets the reserve grow to 6%."""
WIDENING_ROUNDS = 13
"""In so many last rounds, a repair that is stuck on the upstream rule only widens. That always ends."""
FIRST_RESERVE, RESERVE_GROWTH = 2e-4, 1.4
"""A repair keeps a growing share of the pressure range in hand, as loops undo a part of each repair."""

# Reroute

FARTHEST_REACH = 150
"""Nodes resized beyond the loops that changed. Those farther off hardly feel the change."""
CUTS_MOVED = (0, 1, 1, 1, 2, 3)
"""Drawn for each child. Most gains need one, some need two neighbours at once, and 0 only resizes."""
SHARE_AT_CUTS = 0.8
"""Of the children start at a cut. The rest start anywhere, so that dead ends are resized too."""
SHARE_SPLITTING_GROUPS = 0.8
"""Of the children may change groups. The rest leave them, since a group's pipes often disagree."""
SHARE_IN_PLACE = 0.3
"""Of the cuts that could be narrower stay where they are and narrow, which no move of a cut does."""
NEAR_CUT, SHARE_ANYWHERE = 3, 0.4
"""A cut moves at most so many pipes, where the change is small, but in this share of moves anywhere."""

# Graft

LARGEST_GRAFT = 0.7
"""Of the nodes. With more, the child is little else than the donor."""

# Corridor

CORRIDOR_CHILDREN = 16
"""Each takes many rounds of resizing, so there are only as many as the solver takes at once."""
CORRIDOR_REACH = 40
"""Nodes resized beside the two routes. The rest is already finely sized, and resizing would spoil it."""
LENGTH_SHARE = 0.3
"""Of the average price of widening, on every metre of a route: a long one loses more, however wide it is."""
MOST_AVOIDANCE = 4.0
"""The old route counts up to this many times its price, so that new ones share more or less of it."""

# Resite

RESITED_CHILDREN = 16
"""Each is sized from scratch, so there are only as many as the solver takes at once."""

# Retune

RETUNED_GENES = 48
"""Their changes take about 100 solutions to measure, as much as one of the other moves."""
RETUNED_NODES = 1000
"""Nodes around the centre whose limits are watched. Changes have hardly any effect farther off."""
MOST_WATCHED, MOST_MARGINS = 256, 48
"""Nodes read from the solver, and limits kept for the tabu search, whose time grows with their number."""
WATCHED_VELOCITY = 0.6
"""Of the limit. One size narrower roughly doubles a velocity, and the flow then falls a little."""
SHARE_OF_LEAPS = 0.25
"""Of the genes also try a random size, since one step may be blocked by the upstream rule."""
TABU_WALKS, TABU_STEPS = 32, 60
"""Each walk gives one child. A walk changes at most a dozen genes, and has found them by then."""
MARGIN_PRICE, MARGIN_PRICE_GROWTH = 3.0, 1.3
"""A broken limit first costs this many times the usual price of margin, and then more with each step.

The price falls again once the limits hold, so a walk swings across them, where the best designs lie.
"""
UPSTREAM_WEIGHT = 3.0
"""Per metre of bore, which makes one size too wide count like a tenth of the pressure range."""

# Districts

DISTRICT_NODES = 600
"""A few supply zones. A smaller district is mostly border, and a larger one is slower to solve."""
MOST_IN_DISTRICTS = 0.6
"""Of the nodes, in one epoch. With more, the last districts get only the scraps between the others."""
NODES_FOR_A_VISIT = 40_000
"""An island anneals one more district an epoch for so many nodes, so that pooling stays a small part."""
HEURISTIC_SHARE = 0.15
"""Of an epoch, under a time limit. On such a network it takes minutes, and its design is never the best."""
FAR_CHEAPER = 0.98
"""Islands leave their shared design only for one this much cheaper, or annealing could never go uphill."""

# The final descent

DESCENT_BATCH, DESCENT_MERGES = 96, 4
"""Changes tried side by side, and attempts to take those that hold together. The rest are tried again."""
DESCENT_EVALUATIONS = 2.0
"""Kept back for each choice of each gene: four passes, where half of the choices are cheaper."""
DESCENT_SOLUTIONS = 3.0
"""The time kept back for each gene, in solutions. A pass takes about half as many."""
SCREENED_FROM, SCREENED_NODES = 25_000_000, 400
"""With more genes × pipes × load cases a pass takes seconds, so districts of this size are tried first."""
HOPELESS = 0.05
"""A change that breaks a district's limits by this share of their range is not tried on the whole network."""
MOST_BUDGET_FOR_DESCENT, MOST_TIME_FOR_DESCENT = 0.5, 0.3
"""Of a small budget or time limit. The search needs the rest to find a design to descend from."""
DESCENT_OVERRUN_S = 0.5
"""How long after the time limit it may go on, since a machine's speed is not known beforehand."""
DESCENT_EPOCHS = 4
"""Its epoch is this many times as long as others, since no island waits for it."""
