"""The built-in catalogues. The bores are those of common pipe; the prices are made up."""

from dataclasses import dataclass

from comoga.formats.source import Item

CURRENCY = "made-up units"


@dataclass(frozen=True)
class BuiltInCatalogue:
    material: str
    prefix: str
    roughness_mm: float
    hazen_williams_c: float
    sizes: tuple[tuple[int, float, float], ...]
    """The size by which it is sold, its bore in mm, and a made-up price of a metre laid."""

    def entries(self, *, hazen_williams: bool) -> list[Item]:
        shared = {"roughness": self.hazen_williams_c if hazen_williams else self.roughness_mm}
        return [
            {
                "id": f"{self.prefix}{size}",
                "diameter": bore,
                "cost": cost,
                **shared,
                "material": self.material,
            }
            for size, bore, cost in self.sizes
        ]


# fmt: off
BUILT_IN_CATALOGUES = {
    "pe-sdr11": BuiltInCatalogue("PE SDR 11", "PE", 0.01, 150, (
        (32, 26.0, 21), (40, 32.6, 22), (50, 40.8, 24), (63, 51.4, 27), (75, 61.4, 31), (90, 73.6, 37),
        (110, 90.0, 46), (125, 102.2, 53), (160, 130.8, 73), (180, 147.2, 86), (200, 163.6, 100),
        (225, 184.0, 119), (250, 204.6, 139), (315, 257.8, 201), (355, 290.6, 245), (400, 327.4, 300),
        (450, 368.2, 368), (500, 409.2, 442), (630, 515.6, 668),
    )),
    "pe-sdr17.6": BuiltInCatalogue("PE SDR 17.6", "PE", 0.01, 150, (
        (40, 35.4, 21), (50, 44.2, 23), (63, 55.8, 25), (75, 66.4, 28), (90, 79.6, 33), (110, 97.4, 40),
        (125, 110.8, 45), (160, 141.8, 60), (180, 159.4, 70), (200, 177.2, 80), (225, 199.4, 94),
        (250, 221.6, 108), (315, 279.2, 152), (355, 314.6, 183), (400, 354.4, 222), (450, 398.8, 269),
        (500, 443.2, 321), (630, 558.4, 476),
    )),
    "steel": BuiltInCatalogue("steel, schedule 40", "DN", 0.045, 120, (
        (25, 26.6, 48), (40, 40.9, 55), (50, 52.5, 62), (80, 77.9, 82), (100, 102.3, 102), (150, 154.1, 152),
        (200, 202.7, 208), (250, 254.5, 274), (300, 303.2, 344), (400, 381.0, 470), (500, 477.8, 650),
        (600, 575.0, 860),
    )),
}
# fmt: on
