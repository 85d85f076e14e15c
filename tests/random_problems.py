"""Small problems that mix every law, option and limit, and random designs for them."""

from random import Random

import numpy as np

from comoga.errors import InputError
from comoga.network.validation import parse_problem

POWER = {"name": "power", "coefficient": 11700, "flow_exponent": 2, "diameter_exponent": 5}
GAS_LAWS = [
    *(
        {"name": name}
        for name in ("colebrook", "colebrook", "colebrook", "swamee-jain", "pole", "mueller", "igt")
    ),
    *({"name": name} for name in ("weymouth", "panhandle-a", "panhandle-b")),
    *({"name": name, "squared": form} for name in ("renouard", "spitzglass") for form in (False, True)),
    POWER,
    POWER | {"coefficient": 2.5e7, "flow_exponent": 1.8, "diameter_exponent": 4.8, "squared": True},
]
LIQUID_LAWS = [{"name": "colebrook"}, {"name": "swamee-jain"}, {"name": "hazen-williams"}, POWER]


def random_problem(seed, most_nodes=14, devices=False):
    """A valid document in mbar (or m of head), m3/h, m and mm. With `devices`, some pipes become devices."""
    random = Random(seed)
    while True:
        document = _attempt(random, random.randint(2, most_nodes))
        if devices:
            _add_devices(random, document)
        try:
            parse_problem(document)
        except InputError:  # a load case cut demand off, or a group has no size in common
            continue
        return document


def random_designs(cardinalities, count, seed=0):
    """From uniform ones to nearly the widest."""
    generator, choices = np.random.default_rng(seed), np.asarray(cardinalities, int)
    leaning = generator.random((count, len(choices))) ** generator.choice([1, 0.5, 0.2], (count, 1))
    return (leaning * choices).astype(np.uint8)


def _attempt(random, count):
    is_gas = random.random() < 0.8
    law = dict(random.choice(GAS_LAWS if is_gas else LIQUID_LAWS))
    if random.random() < 0.2:
        law["efficiency"] = 0.9
    top = random.choice([30, 75, 2000, 16000]) if is_gas else 80
    limits = {"min_pressure": 0.6 * top, "upstream_rule": random.random() < 0.5}
    _sometimes(random, 0.2, limits, max_pressure=0.99 * top)
    _sometimes(random, 0.3, limits, max_velocity=random.choice([2, 20]))
    roughnesses = [90, 140] if law["name"] == "hazen-williams" else [0, 0.01, 0.5]
    catalogue = [
        {"id": f"D{bore}", "diameter": bore, "roughness": random.choice(roughnesses), "cost": 10 + bore / 2}
        for bore in random.sample([25, 50, 80, 110, 160, 220, 300], 4)
    ]
    catalogue.append({"id": "old", "diameter": 100, "roughness": roughnesses[-1]})
    nodes = _nodes(random, count, top)
    pipes = _pipes(random, count, [entry["id"] for entry in catalogue[:-1]])
    gas = {
        "phase": "gas",
        "density": random.choice([0.085, 0.735, 1.9]),
        "viscosity": 1.08e-5,
        "temperature": random.choice([5, 15]),
        "base_temperature": random.choice([0, 15]),
        "compressibility": random.choice([1, 0.95]),
    }
    return {
        "units": {"pressure": "mbar" if is_gas else "m"},
        "fluid": gas
        if is_gas
        else {"phase": "liquid", "density": 998, "viscosity": random.choice([1e-3, 0.05])},
        "flow_law": law,
        "limits": limits,
        "catalogue": catalogue,
        "nodes": nodes,
        "pipes": pipes,
        "load_cases": [_case(random, str(n), nodes, pipes, top) for n in range(random.choice([0, 0, 1, 3]))],
    }


def _sometimes(random, chance, item, **keys):
    if random.random() < chance:
        item.update(keys)


def _nodes(random, count, top):
    sources = random.sample(range(count), min(random.choice([1, 1, 2, 3]), count))
    hills, load = random.choice([0, 0, 20]), 10 ** random.uniform(-1, 2.3)
    nodes = []
    for index in range(count):
        node = {"id": f"N{index}", "elevation": round(random.uniform(0, hills), 1)}
        if index in sources:
            node["pressure"] = top * random.choice([1, 1, 0.95])
        else:
            node["demand"] = round(load * random.choice([0, 0, 1, 1, 1, 1, 1, -1]) * random.random(), 3)
            _sometimes(random, 0.1, node, min_pressure=0.8 * top)
        nodes.append(node)
    return nodes


