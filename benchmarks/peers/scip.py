"""A problem as a mixed-integer nonlinear programme, for SCIP's lower bound.

It leaves out the upstream rule, and lets sources and regulators fall short of their settings, as comoga's own
bound does. Darcy's laws are replaced by a power law fitted to each size, so there its bound is no proof.
"""

import numpy as np

from comoga.hydraulics.drops import physics_of
from comoga.jit.arrays import indices


def scip_bound(problem, seconds):
    """SCIP's bound after this much CPU time, which does not count building the model."""
    from pyscipopt import Model, quicksum

    physics, model = physics_of(problem), Model()
    network, choices = physics.network, []
    for count in network.genome.cardinalities:
        choices.append([model.addVar(vtype="B") for _ in range(count)])
        model.addCons(quicksum(choices[-1]) == 1)
    costs = zip(network.gene_costs, choices, strict=True)
    model.setObjective(quicksum(cost * x for row, xs in costs for cost, x in zip(row, xs, strict=False)))
    for case in network.cases:
        _add_case(model, physics, case, choices)
    model.hideOutput()
    model.setParam("timing/clocktype", 1)  # CPU time, so that a busy machine does not count against it
    model.setParam("limits/time", seconds)
    model.setParam("limits/memory", 8000)
    model.optimize()
    return network.fixed_cost + max(model.getDualbound(), float(network.gene_costs.min(axis=1).sum()))


def _add_case(model, physics, case, choices):
    from pyscipopt import quicksum

    network, genome, potential = physics.network, physics.network.genome, physics.potential
    held, settings = potential.of(case.source_pa), potential.at(network.device_end).of(case.outlet_pa)
    floors = np.fmax(held, potential.of(case.min_pa))
    base, top, total = floors[np.isfinite(floors)].min(), np.nanmax(held), np.abs(case.demand_m3_s).sum()
    unit = (settings.min(initial=top) - base) / 100  # so that SCIP's tolerances suit the lowest tier
    heads = [model.addVar(lb=max(floor - base, 0) / unit, ub=(top - base) / unit) for floor in floors]
    inflows = [[] for _ in heads]
    for source in case.sources:
        model.chgVarUb(heads[source], (held[source] - base) / unit)
    for pipe in np.flatnonzero(case.is_open):
        gene, start, end = genome.pipe_gene[pipe], network.start[pipe], network.end[pipe]
        is_forward, flows, drops = model.addVar(vtype="B"), [], []
        laws = _size_laws(physics, pipe, total, top - base)
        for (scale, exponent, most), chosen in zip(laws, choices[gene] if gene >= 0 else [1], strict=False):
            if not np.isfinite(scale):  # left unbuilt, so its ends are free of each other
                drops.append(slack := model.addVar(lb=None))
                for sign in (1, -1):
                    model.addCons(sign * slack <= (top - base) / unit * chosen)
                continue
            forward, backward = model.addVar(ub=1), model.addVar(ub=1)
            model.addCons(forward + backward <= chosen)
            model.addCons(forward <= is_forward)
            model.addCons(backward <= 1 - is_forward)
            flows.append(100 * most / total * (forward - backward))
            drops.append(scale / unit * (forward**exponent - backward**exponent))
        model.addCons(heads[start] - heads[end] == quicksum(drops))
        inflows[end].append(quicksum(flows))
        inflows[start].append(-quicksum(flows))
    for index, regulator in enumerate(network.problem.regulators):
        start, end, flow = network.device_start[index], network.device_end[index], model.addVar()
        needed_pa = case.outlet_pa[index] + (regulator.min_differential or 0) * network.scales.pressure_pa
        model.addCons(heads[start] >= (potential.at(indices([start])).of(needed_pa)[0] - base) / unit)
        model.addCons(heads[end] <= (settings[index] - base) / unit)
        inflows[end].append(flow)
        inflows[start].append(-flow)
    for node in np.flatnonzero(np.isnan(held)):
        model.addCons(quicksum(inflows[node]) == 100 * case.demand_m3_s[node] / total)


def _size_laws(physics, pipe, total, span):
    """For each size: its drop at the most flow that it can take, the exponent below that, and that flow."""
    network, flows = physics.network, total * np.geomspace(1e-4, 1, 200)
    drops = physics.drops(indices([pipe] * len(flows)), flows)
    bores = network.bore_m[network.genome.menus[network.genome.pipe_menu[pipe]]]
    swell = 1.0
    if network.fluid.is_gas:
        absolute_pa = np.nanmax(network.cases[0].source_pa) + physics.potential.air_pa.max()
        swell = network.fluid.density_kg_m3 * network.fluid.zrt / absolute_pa
    for column, bore in zip(drops.T, bores, strict=True):
        if bore == 0:
            yield np.inf, 1.0, 0.0
            continue
        fastest = (network.problem.limits.max_velocity or np.inf) * np.pi / 4 * bore**2 / swell
        most = min(fastest, np.exp(np.interp(np.log(span), np.log(column), np.log(flows))))
        low, high = np.interp(np.log([most / 10, most]), np.log(flows), np.log(column))
        yield np.exp(high), max(round((high - low) / np.log(10), 4), 1.0), most
