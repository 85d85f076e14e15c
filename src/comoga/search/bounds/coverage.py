"""Which keys of a problem each proof accounts for.

A proof that overlooked a key could prove a false optimum. So each lists the keys that it knows, and gives no
bound for a problem that sets any other. A key that is added to the schema is safe until it is listed here.
"""

from collections.abc import Iterator, Mapping

from comoga.network.problem import Section

Coverage = Mapping[str, frozenset[str]]
"""The keys that are accounted for, by the name of their section's class."""


def _keys(base: Coverage, **sections: str) -> Coverage:
    added = {
        section: base.get(section, frozenset()).union(keys.split()) for section, keys in sections.items()
    }
    return {**base, **added}


# A limit that a proof leaves out, such as a rating or a source's capacity, only makes its bound lower.
BRANCHED = _keys(
    {},
    Problem="format name crs units fluid flow_law limits catalogue nodes pipes load_cases reading",
    Units="pressure flow length diameter currency",
    Fluid="name phase density viscosity temperature base_temperature compressibility calorific_value "
    "compressibility_slope hydrogen_fraction",
    FlowLaw="name efficiency squared coefficient flow_exponent diameter_exponent turbulent_from",
    Limits="min_pressure max_pressure max_velocity upstream_rule",
    CatalogueEntry="id diameter cost roughness material outside_diameter sdr wall max_pressure",
    Node="id pressure demand elevation min_pressure max_pressure x y name backflow capacity customers",
    Pipe="id start end length sizes existing optional group cost_factor loss_coefficient geometry closed",
    LoadCase="name demand_factor demands closed_pipes closed_sources source_pressures min_pressure",
    ReadingLog="files notes warnings original",
    InputFile="name sha256",
    Doubt="text nodes pipes",
)
LOOPED = _keys(
    BRANCHED,
    Problem="regulators diversity",
    Pipe="check_valve flow_law",
    Regulator="id start end outlet_pressure min_differential capacity models optional",
    RegulatorModel="id capacity cost",
    LoadCase="closed_regulators outlet_pressures",
)


def covers(coverage: Coverage, problem: Section) -> bool:
    return next(uncovered_keys(coverage, problem), None) is None


def uncovered_keys(coverage: Coverage, section: Section) -> Iterator[str]:
    """The keys, at any depth, that differ from their defaults and are not accounted for."""
    name = type(section).__name__
    known = coverage.get(name, frozenset())
    for key in section.model_fields_set:
        value = getattr(section, key)
        if key not in known:
            if value != type(section).model_fields[key].default:
                yield f"{name}.{key}"
        elif isinstance(value, Section):
            yield from uncovered_keys(coverage, value)
        elif isinstance(value, tuple) and value and isinstance(value[0], Section):
            for item in value:
                yield from uncovered_keys(coverage, item)
