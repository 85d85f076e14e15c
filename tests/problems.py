"""Small problem documents, written out briefly."""

import comoga

GAS = {
    "phase": "gas",
    "density": 0.735,
    "viscosity": 1.08e-5,
    "temperature": 15,
    "base_temperature": 15,
    "compressibility": 1,
}
WATER = {"phase": "liquid", "density": 1000, "viscosity": 1e-3}
SQUARE_LAW = {"name": "power", "coefficient": 1e4, "flow_exponent": 2, "diameter_exponent": 5}
BORES = (25, 50, 100, 200)


def document(nodes, pipes, **keys):
    """`nodes` maps an id to its demand or its keys, and a pipe is (from, to, length) and maybe its keys.

    Pipes are named P1, P2 and so on. Each size, such as D100, costs its bore a metre.
    """
    return {
        "fluid": GAS,
        "flow_law": SQUARE_LAW,
        "limits": {"min_pressure": 20},
        "catalogue": [
            {"id": f"D{bore}", "diameter": bore, "cost": bore, "roughness": 0.01} for bore in BORES
        ],
        "nodes": [
            {"id": name, **(node if isinstance(node, dict) else {"demand": node})}
            for name, node in nodes.items()
        ],
        "pipes": [
            {"id": f"P{number}", "from": a, "to": b, "length": length, **dict(*options)}
            for number, (a, b, length, *options) in enumerate(pipes, 1)
        ],
        **keys,
    }


def source(pressure=50, **keys):
    return {"pressure": pressure, **keys}


def one_pipe(demand=100, length=500, pressure=50, **keys):
    return document({"S": source(pressure), "A": demand}, [("S", "A", length)], **keys)


def checked(problem, **sizes):
    """The result of a design that has D100 in every new pipe not named."""
    new = {pipe["id"]: "D100" for pipe in problem["pipes"] if "existing" not in pipe}
    return comoga.check(comoga.load(problem), new | sizes)


def square_drop(length, flow, bore=100):
    return SQUARE_LAW["coefficient"] * length * flow**2 / bore**5


def breaches(result):
    return [(violation.kind, violation.id) for violation in result.violations]
