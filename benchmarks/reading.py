"""Reading and checking 100,000 pipes beside 10,000, in each format: `python -m benchmarks.reading`."""

import json
import subprocess
import sys
import time
import tracemalloc
from math import isqrt
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from comoga.formats.reading import read_problem
from comoga.formats.writing import write_problem
from comoga.network.validation import parse_problem
from comoga.results.check import check

_SIZES = (10_000, 100_000)
_FILES = {
    "JSON": "p.json",
    "CSV folder": "tables",
    "xlsx": "p.xlsx",
    "GeoJSON, joined and measured": "drawn.geojson",
    "GeoPackage": "p.gpkg",
    "Shapefile": "p.shp",
    "pandapipes": "p.pandapipes.json",
    "EPANET": "p.inp",
}
_TARGET = 15
_LEAST_SECONDS = 3


def streets(pipes: int) -> dict[str, Any]:
    """Laid streets off one main, with a loop for every 20 pipes. Water suits every format."""
    count = pipes - pipes // 20 + 1
    width = isqrt(count)
    ends = [(node - 1 if node % width else node - width, node) for node in range(1, count)]
    ends += [(node, node + width) for node in range(1, count - width, 15) if node % width][: pipes // 20]
    nodes = [
        {"id": f"N{node}", "demand": 0.01, "x": 4e5 + 20 * (node % width), "y": 3e5 + 20 * (node // width)}
        for node in range(count)
    ]
    nodes[0] |= {"demand": None, "pressure": 6000}
    return {
        "crs": "EPSG:27700",
        "fluid": {"name": "water"},
        "limits": {"min_pressure": 0},
        "catalogue": [{"id": "DN300", "diameter": 300, "roughness": 0.1}],
        "nodes": nodes,
        "pipes": [
            {"id": f"P{index}", "from": f"N{start}", "to": f"N{end}", "length": 20, "existing": "DN300"}
            for index, (start, end) in enumerate(ends)
        ],
    }


def _write(pipes: int, path: Path) -> None:
    write_problem(parse_problem(streets(pipes)), path)
    if path.suffix == ".geojson":
        collection = json.loads(path.read_bytes())
        for feature in collection["features"]:
            for key in ("from", "to", "length"):
                feature["properties"].pop(key, None)
        path.write_text(json.dumps(collection))


def _read_and_check(path: Path) -> None:
    check(read_problem(path, min_pressure=0).problem)


def _measure(small: Path, path: Path) -> None:
    """Warmed on a small file, so that imports and compiling do not flatter the ratio."""
    _read_and_check(small)
    times: list[float] = []
    while sum(times) < _LEAST_SECONDS:
        start = time.process_time()
        _read_and_check(path)
        times.append(time.process_time() - start)
    tracemalloc.start()
    _read_and_check(path)
    print(min(times), tracemalloc.get_traced_memory()[1] / 2**20)


def _run(folder: Path, name: str, pipes: int) -> list[float]:
    paths = [folder / str(size) / name for size in (100, pipes)]
    for size, path in zip((100, pipes), paths, strict=True):
        path.parent.mkdir(exist_ok=True)
        _write(size, path)
    command = [sys.executable, "-m", "benchmarks.reading", "--measure", *map(str, paths)]
    return [float(figure) for figure in subprocess.check_output(command, text=True).split()]


def main(wanted: list[str]) -> None:
    """Formats may be picked by the starts of their names. Memory is Python's and NumPy's, not GDAL's."""
    print("| Reading and checking, 100,000 pipes over 10,000 | Time | Peak memory | Target |")
    print("| --- | --- | --- | --- |")
    for title, name in _FILES.items():
        if not wanted or title.startswith(tuple(wanted)):
            with TemporaryDirectory() as folder:
                small, large = (_run(Path(folder), name, pipes) for pipes in _SIZES)
            seconds = f"{large[0] / small[0]:.1f}× ({large[0]:.1f} s)"
            memory = f"{large[1] / small[1]:.1f}× ({large[1]:.0f} MiB)"
            print(f"| {title} | {seconds} | {memory} | at most {_TARGET}× |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        _measure(*map(Path, sys.argv[2:]))
    else:
        main(sys.argv[1:])
