"""The design wave at the toes."""

from __future__ import annotations

import numpy as np

from ...arrays import Array, batches, ratio
from ...caveats import Rank
from ...errors import ShortRecordError
from ...nearshore.points import Points
from ...run import Run
from ..extremes.caveats import state_method, state_quality
from ..extremes.estimate import Estimate
from ..extremes.plan import make_plan

_CELLS_AT_ONCE = 256


def design_heights(points: Points, period: float, water_level: float | None, rise: float, run: Run) -> Array:
    """The Hm0 [point] of a return period in years, interpolated between cells. NaN if the record is too short.

    Without a `water_level` in m, the waves break at the highest astronomical tide plus the sea level's `rise`.
    """
    climate, cells = points.climate, np.unique(points.cells.indices)
    try:
        plan = make_plan(climate, cells, (period,), "auto", "hm0", water_level, run, rise)
    except ShortRecordError as error:
        run.warn(Rank.RECORD, f"There is no design height, because {error.cause}.", error.advice)
        return np.full(len(points), np.nan)
    levels, quality = np.full((2, len(cells)), np.nan)
    for batch in batches(len(cells), _CELLS_AT_ONCE):
        run.advance(batch.start / len(cells))
        estimate = Estimate(climate, cells[batch], plan, run.part(batch.start / len(cells), batch.stop / len(cells)))
        levels[batch], quality[batch] = estimate.levels.level[0], estimate.quality
    state_method(climate, plan, run)
    state_quality(quality[np.isfinite(quality)], plan, run, "cells along the breakwaters")
    weights = points.cells[:, cells]
    return ratio(weights @ np.nan_to_num(levels), weights @ np.isfinite(levels).astype(float))
