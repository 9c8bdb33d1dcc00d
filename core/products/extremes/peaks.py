"""What a record's steps miss of the peaks of its storms."""

from __future__ import annotations

import numpy as np

from ...climate.reader import Climate
from ...errors import DailyRecordError

# By the step in hours: an hourly record's 10-year height over that of the same record thinned. These lie between
# those of buoys and of hindcasts; benchmarks/extremes.py has both, and winds.
_STEPS, _FACTORS = (1, 2, 3, 6, 12, 24), (1, 1.02, 1.035, 1.063, 1.11, 1.19)
# The true factor lies between these powers of it, so the interval's ends take them.
LOW_POWER, HIGH_POWER = 0.4, 1.6


def peak_factor(climate: Climate) -> float:
    """From the record's return levels to those of hourly values. Mixed steps count by their time."""
    if climate.is_daily:
        raise DailyRecordError(
            climate.path,
            "the record has one value a day or fewer. If those are means or samples, they miss the peaks of storms",
            "Use hourly to six-hourly data. If each value is its day's highest, run Extreme waves with STEP_MAXIMA",
        )
    hours = climate.usual_steps
    return round(float(np.average(np.interp(hours, _STEPS, _FACTORS), weights=hours)), 3)
