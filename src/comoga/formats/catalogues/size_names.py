"""The bore of a size that is written as on a drawing, such as `63mm PE SDR11`, `110x10` or `4in CI`."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from comoga.network.problem import derived_bore

ASSUMED_SDR = 11.0
"""The thickest wall in common use, so that an assumed bore errs on the narrow side."""

_PLASTIC_OUTSIDE_MM = {16, 20, 25, 32, 40, 50, 55, 63, 75, 90, 110, 125, 140, 160, 180, 200, 213, 225, 250}
_PLASTIC_OUTSIDE_MM |= {268, 280, 315, 355, 400, 450, 469, 500, 560, 630, 710, 800}
# fmt: off
_STEEL = (  # nominal inches, DN, outside diameter and schedule 40 bore in mm
    (0.5, 15, 21.3, 15.8), (0.75, 20, 26.7, 20.9), (1, 25, 33.4, 26.6), (1.25, 32, 42.2, 35.1),
    (1.5, 40, 48.3, 40.9), (2, 50, 60.3, 52.5), (2.5, 65, 73.0, 62.7), (3, 80, 88.9, 77.9),
    (4, 100, 114.3, 102.3), (5, 125, 141.3, 128.2), (6, 150, 168.3, 154.1), (8, 200, 219.1, 202.7),
    (10, 250, 273.0, 254.5), (12, 300, 323.9, 303.2), (14, 350, 355.6, 333.3), (16, 400, 406.4, 381.0),
    (18, 450, 457.0, 428.7), (20, 500, 508.0, 477.8), (24, 600, 610.0, 575.0),
)
# fmt: on
_MATERIALS = {
    "plastic": "[hml]dpe|pe ?-?(?:hd|md|ad|x|rc)?|u?pvc|poly(?:eth|ath|et)[a-z]*|plastic|pl|kunststoff?",
    "steel": "steel|stl?|cs|stahl|acier|acero|acciaio|staal",
    "iron": "[cdsg]i|(?:cast|ductile|spun)(?: iron)?|iron|ggg?|guss|grauguss|fonte|fundicion|ghisa|gietijzer",
}
_MATERIAL = re.compile("|".join(rf"(?<![a-z])(?P<{k}>{words})(?![a-z])" for k, words in _MATERIALS.items()))
_NUMBER = r"\d{1,4}(?:\.\d+)?"
_GRADE = re.compile(r"(?<=pe) ?-?(?:80|100)(?: ?-?rc)?(?![\d.]| ?mm)|(?:pn|sch[a-z]*|mop)\.? ?[\d.]+")
_WORDS_OF_NO_SIZE = re.compile(r"\b(?:pipe|main|gas|yellow|orange|black|dia|rohr|tub[eo]|buis)\b\.?")
_BOTH_DIAMETERS = re.compile(rf"ø? ?({_NUMBER}) ?/ ?({_NUMBER}) ?(?:mm)?")
_SDR = re.compile(rf"s?dr ?-?({_NUMBER})")
_SERIES = re.compile(r"\bs ?(5|8|8\.3|12\.5)(?![\d.])")  # of plastic pipe, where SDR = 2 S + 1
_SIZE = re.compile(
    rf"(?P<prefix>dn|nb|nps|od|id|d[aei]?|ø)? ?(?:(?P<whole>\d{{1,2}})[ -])??(?P<number>\d/[248]|{_NUMBER}) ?"
    rf"(?P<unit>mm|inch(?:es)?|in|\"|''|zoll)? ?"
    rf"(?:[x×] ?(?P<wall>{_NUMBER}) ?(?:mm)?)? ?(?P<suffix>od|id|nb|ips|cts)?"
)


@dataclass(frozen=True)
class Size:
    bore_mm: float
    is_wall_assumed: bool = False
    is_as_stated: bool = False
    """Whether a number was taken for the bore with nothing to say that it is one."""


@lru_cache(maxsize=1024)
def material_of(text: str) -> str | None:
    """Plastic, steel or iron."""
    found = _MATERIAL.search(_plain(text))
    return found.lastgroup if found else None


def without_material(text: str) -> str:
    return re.sub(r"\(\W*\)", "", _MATERIAL.sub("", _GRADE.sub("", _plain(text)))).strip(" ,-:")


def sdr_in(text: str) -> float | None:
    """17 from `PE100 SDR17`."""
    return float(found[1]) if (found := _SDR.search(_plain(text))) else None


def is_outside_diameter(millimetres: float, material: str | None) -> bool:
    """Whether pipe of this material is made with this outside diameter."""
    if material == "steel":
        return any(abs(millimetres - outside) < 0.15 and outside % 1 for _, _, outside, _ in _STEEL)
    return material == "plastic" and round(millimetres, 3) in _PLASTIC_OUTSIDE_MM


def size_from_outside(
    outside_mm: float, material: str | None, sdr: float | None = None, wall_mm: float | None = None
) -> Size | None:
    stated = {"outside_diameter": outside_mm, "sdr": sdr, "wall": wall_mm}
    if sdr or wall_mm:
        return Size(bore) if (bore := derived_bore(stated)) else None
    steel = [bore for _, _, outside, bore in _STEEL if abs(outside - outside_mm) < 0.6]
    if steel and material != "plastic":
        return Size(steel[0], is_wall_assumed=True)
    bore = derived_bore(stated | {"sdr": ASSUMED_SDR})
    return Size(bore, is_wall_assumed=True) if bore else None


@lru_cache(maxsize=4096)
def size_named(
    text: str, material: str | None = None, sdr: float | None = None, wall_mm: float | None = None
) -> Size | None:
    """`material`, `sdr` and `wall_mm` are from other columns, and serve where the text is silent."""
    plain = _WORDS_OF_NO_SIZE.sub(" ", _GRADE.sub(" ", _plain(text)))
    material = material_of(plain) or material
    if stated := _SDR.search(plain):
        sdr, material = float(stated[1]), material or "plastic"
    rest = " ".join(
        re.sub(r"[(),;_]|(?<!\d)[/-]|[/-](?!\d)", " ", _MATERIAL.sub(" ", _SDR.sub(" ", plain))).split()
    )
    if both := _BOTH_DIAMETERS.fullmatch(rest):
        bore, outside = sorted(map(float, both.groups()))
        # `63/51.4` gives the bore, while `125/110` may be a pipe inserted in another.
        if is_outside_diameter(outside, "plastic") and 0.8 < bore / outside < 0.9 and material != "steel":
            return None if is_outside_diameter(bore, "plastic") else Size(bore)
    found = _SIZE.fullmatch(rest)
    if not found or (found["whole"] and "/" not in found["number"]):
        return None
    top, _, bottom = found["number"].partition("/")
    number = float(found["whole"] or 0) + float(top) / float(bottom or 1)
    marks = {found["prefix"], found["suffix"]}
    is_inches = found["unit"] not in (None, "mm") or bool(marks & {"nps", "ips", "cts"})
    is_inches |= not found["unit"] and material is not None and number <= 12
    millimetres = number * 25.4 if is_inches else number
    wall_mm = float(found["wall"]) * (25.4 if is_inches else 1) if found["wall"] else wall_mm
    if not number or marks & {"id", "di"}:
        return Size(millimetres) if number else None
    if "cts" in marks:  # copper tube size, which is an eighth of an inch under the outside diameter
        return size_from_outside(round((number + 1 / 8) * 25.4, 3), material or "plastic", sdr, wall_mm)
    if found["wall"] or marks & {"od", "da", "de"}:
        return size_from_outside(millimetres, material, sdr, wall_mm)
    return _nominal_size(
        number, is_inches, material or (sdr and "plastic") or None, sdr, wall_mm, "dn" in marks
    )


def _nominal_size(
    number: float,
    is_inches: bool,
    material: str | None,
    sdr: float | None,
    wall_mm: float | None,
    is_dn: bool,
) -> Size | None:
    """Metric plastic pipe is named by its outside diameter, and other pipe by roughly its bore."""
    standard = next((row for row in _STEEL if row[0 if is_inches else 1] == number), None)
    if not is_inches and is_outside_diameter(number, material):
        return size_from_outside(number, material, sdr, wall_mm)
    if material == "plastic":
        if standard and is_inches:
            return size_from_outside(standard[2], material, sdr, wall_mm)
        outside = min((one for one in _PLASTIC_OUTSIDE_MM if one > number), default=None)
        return size_from_outside(outside, material, sdr, wall_mm) if is_dn and standard and outside else None
    if material == "steel" and standard:
        return size_from_outside(standard[2], material, None, wall_mm) if wall_mm else Size(standard[3])
    if material is None and not (is_inches or standard) and is_outside_diameter(number, "plastic"):
        return size_from_outside(number, "plastic", sdr, wall_mm)
    return Size(round(number * 25.4, 3) if is_inches else number, is_as_stated=material is None and not is_dn)


def _plain(text: str) -> str:
    spaced = re.sub("(?<=\\d)(?=[¼½¾])", " ", text[:60]).replace("\u2033", '"').replace("\u201d", '"')
    plain = unicodedata.normalize("NFKD", spaced).casefold().replace("\u2044", "/")
    plain = re.sub(r"(?<=\d),(?=\d)", ".", "".join(c for c in plain if not unicodedata.combining(c)))
    return _SERIES.sub(lambda series: f"sdr{2 * float(series[1]) + 1:g}", plain)
