"""The cells of the areas that a device can use, and the best layout on them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...arrays import Array, ratio
from ...caveats import Rank
from ...climate.reader import Climate
from ...errors import FileError, ShortRecordError
from ...geo.grid import Grid
from ...io.layers import Layer, simple_parts
from ...io.overlay import filled
from ...nearshore.points import Points
from ...physics.directions import strongest_direction
from ...run import Run, Silence
from ..devices.yields import shore_distances, yields_at
from ..extremes.levels import extremes_map
from ..siting import reasons
from ..siting.candidates import cells_under
from ..siting.distances import add_distances
from ..siting.economics import Facts, Plant, cost_basis
from ..siting.layout import FarmLayout, Plot, joining_km
from ..siting.limits import design_height, rule_out
from ..siting.shading import WORTH_A_TURN, exposure_of, true_places
from .flux import directional_flux
from .settings import FarmSettings

_CELLS_SAMPLED = 600  # the layout is chosen from the yield of so many; the devices' own cells are then worked out
_CELLS_FOR_THE_DIRECTION = 50
_ANY_ROWS = 10_000
_SKEWS = (-60, -45, -25, 25, 45, 60)  # degrees


class Lease:
    """What is known of the areas' cells. `facts` are maps by band; the yield's are known only within the areas."""

    def __init__(self, climate: Climate, settings: FarmSettings, plant: Plant, run: Run) -> None:
        self._climate, self._settings, self._plant = climate, settings, plant
        grid, siting = climate.grid, settings.siting
        self._parts = _parts(settings.areas, grid)
        self._within = np.zeros(grid.shape, bool)
        for _, window, cells in self._parts:
            self._within[window] |= cells
        has_waves = climate.has_waves.reshape(grid.shape)
        self._within &= has_waves
        if not self._within.any():
            cause = "none of its areas lies on the climate's sea"
            raise FileError(settings.areas.name, cause, "Check its place and its CRS")
        wet, nothing = climate.seabed.wet | has_waves, np.full(grid.shape, np.nan, np.float32)
        self.facts: Facts = {"depth": climate.seabed.water_depth, "shore_km": shore_distances(climate)}
        self.facts |= {"energy": nothing, "capacity_factor": nothing}
        if siting.seabed:
            self.facts["seabed"] = siting.seabed.scores(grid, wet, run)
        self.names = add_distances(self.facts, grid, wet, has_waves, siting, run)
        self._found: Facts = {}
        self._known = np.full(grid.shape, np.nan)  # the flat index of each cell that has been worked out
        self._no_extremes: ShortRecordError | None = None

    def lay_out(self, run: Run) -> FarmLayout:
        """Within the limits. The `facts` are then exact in its cells."""
        trial = Run(Silence())
        cells = np.flatnonzero(self._usable(trial))
        if len(cells) > _CELLS_SAMPLED:
            cells = np.sort(np.random.default_rng(0).choice(cells, _CELLS_SAMPLED, replace=False))
        self._work_out(cells, run.product(0, 0.7).quiet())
        last = run.product(0.8, 1)
        while True:
            layout = self._best_layout(self._usable(trial), run)
            self._work_out(np.unique(layout.cells), last)
            if self._usable(trial).flat[layout.cells].all():
                break
            last = run.product(1, 1).quiet()
        for text in last.assumptions:
            run.note(text)
        self._usable(run)
        self.facts |= cost_basis(self.facts, self._plant, run)
        if lack := self._no_extremes:
            run.warn(Rank.RECORD, f"Survival is not checked, because {lack.cause}.", lack.advice)
        return layout

    def _usable(self, run: Run) -> Array:
        codes = rule_out(self._climate.grid, self.facts, self._plant.limits, self._settings.siting, run)
        if (usable := self._within & (codes == 0)).any():
            return usable
        counts, limits = np.bincount(codes[self._within]), self._plant.limits
        shares = [
            f"{reasons.RULED_OUT[code].lower()}, {100 * counts[code] / counts.sum():.0f} %"
            for code in np.flatnonzero(counts).tolist()
        ]
        raise FileError(
            self._settings.areas.name,
            f"no device can stand in its areas ({'; '.join(shares)})",
            f"Choose other areas or limits. The device stands in {limits.min_depth:g} to {limits.max_depth:g} m",
        )

    def _work_out(self, cells: Array, run: Run) -> None:
        """The yield and the design wave of some cells. The others get those of the nearest that is known."""
        climate, settings, shape = self._climate, self._settings, self._climate.grid.shape
        bands = yields_at(
            Points.of_cells(climate, cells), settings.device, run.part(0, 0.6), settings.conditions, False
        )
        del bands["depth"]
        if not self._no_extremes:
            try:
                periods, level, step = settings.return_periods, settings.water_level, run.part(0.6, 1)
                rise = settings.conditions.sea_level_rise
                extremes = extremes_map(climate, periods, "auto", step, water_level=level, cells=cells, rise=rise)
                design = design_height(extremes, self._plant.limits, run)
                bands |= {name: values.flat[cells] for name, values in design.items()}
                self._within.flat[cells[np.isnan(bands["extreme_hm0"])]] = False  # survival cannot be told there
            except ShortRecordError as error:
                self._no_extremes = error
        self._known.flat[cells] = cells
        nearest = filled(self._known).astype(int)
        for name, values in bands.items():
            self._found.setdefault(name, np.full(shape, np.nan, np.float32)).flat[cells] = values
            self.facts[name] = np.where(self._within, self._found[name].flat[nearest], np.nan)

    def _best_layout(self, usable: Array, run: Run) -> FarmLayout:
        """In the best area that holds all the devices; else in one after another."""
        plant, grid = self._plant, self._climate.grid
        facts = {
            name: band[usable] for name, band in (self.facts | cost_basis(self.facts, plant, Run(Silence()))).items()
        }
        merit = np.zeros(grid.shape)
        # A cell with no way to the port or the grid is the last resort.
        merit[usable] = np.maximum(ratio(1, plant.in_a_row(facts)["lcoe"] / max(plant.costs.price, 1), 0.0), 1e-6)
        whole = [Plot(grid, window, merit[window] * cells, part) for part, window, cells in self._parts]
        plots = [(plot, self._rose(plot, run)) for plot in whole if plot.merit.any()]
        taken = float(plant.taken_width(facts).mean())

        def laid(plot: Plot, rose: Array, count: int) -> FarmLayout:
            run.check()
            facing = float(np.nan_to_num(strongest_direction(rose)[0]))
            shading = min(taken / plant.limits.spacing, 1)

            def worth(layout: FarmLayout) -> float:
                same = np.ones(len(layout))
                return float(
                    merit.flat[layout.cells] @ exposure_of(plant, grid, layout, taken * same, facing * same) @ rose
                )

            square = plot.in_rows(count, plant.limits, facing, shading, _ANY_ROWS)
            if plant.on_seabed:
                row = plot.along_contour(count, plant.limits, self.facts["depth"], facing)
                if len(row) == count:  # a contour may run along the waves
                    is_one_row = len(square) == count and not square.row.any()
                    return square if is_one_row and worth(square) > WORTH_A_TURN * worth(row) else row
            if not square.row.any():
                return square

            # An area that is long but oblique to the waves holds fewer rows in echelon.
            skewed = (plot.in_rows(count, plant.limits, facing, shading, _ANY_ROWS, skew) for skew in _SKEWS)
            fewer = [one for one in skewed if len(one) >= len(square) and one.row.max() < square.row.max()]
            best = max(fewer, key=worth, default=square)
            return best if fewer and worth(best) > WORTH_A_TURN * worth(square) else square

        tried = [(laid(plot, rose, plant.count), plot, rose) for plot, rose in plots]
        tried.sort(key=lambda one: (len(one[0]) < plant.count, -one[0].merit))
        layout = tried[0][0]
        for _, plot, rose in tried[1:]:
            if len(layout) < plant.count:
                layout = _joined(layout, laid(plot, rose, plant.count - len(layout)), grid, plant.limits.spacing)
        return layout

    def _rose(self, plot: Plot, run: Run) -> Array:
        """The flux [sector] over the plot, to some scale."""
        row, column = np.nonzero(plot.merit)
        cells = (row + plot.window[0].start) * plot.grid.columns + column + plot.window[1].start
        points = Points.of_cells(self._climate, cells[:: len(cells) // _CELLS_FOR_THE_DIRECTION + 1])
        return directional_flux(points, run).sum(axis=(0, 1))


def _parts(areas: Layer, grid: Grid) -> list[tuple[Any, tuple[slice, slice], Array]]:
    """Each separate polygon, with its window of the map and its cells there."""
    if not (shapely.get_dimensions(areas.features.geometry.to_numpy()) == 2).any():
        raise FileError(areas.name, "it has no polygons", "Give the areas that the farm may use")
    polygons = [part for part in simple_parts(areas.on(grid)) if isinstance(part, shapely.Polygon)]
    return [(part, *_widened(*cells_under(part, grid), grid)) for part in simple_parts(shapely.union_all(polygons))]


def _widened(window: tuple[slice, slice], cells: Array, grid: Grid) -> tuple[tuple[slice, slice], Array]:
    """By a cell on each side, so that the depth contours run to the area's edge, and not only to its cells' middles."""
    if not cells.size:
        return window, cells
    more = [(min(part.start, 1), min(size - part.stop, 1)) for part, size in zip(window, grid.shape)]
    rows, columns = (slice(part.start - before, part.stop + after) for part, (before, after) in zip(window, more))
    return (rows, columns), np.pad(cells, more)


def _joined(first: FarmLayout, second: FarmLayout, grid: Grid, spacing: float) -> FarmLayout:
    """Without those of the second that stand too near to the first."""
    places = true_places(grid, np.r_[first.x, second.x], np.r_[first.y, second.y])
    clear = np.abs(places[len(first) :, None] - places[: len(first)]).min(axis=1) >= spacing
    names = ("x", "y", "cells", "row", "ahead")
    both = {name: np.r_[getattr(first, name), getattr(second, name)[clear]] for name in names}
    return replace(first, cable_km=joining_km(places[np.r_[np.ones(len(first), bool), clear]]), **both)
