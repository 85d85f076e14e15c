"""Units as headers and cells spell them, and their conversion to a problem's units."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, get_args

from pydantic import ValidationError

from comoga.errors import quoted
from comoga.formats.source import Item
from comoga.formats.tables.cells import CellError
from comoga.network.fluids import ATMOSPHERE_PA, STANDARD_K, ZERO_CELSIUS_K, resolve_fluid
from comoga.network.problem import Fluid, Units
from comoga.network.units import METRES, flow_scale, pressure_scale

Measure = tuple[Any, float]
"""One of the problem format's units, and how many of it."""


def _spellings(*rows: tuple[str, float, str]) -> dict[str, Measure]:
    return {word: (unit, factor) for unit, factor, words in rows for word in words.split()}


_LENGTHS = _spellings(
    ("m", 1, "m metre metres meter meters"),
    ("m", 1, "maod masl mamsl mnn mnhn münn münhn müm mngf msnm mslm mnap m+nap mtaw"),  # above the sea
    ("km", 1, "km kilometres kilometers"),
    ("ft", 1, "ft foot feet lf linft"),
    ("mm", 1, "mm millimetres millimeters"),
    ("in", 1, 'in inch inches "'),
    ("mm", 10, "cm"),
    ("mm", 1e-3, "\u03bcm um"),
    ("ft", 3, "yd"),
    ("ft", 5280, "mi mile miles"),
)
_PRESSURES = _spellings(
    ("mbar", 1, "mbar mbarg mb millibar hpa mbargauge mbaru mbarü"),
    ("bar", 1, "bar barg bargauge baru barü bars"),
    ("Pa", 1, "pa"),
    ("kPa", 1, "kpa kpag"),
    ("kPa", 1e3, "mpa"),
    ("psi", 1, "psi psig"),
    ("inH2O", 1, 'inh2o iwc inwc inwg "wc "wg wc'),
    ("Pa", 9.80665, "mmh2o mmwc mmwg mmws mmce mmca"),
    ("m", 1, "m mhead"),
    ("ft", 1, "ft fthead"),
)
_FLOWS = _spellings(
    ("m3/h", 1, "m3/h m3h m3/hr cmh m3/u m3/uur mc/h"),
    ("Sm3/h", 1, "scmh scm/h sm3/h sm3h sm3/hr smc/h smch m3s/h m3st/h stm3/h"),
    ("Sm3/h", 1 / 24, "scmd sm3/d"),
    ("Nm3/h", 1, "nm3/h nm3h nm3/hr nm3/u ncmh m3n/h m3/hn m3/hin nmc/h"),
    ("Nm3/h", 1 / 24, "nm3/d"),
    ("m3/h", 60, "m3/min"),
    ("m3/h", 1e-3, "l/h"),
    ("m3/h", 1 / 24, "m3/d m3/day"),
    ("m3/s", 1, "m3/s m3s"),
    ("l/s", 1, "l/s ls lps"),
    ("l/s", 1 / 60, "l/min lpm"),
    ("l/s", 3.785411784 / 60, "gpm"),
    ("kg/s", 1, "kg/s kgs"),
    ("kg/s", 1 / 3600, "kg/h"),
    ("scfh", 1, "scfh cfh scf/h ft3/h"),
    ("scfh", 1e3, "mcfh mscfh mcf/h"),
    ("scfh", 1e3 / 24, "mcfd mscfd"),
    ("scfh", 1e6 / 24, "mmcfd mmscfd"),
    ("kW", 1, "kw kwh/h kwpcs kwhs kwgross"),
    ("kW", 1e3, "mw"),
    ("kW", 1 / 3.6, "mj/h mjh mj/hr"),
    ("kW", 1e3 / 3.6, "gj/h gj/hr"),
    ("kW", 0.00029307107, "btu/h btu/hr btuh"),
    ("kW", 0.29307107, "mbh kbtu/h"),
    ("kW", 293.07107, "mmbtu/h mmbtu/hr"),
    ("kW", 29.307107, "therm/h therms/h"),
    ("kW", 1.163e-3, "kcal/h"),
    ("kW", 1.163, "te/h mcal/h"),
)
_ABSOLUTE = {
    word + end: meant for word, meant in _PRESSURES.items() for end in ("a", "abs", "ass", "absolute")
}
_GAUGE = {word + end: meant for word, meant in _PRESSURES.items() for end in ("rel", "eff", "gauge")}
_ABSOLUTE = {word: meant for word, meant in _ABSOLUTE.items() if word not in _PRESSURES} | {"abs": ("", 1)}
_REFERENCE_K = {"Nm3/h": ZERO_CELSIUS_K, "Sm3/h": STANDARD_K}
"""The temperatures at which normal and standard cubic metres are measured."""
_TO_CELSIUS = {"k": -ZERO_CELSIUS_K, "°f": -32 / 1.8, "f": -32 / 1.8, "degf": -32 / 1.8}
_BY_DIMENSION: dict[str, dict[str, Measure]] = {
    "length": _LENGTHS,
    "diameter": _LENGTHS | {f"{word}id": meant for word, meant in _LENGTHS.items()},
    "roughness": _LENGTHS | _spellings(("", 1, "c -")),
    "pressure": _PRESSURES | _GAUGE | _ABSOLUTE,
    "difference": _PRESSURES,
    "flow": _FLOWS,
    "metres": {word: ("", factor * METRES[unit]) for word, (unit, factor) in _LENGTHS.items()},
    "coordinate": dict.fromkeys([*_LENGTHS, "deg", "degrees", "°"], ("", 1)),
    "velocity": _spellings(("", 1, "m/s m/sec"), ("", METRES["ft"], "ft/s ft/sec fps")),
    "number": _spellings(("", 1, "- k x ×"), ("", 0.01, "% vol% %vol")),
    "temperature": _spellings(("", 1, "°c c degc k"), ("", 1 / 1.8, "°f f degf")),
    "density": _spellings(("", 1, "kg/m3")),
    "viscosity": _spellings(("", 1, "pas pa·s pa*s"), ("", 1e-3, "cp mpas")),
    "energy": _spellings(("", 1, "mj/m3"), ("", 3.6, "kwh/m3"), ("", 0.0373, "btu/scf btu/ft3")),
}
DIMENSIONS = frozenset([*_BY_DIMENSION, "cost", "price"])
_CURRENCY = re.compile(r"[a-z]{3}|[a-z]{0,2}[£$€¥₹]|kr|zł|")


