"""Writes the samples of the current stored formats: `python -m tests.search.stored_samples [METHOD...]`.

Run it only while a format is unreleased, or after giving it a new version. A released sample never changes.
"""

import json
import sys
from pathlib import Path

import comoga
from comoga.hydraulics.evaluator import Solver
from comoga.search import epoch_length
from comoga.search.options import parse_options
from comoga.search.parameters import PARAMETERS
from comoga.search.search import Search
from comoga.search.serialization import unpack
from comoga.search.stop import Stop

STORED = Path(__file__).parent / "stored"
BUDGET = 3000


def search_of(method):
    return Search(comoga.load(STORED / "problem-1.json"), parse_options(method, max_evaluations=BUDGET))


def one_epoch_on(search, checkpoint):
    solver = Solver(search.network)
    advanced = {
        number: search.advance(checkpoint.islands[number], solver, Stop()) for number in checkpoint.due
    }
    return search.close_epoch(checkpoint, advanced, 1.0)


def main():
    result = comoga.size(comoga.load(STORED / "problem-1.json"), "comoga").to_dict()
    text = json.dumps(result, indent=1) + "\n"
    (STORED / f"result-{result['format'].split('/')[1]}.json").write_text(text, encoding="utf-8")
    for method in sys.argv[1:] or PARAMETERS:
        epoch_length.EPOCH_WORK = 1000 if method == "heuristic" else 30_000  # to catch each search under way
        search = search_of(method)
        saved = one_epoch_on(search, search.start()).to_bytes()
        (STORED / f"checkpoint-{unpack(saved)['format'].split('/')[1]}-{method}.bin").write_bytes(saved)


if __name__ == "__main__":
    main()
