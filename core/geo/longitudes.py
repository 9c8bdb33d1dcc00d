"""Longitudes, which repeat every 360 degrees."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array


def near(longitude: Any, reference: Any) -> Any:
    """The same meridian, written within 180 degrees of the reference."""
    return longitude - 360 * np.floor((longitude - reference + 180) / 360)


def select_columns(
    first: float, step: float, count: int, span: tuple[float, float] | None = None
) -> tuple[Array, float]:
    """The columns of a rising longitude axis whose cells touch a span, from west to east, and the first's longitude.

    A global axis may wrap round. The longitudes come out between −180 and 180 where the cells allow it, so
    that maps overlay other layers; across the date line they run past 180.
    """
    around = round(360 / step)
    is_global = count >= around and abs(around * step - 360) < step / 10
    if span is None or span[1] - span[0] >= 360:
        start, stop = 0, count
        if is_global:
            start = int(np.ceil((-180 - first) / step - 1e-3))
            stop = start + around
    else:
        west = near(sum(span) / 2, first + step * (count - 1) / 2) - (span[1] - span[0]) / 2
        start, stop = cells_touching((west - first) / step + 0.5, (west + span[1] - span[0] - first) / step + 0.5)
        start, stop = (start, min(stop, start + around)) if is_global else (max(start, 0), min(stop, count))
    columns = np.arange(start, stop)
    return (columns % around if is_global else columns), float(near(first + start * step + 1e-6, 0) - 1e-6)


def cells_touching(low: float, high: float) -> tuple[int, int]:
    """The range of the unit cells that a span overlaps by more than a rounding error."""
    start = int(np.floor(low + 1e-3))
    return start, max(int(np.ceil(high - 1e-3)), start + 1)
