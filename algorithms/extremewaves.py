"""waveatlas:extremewaves"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.products.extremes.methods import AUTO_YEARS, EXTREME_METHODS, METHODS, QUALITY_FLAGS, VARIABLES
from . import parameters as declare
from .base import Algorithm
from .groups.climate import scheduler, scheduler_parameter
from .groups.extremes import return_periods, return_periods_parameter, water_level, water_level_parameter

if TYPE_CHECKING:
    from ..core.run import Run
    from .inputs import Inputs
    from .outputs import Outputs
    from .parameters import Parameter


class ExtremeWaves(Algorithm):
    ID = "extremewaves"
    TITLE = "Extreme waves"
    SUMMARY = "Maps the wave height, or the speed of wind or current, of each return period, with its 95 % interval."
    HELP = (
        f"It needs at least {min(AUTO_YEARS.values())} years of record. Near the shore, the depth limits the height.\n"
        f"The quality flags are {'; '.join(f'{flag}, {meaning}' for flag, meaning in QUALITY_FLAGS.items())}.\n"
        "Speeds are in m/s, in bands such as wind_50. For waves and each return period N, the bands are:"
    )
    PRODUCT = "extremes"

    def declare(self) -> list[Parameter]:
        return [
            declare.climate(),
            return_periods_parameter(),
            declare.choice(
                "METHOD",
                "Method",
                f"auto takes gev from {AUTO_YEARS['gev']} years of record on, and pot from {AUTO_YEARS['pot']}. gev "
                f"fits annual maxima, and needs {METHODS['gev'].least_years} years. pot fits storm peaks over a "
                "threshold. daily-gev fits daily maxima: a rough guide from a short record, which often reads far too "
                "high. most-probable extends the tail of all sea states, and most-probable-lognormal a log-normal fit: "
                "both are checks, with no interval.",
                EXTREME_METHODS,
            ),
            declare.choice(
                "VARIABLE",
                "Variable",
                "hm0 is the significant wave height. The others need a source that has them.",
                VARIABLES,
            ),
            water_level_parameter(),
            *declare.advanced(
                declare.boolean(
                    "STEP_MAXIMA",
                    "Each value is the highest of its time step",
                    "For a record of maxima, such as each day's highest Hm0. Its levels are not raised for the peaks "
                    "between steps. A daily record is refused without this.",
                    False,
                ),
                scheduler_parameter(),
            ),
            declare.map_output("OUTPUT", "Extreme waves", "A GeoTIFF whose first band is the shortest period's level."),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs, run: Run) -> None:
        from ..core.climate.workers import open_for_maps
        from ..core.products.extremes.levels import extremes_map

        periods, method, variable = return_periods(inputs), inputs.choice("METHOD"), inputs.choice("VARIABLE")
        with open_for_maps(inputs.file("CLIMATE"), scheduler(inputs), run) as climate:
            level, maxima = water_level(inputs), inputs.boolean("STEP_MAXIMA")
            outputs.map("OUTPUT", extremes_map(climate, periods, method, run, variable, level, step_maxima=maxima))
