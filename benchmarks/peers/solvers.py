"""Other people's solvers, set up from a problem document in m3/h, m, mm, and mbar or metres of head."""

import os
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Document = Mapping[str, Any]
Sizes = Mapping[str, str | None]

_EPANET_VISCOSITY = 1.1e-5 * 0.3048**2  # m²/s; it states others relative to this
_HAZEN_WILLIAMS = 10.6668 * 1000**4.871 / 3600**1.852  # in m3/h and mm, for a C of 1


class Epanet:
    """A liquid network under swamee-jain, hazen-williams, or a power law with Hazen-Williams's exponents."""

    def __init__(self, document: Document, accuracy: float = 1e-3) -> None:
        from epanet import toolkit

        self._toolkit, self._project = toolkit, toolkit.createproject()
        self._document, self._catalogue = document, {entry["id"]: entry for entry in document["catalogue"]}
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "network.inp"
            path.write_text(_input_file(document, accuracy), encoding="ascii")
            toolkit.open(self._project, str(path), os.devnull, "")
        toolkit.openH(self._project)
        names = (f"n{index}" for index in range(len(document["nodes"])))
        self._nodes = [toolkit.getnodeindex(self._project, name) for name in names]

    def lay(self, sizes: Sizes) -> None:
        toolkit, law = self._toolkit, self._document["flow_law"]
        for link, pipe in enumerate(self._document["pipes"], 1):
            size = sizes[pipe["id"]]
            if pipe.get("optional"):
                toolkit.setlinkvalue(self._project, link, toolkit.INITSTATUS, size is not None)
            if size is not None:
                toolkit.setlinkvalue(self._project, link, toolkit.DIAMETER, self._catalogue[size]["diameter"])
                if law["name"] != "power":
                    roughness = self._catalogue[size]["roughness"]
                    toolkit.setlinkvalue(self._project, link, toolkit.ROUGHNESS, roughness)

    def solve(self) -> None:
        """From a cold start. EPANET warns of each negative pressure, so callers may want that filtered."""
        self._toolkit.initH(self._project, self._toolkit.INITFLOW)
        self._toolkit.runH(self._project)

    def pressures(self) -> NDArray[np.float64]:
        heads = [self._toolkit.getnodevalue(self._project, n, self._toolkit.HEAD) for n in self._nodes]
        return np.array(heads) - [node.get("elevation", 0) for node in self._document["nodes"]]

    def flows(self) -> NDArray[np.float64]:
        links = range(1, len(self._document["pipes"]) + 1)
        return np.array([self._toolkit.getlinkvalue(self._project, n, self._toolkit.FLOW) for n in links])


def hazen_williams_c(power_law: Document) -> float:
    return float((_HAZEN_WILLIAMS / power_law["coefficient"]) ** (1 / 1.852))


def _input_file(document: Document, accuracy: float) -> str:
    law, fluid = document["flow_law"], document["fluid"]
    names = {node["id"]: f"n{index}" for index, node in enumerate(document["nodes"])}
    junctions, reservoirs = [], []
    for node in document["nodes"]:
        name, elevation = names[node["id"]], node.get("elevation", 0)
        if "pressure" in node:
            reservoirs.append(f"{name} {elevation + node['pressure']}")
        else:
            junctions.append(f"{name} {elevation} {node.get('demand', 0)}")
    roughness = hazen_williams_c(law) if law["name"] == "power" else 1
    pipes = [
        f"p{index} {names[p['from']]} {names[p['to']]} {p['length']} 100 {roughness} "
        f"{p.get('loss_coefficient', 0)}"
        for index, p in enumerate(document["pipes"])
    ]
    options = [
        "UNITS CMH",
        f"HEADLOSS {'D-W' if law['name'] == 'swamee-jain' else 'H-W'}",
        f"VISCOSITY {fluid['viscosity'] / fluid['density'] / _EPANET_VISCOSITY}",
        f"ACCURACY {accuracy}",
    ]
    sections = {"JUNCTIONS": junctions, "RESERVOIRS": reservoirs, "PIPES": pipes, "OPTIONS": options}
    sections["REPORT"] = ["MESSAGES NO"]
    return "".join(f"[{name}]\n" + "\n".join(lines) + "\n" for name, lines in sections.items())


class Pandapipes:
    """A gas network under colebrook, with the fluid stated in full."""

    def __init__(self, document: Document) -> None:
        import pandapipes
        from pandapipes.properties import fluids

        self._pipeflow, self._document = pandapipes.pipeflow, document
        gas, nodes, pipes = document["fluid"], document["nodes"], document["pipes"]
        kelvin = gas["temperature"] + 273.15
        fluid = fluids.create_constant_fluid(
            "gas",
            "gas",
            density=gas["density"] * (gas["base_temperature"] + 273.15) / 273.15,  # its base is 0 °C
            viscosity=gas["viscosity"],
            compressibility=gas["compressibility"],
            der_compressibility=0,
            heat_capacity=2200,
            molar_mass=17,
        )
        net = self.net = pandapipes.create_empty_network(fluid=fluid)
        top = max(node.get("pressure", 0) for node in nodes) / 1000
        heights = [node.get("elevation", 0) for node in nodes]
        pandapipes.create_junctions(net, len(nodes), top, kelvin, height_m=heights)
        for index, node in enumerate(nodes):
            if "pressure" in node:
                pandapipes.create_ext_grid(net, index, node["pressure"] / 1000, kelvin)
        taken = [node.get("demand", 0) / 3600 * gas["density"] for node in nodes]
        pandapipes.create_sinks(net, list(range(len(nodes))), taken)
        place = {node["id"]: index for index, node in enumerate(nodes)}
        pandapipes.create_pipes_from_parameters(
            net,
            [place[pipe["from"]] for pipe in pipes],
            [place[pipe["to"]] for pipe in pipes],
            length_km=[pipe["length"] / 1000 for pipe in pipes],
            inner_diameter_mm=100.0,
            loss_coefficient=[pipe.get("loss_coefficient", 0) for pipe in pipes],
        )

    def lay(self, sizes: Sizes) -> None:
        catalogue = {entry["id"]: entry for entry in self._document["catalogue"]}
        laid = [catalogue.get(sizes[pipe["id"]], {}) for pipe in self._document["pipes"]]
        self.net.pipe["in_service"] = [bool(entry) for entry in laid]
        self.net.pipe["inner_diameter_mm"] = [float(entry.get("diameter", 100)) for entry in laid]
        self.net.pipe["outer_diameter_mm"] = self.net.pipe["inner_diameter_mm"]
        self.net.pipe["k_mm"] = [float(entry.get("roughness", 0)) for entry in laid]

    def solve(self, **options: Any) -> None:
        with warnings.catch_warnings(action="ignore"):
            self._pipeflow(self.net, friction_model="colebrook", iter=100, max_iter_colebrook=100, **options)

    def pressures(self) -> NDArray[np.float64]:
        return np.asarray(1000 * self.net.res_junction["p_bar"])
