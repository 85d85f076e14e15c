"""The moves that annealing draws from. A new one is a file in this folder, and an entry in `MOVES`."""

from comoga.search.hybrid.moves.breed import Breed
from comoga.search.hybrid.moves.corridor import Corridor
from comoga.search.hybrid.moves.graft import Graft
from comoga.search.hybrid.moves.move import Move
from comoga.search.hybrid.moves.reroute import Reroute
from comoga.search.hybrid.moves.resite import Resite
from comoga.search.hybrid.moves.retune import Retune

MOVES: tuple[Move, ...] = (Reroute(), Retune(), Graft(), Breed(), Corridor(), Resite())
