"""The local rose of a flux that arrives by offshore period and sector.

Most of the time goes to reading how the waves turn, so that is read only where there is flux to turn.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, batches
from ..climate.reader import Climate
from ..climate.transfer import TRANSFER_PERIODS
from ..threads import product
from ..waves.directions import SECTORS, resultant, sector_shares, spread_of

# At most this share of a cell's flux is left unturned.
_NEGLIGIBLE = 0.004
# The file keeps each period of each quadrant by itself.
_QUADRANTS = list(batches(len(SECTORS), len(SECTORS) // 4))
_CELLS_AT_ONCE = 512


def local_roses(climate: Climate, cells: Array, arriving: Array, north: Array) -> Array:
    """[cell, sector of true north], from the local flux [cell, transfer period, offshore sector of the grid's]."""
    flat, needed = arriving.reshape(len(cells), -1), _needed(arriving)
    columns = np.arange(flat.shape[1]).reshape(arriving.shape[1:])
    power = arriving.sum(axis=1)
    along, across = power.copy(), np.zeros_like(power)
    for periods, sectors in zip(needed, _QUADRANTS):
        if periods.stop > periods.start:
            turn, spread = (climate.transfer_part(name, cells, periods, sectors) for name in ("turn", "spread"))
            used = columns[periods, sectors]
            summing = np.tile(np.eye(used.shape[1], dtype=np.float32), (len(used), 1))
            for batch in batches(len(cells), 4 * _CELLS_AT_ONCE):
                flux = flat[batch].take(used.ravel(), axis=1)
                angle = turn[batch].reshape(flux.shape) * np.float32(np.pi / 180)
                length = flux * resultant(spread[batch].reshape(flux.shape))
                along[batch, sectors] += product(length * np.cos(angle) - flux, summing)
                across[batch, sectors] = product(length * np.sin(angle), summing)

    # Each offshore sector arrives as one lobe.
    roses = np.empty_like(power)
    for batch in batches(len(cells), _CELLS_AT_ONCE):
        lit = np.flatnonzero((power[batch] > 1e-5 * power[batch].sum(axis=1, keepdims=True)).any(axis=0))
        lobes, x, y = (values[batch].take(lit, axis=1) for values in (power, along, across))
        direction = SECTORS[lit].astype(np.float32) + north[batch, None] + np.arctan2(y, x) * np.float32(180 / np.pi)
        length = np.sqrt((x / (lobes + np.float32(1e-30))) ** 2 + (y / (lobes + np.float32(1e-30))) ** 2)
        roses[batch] = (lobes[:, None] @ sector_shares(direction, spread_of(length)))[:, 0]
    return roses


def _needed(arriving: Array) -> list[slice]:
    """For each quadrant, the periods that must be turned."""
    summing = np.ones(len(SECTORS) // len(_QUADRANTS), np.float32)
    shares = product(arriving.reshape(-1, len(summing)), summing[:, None]).reshape(len(arriving), -1).T.copy()
    shares /= shares.sum(axis=0) + np.float32(1e-30)
    needed, left_out = np.ones(len(shares), bool), np.zeros(len(arriving), np.float32)
    for piece in np.argsort(shares.max(axis=1)):
        left_out += shares[piece]
        if left_out.max() > _NEGLIGIBLE:
            break
        needed[piece] = False
    by_quadrant = map(np.flatnonzero, needed.reshape(len(TRANSFER_PERIODS), -1).T)
    return [slice(periods[0], periods[-1] + 1) if len(periods) else slice(0, 0) for periods in by_quadrant]
