"""Where the waves change so slowly that the map's cells can be merged: in open water that is deep or even."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix

from ..arrays import Array
from ..geo.mesh import BlockMesh, from_centres
from ..geo.sampling import row_sums
from ..physics.dispersion import wave_number
from ..run import Run

_SHOAL = 30.0  # m: land and shallower water cast sharp shadows
_CLEAR_OF_SHOALS = 4  # sides of a block
_SWELL_PERIOD, _GREATEST_CHANGE = 14.0, 0.04  # a block's range of ln c for this swell
_OFF_THE_PLANE = 0.005  # the most by which that, or a measure of the source's waves, may differ from its interpolation
_OTHER_NODES = 1.0  # and a cell's node weights, taken together. Blocks are then at most half a node spacing wide.
_TRUST_COUNTS = 0.2  # the source's waves and the refracted ones differ by about so much where they are blended


def coarsened(
    depth: Array,
    weights: csr_matrix,
    waves: Array,
    is_seam: Array,
    run: Run,
    origin: tuple[int, int] = (0, 0),
    driven: Array | bool = False,
) -> BlockMesh:
    """`depth` [row, column] is in m, and not positive on land. No block holds a cell of a seam.

    `weights` are [cell, node], and `waves` [cell, measure] are logarithms or shares that describe the source's waves.
    Cells that are `driven` take those as they are, so no shadow reaches them.
    """
    is_deep = depth >= _SHOAL
    clearance = ndimage.distance_transform_edt(is_deep) if not is_deep.all() else np.full(depth.shape, np.inf)
    swell = np.log(wave_number(_SWELL_PERIOD, np.where(is_deep, depth, _SHOAL).astype(float)))
    fields = np.c_[swell.ravel(), waves].astype(np.float32)

    def is_plain(side: int) -> Array:
        between = from_centres(depth.shape, origin, side)
        run.check()
        change = ndimage.maximum_filter(swell, side) - ndimage.minimum_filter(swell, side)
        is_smooth = np.abs(between @ fields - fields).max(axis=1) <= _OFF_THE_PLANE
        run.check()
        is_smooth &= row_sums(abs(between @ weights - weights)) <= _OTHER_NODES
        is_even = is_smooth.reshape(depth.shape) & (change <= _GREATEST_CHANGE)
        return is_even & ((clearance > _CLEAR_OF_SHOALS * side) | driven & is_deep) & ~is_seam

    return BlockMesh.merged(depth.shape, is_plain, origin)


def wave_measures(means: Array, node_weights: csr_matrix, trust: Array) -> Array:
    """`waves` for `coarsened`, from the nodes' `ClimateWriter.mean_terms`."""
    _, fourth, flux, east, north = (node_weights @ means).T + 1e-9
    return np.c_[np.log(fourth) / 2, np.log(flux), east / flux, north / flux, _TRUST_COUNTS * trust.ravel()]
