"""How a layer's table shows its numbers: with units, and rounded. The values stay exact."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsEditorWidgetSetup

from ..core.output.colours import pretty_unit
from ..core.output.vector import Features
from ..core.quantities import PRODUCTS


@dataclass(frozen=True)
class FieldFormat:
    name: str
    unit: str
    decimals: int

    def apply(self, layer: Any) -> None:
        index = layer.fields().indexOf(self.name)
        if index < 0 or not layer.fields().at(index).isNumeric():  # as in a shapefile, or a CSV file
            return
        if self.unit:
            layer.setFieldAlias(index, f"{self.name} ({self.unit})")
        layer.setEditorWidgetSetup(
            index, QgsEditorWidgetSetup("Range", {"Precision": self.decimals, "AllowNull": True})
        )


def field_formats(result: Features) -> Iterator[FieldFormat]:
    """A column of small numbers, such as a bay's TWh, gets the decimals that two significant digits need."""
    for quantity in PRODUCTS[result.product].quantities:
        if quantity.name in result.table and result.table[quantity.name].dtype.kind == "f":
            sizes = result.table[quantity.name].abs()
            usual = sizes[sizes > 0].median()
            needed = 1 - math.floor(math.log10(usual)) if 0 < usual < 1 else 0
            yield FieldFormat(quantity.name, pretty_unit(quantity.unit), max(quantity.digits, needed))