def _pipes(random, count, sizes):
    ends = [(random.randrange(index), index) for index in range(1, count)]
    ends += [random.sample(range(count), 2) for _ in range(random.choice([0, 1, count // 2, count]))]
    random.shuffle(ends)
    optional, existing, pipes = random.choice([0, 0.2, 0.9]), random.choice([0, 0.5]), []
    for index, pair in enumerate(ends):
        a, b = random.sample(pair, 2)
        pipe = {
            "id": f"P{index}",
            "from": f"N{a}",
            "to": f"N{b}",
            "length": round(10 ** random.uniform(0.5, 3)),
        }
        _sometimes(random, existing, pipe, existing=random.choice(["old", sizes[0]]))
        _sometimes(random, optional * ("existing" not in pipe), pipe, optional=True)
        _sometimes(random, 0.3, pipe, sizes=random.sample(sizes, random.randint(1, 3)))
        _sometimes(random, 0.1, pipe, group=random.choice("AB"))
        _sometimes(random, 0.1, pipe, cost_factor=2.5)
        _sometimes(random, 0.1, pipe, loss_coefficient=4)
        _sometimes(random, 0.03, pipe, length=0)
        pipes.append(pipe)
    return pipes


def _case(random, name, nodes, pipes, top):
    case = {"name": name, "demand_factor": random.choice([0, 0.5, 1, 1, 1.3])}
    sources = [node["id"] for node in nodes if "pressure" in node]
    others = [node["id"] for node in nodes if "pressure" not in node]
    feeds = sources + [node["id"] for node in nodes if node.get("demand", 0) < 0]
    _sometimes(random, 0.3, case, closed_pipes=[random.choice(pipes)["id"]])
    _sometimes(random, 0.3, case, closed_sources=[random.choice(feeds)])
    _sometimes(random, 0.2, case, source_pressures={random.choice(sources): 0.9 * top})
    _sometimes(random, 0.2, case, min_pressure=0.5 * top)
    _sometimes(random, 0.3, case, demands={node: random.choice([-5, 0, 20]) for node in others[:1]})
    return case


def _add_devices(random, document):
    nodes, pipes, is_gas = document["nodes"], document["pipes"], document["fluid"]["phase"] == "gas"
    top, load = (
        max(node.get("pressure", 0) for node in nodes),
        sum(abs(node.get("demand", 0)) for node in nodes) + 1,
    )
    named = {name for case in document["load_cases"] for name in case.get("closed_pipes", ())}
    for pipe in random.sample(pipes, min(random.randint(1, 5), len(pipes))):
        kind = random.choice(["regulators"] * 4 + ["pumps", "compressors" if is_gas else "pumps", None])
        if kind is None or pipe["id"] in named:
            pipe["check_valve"] = True
            continue
        pipes.remove(pipe)
        device = {key: pipe[key] for key in ("id", "from", "to")} | _device_keys(random, kind, top, load)
        document.setdefault(kind, []).append(device)
        for case in document["load_cases"]:
            _sometimes(random, 0.1, case, **{f"closed_{kind}": [device["id"]]})
            _sometimes(
                random, 0.1 * ("outlet_pressure" in device), case, outlet_pressures={device["id"]: 0.75 * top}
            )
    for node in nodes:
        _sometimes(random, 0.2 * ("pressure" in node), node, backflow=is_gas)
        _sometimes(random, 0.2 * ("pressure" in node), node, capacity=load / 2)
    _sometimes(random, 0.2, document["catalogue"][0], max_pressure=0.85 * top)
    _sometimes(random, 0.1, document["flow_law"], turbulent_from=2320)
    if is_gas and random.random() < 0.2:
        document["fluid"]["compressibility_slope"] = -0.0022
        for node in nodes:
            node["elevation"] = 0
    elif is_gas and document["flow_law"]["name"] != "power" and random.random() < 0.3:
        for pipe in pipes:
            _sometimes(random, 0.5, pipe, flow_law=random.choice(["pole", "colebrook", "igt"]))
    for pipe in pipes:
        _sometimes(random, 0.03, pipe, closed=True)


def _device_keys(random, kind, top, load):
    if kind == "pumps":
        return {"curve": [[0, 0.3 * top], [load / 2, 0.25 * top], [load, 0.1 * top]]}
    if kind == "compressors":
        return random.choice(
            [{"ratio": 1.01}, *({"outlet_pressure": 1.1 * top, "max_ratio": most} for most in (1.005, 1.2))]
        )
    keys = {"outlet_pressure": top * random.choice([0.7, 0.8, 0.8, 0.9, 0.99])}
    _sometimes(random, 0.3, keys, min_differential=0.05 * top)
    if random.random() < 0.3:
        models = [{"id": f"M{share}", "capacity": load / share, "cost": 900 / share} for share in (1, 4)]
        return keys | {"models": models, "optional": random.random() < 0.7}
    _sometimes(random, 0.3, keys, capacity=load / 3)
    return keys
