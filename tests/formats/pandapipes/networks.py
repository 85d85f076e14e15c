"""Small pandapipes networks, and how to compare comoga's pressures with pandapipes'."""

import random

import pandapipes as pp
from numpy.testing import assert_allclose


def assert_agree(ours, theirs, share=0.002):
    """To within a share of the greatest drop. The two differ in g, and in Colebrook's constants."""
    drop = max(theirs.values()) - min(theirs.values())
    assert drop > 0
    assert_allclose([ours[node] for node in theirs], list(theirs.values()), rtol=0, atol=share * drop)


def stored(net, folder):
    pp.to_json(net, str(folder / "net.json"))
    return folder / "net.json"


def valved_network():
    net = pp.create_empty_network(fluid="lgas", add_stdtypes=False)
    for index, height in ((3, 0), (5, 10), (8, 10), (9, 25), (12, 5), (20, 0)):
        pp.create_junction(
            net, 1, 283.15, height, index=index, geodata=(index, height), in_service=index != 20
        )
    pp.create_ext_grid(net, 3, 0.5, 283.15)
    pp.create_ext_grid(net, 12, 0.9, 283.15, in_service=False)
    pipes = {7: (3, 5, 100), 2: (8, 9, 80), 4: (3, 12, 60), 6: (12, 9, 60), 11: (5, 12, 50), 13: (3, 9, 200)}
    for index, (start, end, bore) in pipes.items():
        options = {"loss_coefficient": 4, "sections": 3} if index == 2 else {}
        pp.create_pipe_from_parameters(net, start, end, 0.4, bore, k_mm=0.1, index=index, **options)
    net.pipe.loc[13, "in_service"] = False
    pp.create_valve(net, 5, 8, "ju", 100)
    pp.create_valve(net, 3, 9, "ju", 100, opened=False)
    pp.create_valve(net, 5, 11, "pi", 50, opened=False)
    pp.create_valve(net, 12, 6, "pi", 40, loss_coefficient=9)
    pp.create_sink(net, 9, 0.1, scaling=1.5)
    pp.create_sink(net, 9, 0.02)
    pp.create_sink(net, 8, 5, in_service=False)
    pp.create_source(net, 12, 0.01)
    return net


def two_tiers():
    """A compressor lifts gas from 3 bar, and a regulator lets some of it down to 0.1 bar."""
    net = pp.create_empty_network(fluid="hgas")
    pp.create_junctions(net, 6, 3, 283.15, height_m=[10, 20, 20, 35, 35, 5])
    pp.create_ext_grid(net, 0, 3, 283.15)
    pp.create_pipes_from_parameters(net, [0, 2, 4], [1, 3, 5], [2, 3, 0.4], 90, k_mm=0.1)
    pp.create_compressor(net, 1, 2, 1.4)
    pp.create_pressure_control(net, 3, 4, 4, 0.1)
    pp.create_sinks(net, [3, 5], [0.1, 0.05])
    return net


def random_network(seed, size=5):
    """Three meshed districts joined by a compressor, which may be on a ring, and a regulator."""
    draw = random.Random(seed)
    net = pp.create_empty_network(fluid=draw.choice(["hgas", "lgas"]), add_stdtypes=False)
    pp.create_junctions(net, 3 * size, 10, 283.15, height_m=draw.uniform(0, 400))
    pp.create_ext_grid(net, 0, draw.uniform(8, 40), 283.15)
    first, second, third = (list(range(at, at + size)) for at in range(0, 3 * size, size))
    ends = [(draw.choice(first), draw.choice(second))] if seed % 2 else []
    for district in (first, second, third):
        ends += [(draw.choice(district[:at]), district[at]) for at in range(1, size)]
        ends.append(draw.sample(district, 2))
    for start, end in ends:
        pp.create_pipe_from_parameters(net, start, end, draw.uniform(1, 4), draw.choice([100, 150]), k_mm=0.1)
    pp.create_compressor(net, draw.choice(first), second[0], draw.uniform(1.05, 1.5))
    pp.create_pressure_control(net, draw.choice(second), third[0], third[0], draw.uniform(2, 4))
    for junction in range(1, 3 * size):
        pp.create_sink(net, junction, draw.uniform(0.01, 0.04))
    return net
