"""The new pipe to buy, by size, and the regulators."""

from comoga.report.design import Design
from comoga.report.numbers import bore_text, decimals_for, fixed, money_decimals, stated
from comoga.report.table import Heading, Row, Table


def quantities_table(design: Design) -> Table:
    units, quantities, total = design.units, design.result.quantities, design.result.cost
    length = sum(quantity.length for quantity in quantities)
    lengths, money = decimals_for([length], digits=5), money_decimals(total)
    has_materials = any(quantity.material for quantity in quantities)

    def cost_cells(cost: float) -> list[str]:
        return [fixed(cost, money), f"{cost / total:.1%}" if total else ""]

    def amounts(pipes: int, length: float, cost: float) -> list[str]:
        return [f"{pipes:,}", fixed(length, lengths), *cost_cells(cost)]

    headings = [
        Heading("Size"),
        *[Heading("Material")] * has_materials,
        Heading("Bore", units.diameter, numeric=True),
        Heading("Price", f"{units.currency} per {units.length}", numeric=True),
        Heading("Pipes", numeric=True),
        Heading("Length", units.length, numeric=True),
        Heading("Cost", units.currency, numeric=True),
        Heading("Share of cost", numeric=True),
    ]
    rows = []
    for one in quantities:
        kind = [one.size, *[one.material or ""] * has_materials, bore_text(one.diameter)]
        price = stated(design.catalogue[one.size].cost, 8)
        rows.append(Row([*kind, price, *amounts(one.pipes, one.length, one.cost)]))
    for name, model in design.models.items():
        rows.append(
            Row([f"Regulator {name}: {model.id}", *[""] * (4 + has_materials), *cost_cells(model.cost)])
        )
    summed = amounts(sum(quantity.pipes for quantity in quantities), length, total)
    return Table(headings, [*rows, Row(["Total", *[""] * (2 + has_materials), *summed], "total")])
