"""The mean flux of the linear waves by period and direction, from which obstacles take their shares.

The points here are cells of the map.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Array, batches, ratio
from ...climate.nodes import NodeClimates
from ...climate.transfer import TRANSFER_PERIODS, Transfer
from ...nearshore.approach import Interpolation
from ...nearshore.points import Points
from ...physics.directions import SECTORS, mean_and_spread, sector_fractions
from ...run import Run

_LOBES_AT_ONCE = 256  # points


def flux_by_period(points: Points, run: Run) -> Array:
    """[point, transfer period] in kW/m, before breaking."""
    result = np.zeros((len(points), len(TRANSFER_PERIODS)), np.float32)
    for indices, flux, tables in _offshore_flux(points, run):
        result[indices] = (flux * tables.gain() if tables else flux).sum(axis=-1)
    return result


def directional_flux(points: Points, run: Run) -> Array:
    """[point, transfer period, local sector] in kW/m, before breaking. Each offshore sector arrives as one lobe."""
    result = np.zeros((len(points), len(TRANSFER_PERIODS), len(SECTORS)), np.float32)
    for indices, flux, tables in _offshore_flux(points, run):
        transfer = tables.transfer() if tables else Transfer(np.ones_like(flux), np.ones_like(flux, np.complex64))
        for batch in batches(len(indices), _LOBES_AT_ONCE):
            gain, moment = transfer.gain[batch], transfer.moment[batch]
            turn, spread = mean_and_spread(ratio(moment.imag, gain, 0.0), ratio(moment.real, gain, 0.0))
            lobes = sector_fractions(SECTORS + turn, spread)
            result[indices[batch]] = np.einsum("cps,cpsl->cpl", flux[batch] * gain, lobes)
    return result


def _offshore_flux(points: Points, run: Run) -> Iterator[tuple[Array, Array, Interpolation | None]]:
    """For each block of points: their indices, their nodes' flux [point, transfer period, sector], and any tables."""
    climate = points.climate
    for indices in points.blocks():
        run.check()
        block = points[indices]
        numbers = np.unique(block.node_weights.indices)
        nodes = NodeClimates(climate, numbers, run.check)
        flux = np.einsum("nm,nmps->nps", nodes.month_weights(), nodes.monthly_flux).astype(np.float32)
        mixed = block.node_weights[:, numbers] @ flux.reshape(len(numbers), -1)
        tables = Interpolation(climate, block.cells) if block.is_refracted.any() else None
        yield indices, mixed.reshape(len(indices), *flux.shape[1:]), tables