@lru_cache(maxsize=1024)
def measure(dimension: str, spelt: str) -> Measure | None:
    """What a unit's spelling means; for a cost, the length that it is the price of."""
    word = _plain(spelt)
    if dimension == "price":
        return ("", 1) if _CURRENCY.fullmatch(word) else None
    if dimension != "cost":
        known = _BY_DIMENSION[dimension]
        return known.get(word) or known.get(_plain(re.sub(r"[_ ](?=\w+$)", "/", spelt)))  # as in Sm3_h
    currency, slash, length = word.partition("/")
    if not _CURRENCY.fullmatch(currency):
        return None
    return _LENGTHS.get(length) if slash else ("", 1)


def _plain(spelt: str) -> str:
    word = re.sub(r"\bper\b", "/", unicodedata.normalize("NFKC", spelt).casefold().replace("_", " "))
    return re.sub(r"[\s^.,()]", "", word)


def is_absolute(spelt: str) -> bool:
    """Whether a unit of pressure counts from a vacuum, as bara does."""
    return _plain(spelt) in _ABSOLUTE


def reference_celsius(spelt: str) -> float | None:
    """The temperature at which a unit of flow such as Nm3/h is measured, if it has its own."""
    kelvin = _REFERENCE_K.get((measure("flow", spelt) or ("", 1))[0])
    return None if kelvin is None else round(kelvin - ZERO_CELSIUS_K, 6)


def problem_unit(dimension: str, spelt: str) -> str | None:
    """The unit of the problem format that this spells exactly, if there is one."""
    unit, factor = measure(dimension, spelt) or ("", 0)
    unit = "m3/h" if unit in _REFERENCE_K else unit
    return unit if factor == 1 and unit in _allowed(dimension) else None


def currency_in(spelt: str) -> str:
    """`GBP` from `GBP/m` or `GBP per m`."""
    return re.split(r"/|(?<![a-z])per(?![a-z])", spelt, flags=re.IGNORECASE)[0].strip(" _")


def check_unit(dimension: str, spelt: str) -> Measure:
    if found := measure(dimension, spelt):
        return found
    currencies = {"cost": ["a currency per m, km or ft"], "price": ["a currency"]}
    known = currencies.get(dimension) or _usual(dimension)
    raise CellError(f"{quoted(spelt)} is not a unit that comoga knows here. Use {', '.join(known)}")


@dataclass(frozen=True)
class Converter:
    """From any known unit to those of the problem whose document is being built."""

    document: Item
    bare_units: Mapping[str, str] = field(default_factory=dict)
    """By dimension, the unit of a number that states none, where it is not the problem's."""

    def factor(self, dimension: str, spelt: str) -> float:
        if not spelt:
            return 1.0
        unit, factor = check_unit(dimension, spelt)
        if not unit:
            return factor
        try:
            return self._ratio(dimension, unit, factor)
        except ValidationError:
            return 1.0  # validation reports the bad unit or fluid itself
        except ValueError:
            raise CellError("converting to or from kW needs the setting calorific_value") from None

    def offset(self, dimension: str, spelt: str) -> float:
        """What to add after the `factor`, for a unit with a zero of its own."""
        if dimension == "pressure" and is_absolute(spelt):
            return -ATMOSPHERE_PA * self.factor("pressure", "Pa")
        return _TO_CELSIUS.get(_plain(spelt), 0.0) if dimension == "temperature" else 0.0

    def _ratio(self, dimension: str, unit: Any, factor: float) -> float:
        units = Units(**self.document.get("units", {}))
        if dimension == "cost":
            return METRES[units.length] / (factor * METRES[unit])
        dimension = "pressure" if dimension == "difference" else dimension
        if dimension not in ("pressure", "flow"):
            return factor * METRES[unit] / METRES[units.length if dimension == "length" else units.diameter]
        if unit == getattr(units, dimension):
            return factor
        fluid = resolve_fluid(Fluid(**self.document.get("fluid", {})))
        if unit in _REFERENCE_K:
            factor *= fluid.base_temperature_k / _REFERENCE_K[unit] if fluid.is_gas else 1.0
            unit = "m3/h"
        if dimension == "flow":
            return factor * flow_scale(unit, fluid) / flow_scale(units.flow, fluid)
        return factor * pressure_scale(unit, fluid) / pressure_scale(units.pressure, fluid)


def _allowed(dimension: str) -> tuple[str, ...]:
    declared = Units.model_fields.get(dimension)
    return get_args(declared.annotation) if declared else ()


def _usual(dimension: str) -> Iterable[str]:
    return _allowed(dimension) or list(_BY_DIMENSION[dimension])[:1]
