"""Reading 26,000 pipes, and ten times as many, in each format.

python -m benchmarks.reading [--small] [FORMAT...]

The released commit reads the smaller files too. `--small` leaves the large files out. Formats are picked by
the starts of their names.
"""

import argparse
import json
import os
import subprocess
import sys
from math import isqrt
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any
from uuid import UUID

from benchmarks.peers.release import NO_RELEASE, unpack_release
from comoga.formats.writing import write_problem
from comoga.network.validation import parse_problem

_TINY, _SMALL, _LARGE = 100, 26_000, 260_000
_FILES = {
    "JSON": "p.json",
    "CSV folder": "tables",
    "CSV, an asset register": "register",
    "xlsx": "p.xlsx",
    "GeoJSON, joined and measured": "drawn.geojson",
    "GeoJSON, with tees and meters": "unsplit.geojson",
    "GeoPackage": "p.gpkg",
    "Shapefile": "p.shp",
    "pandapipes": "p.pandapipes.json",
    "EPANET": "p.inp",
}
# Warmed on a tiny file, so that imports do not flatter the ratio. The time is the processor's.
_MEASURE = """
import resource, sys, time
from comoga.formats.reading import read_problem
read_problem(sys.argv[1], min_pressure=0).warnings
times = []
while sum(times) < 3:
    start = time.process_time()
    read_problem(sys.argv[2], min_pressure=0).warnings
    times.append(time.process_time() - start)
print(min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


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


def unsplit_streets(pipes: int) -> dict[str, Any]:
    """One main, streets that are teed into it, and meters beside them, which make about that many pipes."""
    width = isqrt(pipes) - 1

    def feature(*route: tuple[int, int], **properties: Any) -> dict[str, Any]:
        positions = [[4e5 + x, 3e5 + y] for x, y in route]
        kind, coordinates = ("LineString", positions) if len(route) > 1 else ("Point", positions[0])
        return {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": kind, "coordinates": coordinates},
        }

    features = [feature((0, 0), pressure=75), feature((0, 0), (0, 40 * width), bore=300)]
    for y in range(40, 40 * width + 1, 40):
        features.append(feature(*((x, y) for x in range(0, 20 * width + 21, 20)), bore=100))
        features += (feature((x, y + 8), demand=0.01) for x in range(15, 20 * width, 20))
    crs = {"type": "name", "properties": {"name": "EPSG:27700"}}
    return {"type": "FeatureCollection", "crs": crs, "features": features}


def _add_bookkeeping(pipes: Path) -> None:
    """Eight columns that are not read, of which four differ in nearly every row."""
    header, *rows = pipes.read_text().splitlines()
    random, remarks = (
        Random(0),
        ("", "", "", "Tracer wire fitted", "Leak repaired under job {}", "Outside no. {}"),
    )
    lines = [f"{header},GlobalID,Address,Work order,Laid,Surface,Cover (m),Owner,Comments"]
    for row in rows:
        street = "".join(random.choices("aeiolnrst", k=3)).title()
        lines.append(
            f"{row},{UUID(int=random.getrandbits(128))},{random.randrange(200)} {street} Road,"
            f"WO-{random.randrange(10**6)},{random.randrange(1970, 2024)}-03-01,Footway,"
            f"0.{random.randrange(6, 9)},Town Gas,{random.choice(remarks).format(random.randrange(10**4))}"
        )
    pipes.write_text("\n".join(lines))


def _write(pipes: int, path: Path) -> Path:
    path.parent.mkdir(exist_ok=True)
    if path.stem == "unsplit":
        path.write_text(json.dumps(unsplit_streets(pipes)))
        return path
    write_problem(parse_problem(streets(pipes)), path)
    if path.stem == "register":
        _add_bookkeeping(path / "pipes.csv")
    if path.stem == "drawn":
        collection = json.loads(path.read_bytes())
        for feature in collection["features"]:
            for key in ("from", "to", "length", "straight"):
                feature["properties"].pop(key, None)
        path.write_text(json.dumps(collection))
    return path


def _measure(tiny: Path, path: Path, release: Path | None = None) -> tuple[float, float] | None:
    """Seconds and the process's peak memory in MiB, or `None` if the release refuses the file."""
    environment = os.environ | ({"PYTHONPATH": str(release / "src")} if release else {})
    command = [sys.executable, "-c", _MEASURE, str(tiny), str(path)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    if done.returncode and not release:
        raise RuntimeError(done.stderr)
    seconds, _, memory = done.stdout.partition(" ")
    return None if done.returncode else (float(seconds), float(memory))


def _row(folder: Path, name: str, release: Path | None, with_large: bool) -> list[str]:
    tiny, small = (_write(pipes, folder / str(pipes) / name) for pipes in (_TINY, _SMALL))
    own = _measure(tiny, small)
    other = _measure(tiny, small, release) if release else None
    large = _measure(tiny, _write(_LARGE, folder / "large" / name)) if with_large else None
    assert own
    return [
        f"{own[0]:.2f} s",
        f"{own[0] / other[0]:.2f}× ({other[0]:.2f} s)" if other else "refused" if release else "",
        f"{large[0] / _LARGE / (own[0] / _SMALL):.2f}× ({large[0]:.1f} s, {large[1]:,.0f} MiB)"
        if large
        else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true")
    parser.add_argument("formats", nargs="*")
    given = parser.parse_args()
    print(f"| Format | {_SMALL:,} pipes | Over the release | Time per pipe at {_LARGE:,} |")
    print("| --- | --- | --- | --- |")
    for title, name in _FILES.items():
        if not given.formats or title.startswith(tuple(given.formats)):
            with TemporaryDirectory() as folder:
                release = Path(folder, "release")
                if not (has_release := unpack_release(release)):
                    print(f"The comparison {NO_RELEASE}", file=sys.stderr)
                cells = _row(Path(folder), name, release if has_release else None, not given.small)
            print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
