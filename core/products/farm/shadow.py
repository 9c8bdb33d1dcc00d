"""How a farm changes the waves behind it, down to the shore."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...arrays import Array, ratio
from ...climate.nodes import NodeClimates
from ...climate.reader import Climate
from ...climate.states import States
from ...climate.transfer import TRANSFER_PERIODS
from ...geo.mesh import BlockMesh
from ...nearshore.obstacles import Obstacles, solve_deficit
from ...nearshore.offshore import Offshore
from ...nearshore.points import Points
from ...nearshore.reduction import Statistics, reduce
from ...nearshore.sweeps import Domain, Medium
from ...nearshore.transform import SeaStates
from ...physics.constants import DEEP_WATER
from ...physics.directions import SECTORS
from ...physics.dispersion import group_speed
from ...run import Run
from ..siting.layout import FarmLayout
from .flux import directional_flux, flux_by_period

_RARE = 1e-3  # of the flux that is taken: a period with less is left out
_UNSEEN = 1e-6  # of the greatest deficit
_SLIGHT = 1e-3  # of a cell's flux: so slight a loss is not followed through the surf
_NEAR = 30  # cells from a device, within which the shadow is too narrow for blocks
_SCALES = np.array([1, 0.85, 0.5])  # of the offshore heights, at which the response of the surf is found
_SLACK = 1.25  # by which the climate's flux and that carried from the rim may differ for no physical reason
_CLUSTERS = 16
_PARTS_IN_A_CELL = 4


def shadow_bands(
    climate: Climate, layout: FarmLayout, obstacles: Obstacles, taken: Array, run: Run
) -> dict[str, Array]:
    """`hm0_change` and `power_change` [cell] in %, from the kW `taken` [device, transfer period, sector].

    The change in height is that of the root mean square of Hm0.
    """
    periods = np.flatnonzero(taken.sum(axis=(0, 2)) >= _RARE * taken.sum())
    cells, sinks = _sinks(climate, layout, obstacles, taken[:, periods])
    mesh = climate.mesh.unmerged_near(cells, _NEAR)
    medium = _medium(climate, mesh, TRANSFER_PERIODS[periods])
    deficit = solve_deficit(medium, cells, sinks, run.check)
    run.advance(0.5)

    shaded = deficit.sum(axis=1) > _UNSEEN * deficit.sum(axis=1).max()
    cells = np.union1d(np.flatnonzero(climate.has_waves & mesh.is_computed & shaded), layout.cells)
    points = Points.of_cells(climate, cells)
    flux, missing = flux_by_period(points, run), np.zeros((len(cells), len(TRANSFER_PERIODS)), np.float32)
    is_device = np.isin(cells, layout.cells)
    surviving = _surviving(climate, medium, cells, flux[:, periods], is_device, periods, run)
    missing[:, periods] = np.minimum(deficit[cells] * surviving, flux[:, periods])
    slowness = 1 / group_speed(TRANSFER_PERIODS, points.depth[:, None].astype(float))
    weights = {"hm0": slowness, "power": np.ones_like(slowness)}
    left = {name: 1 - ratio((missing * weight).sum(1), (flux * weight).sum(1), 0.0) for name, weight in weights.items()}

    seen = np.flatnonzero((left["power"] < 1 - _SLIGHT) | is_device)
    bands = {}
    for name, responses in _responses(points[seen], run.part(0.6, 1)).items():
        left[name][seen] = _after_breaking(left[name][seen], responses, is_device[seen])
        change = np.where(climate.has_waves, 0.0, np.nan)
        change[cells] = 100 * (left[name] ** (0.5 if name == "hm0" else 1) - 1)
        bands[f"{name}_change"] = mesh.filled(change)
    return bands


def shadow_recipe(layout: FarmLayout, obstacles: Obstacles) -> object:
    """All that `shadow_bands` depends on besides the climate. A scenario with the same takes the shadow over."""
    return layout.x, layout.y, layout.cells, obstacles


def _medium(climate: Climate, mesh: BlockMesh, periods: Array) -> Medium:
    """The deficit travels as the climate's waves do: without refraction, in straight lines and without friction."""
    depth = np.where(climate.working_depth > 0, climate.working_depth, np.nan).astype(np.float32)
    stated = re.search(r"friction of (\S+) m", climate.provenance.method)
    if climate.nearshore != "refraction":
        depth = np.where(np.isfinite(depth) | climate.has_waves.reshape(depth.shape), np.float32(DEEP_WATER), np.nan)
    (width, height), nowhere = map(np.abs, climate.grid.steps), np.zeros(depth.shape, bool)
    return Medium(
        Domain(depth, width, height, nowhere, depth, nowhere, mesh),
        periods,
        float(stated[1]) if stated else 0.0,
    )


def _surviving(
    climate: Climate, medium: Medium, cells: Array, flux: Array, is_device: Array, periods: Array, run: Run
) -> Array | float:
    """The share [cell, period] of the deficit that is left where the hindcast loses more than the seabed explains.

    The whole sea is carried from the map's rim as the deficit is, and set against the climate's `flux`. Else the
    deficit would outlast the swell that it belongs to, as far up a strait.
    """
    rim = np.pad(np.zeros(np.maximum(np.array(climate.grid.shape) - 2, 0), bool), 1, constant_values=True)
    if climate.node_weights.shape[1] == 1 or rim.shape != climate.grid.shape:
        return 1.0
    if not len(rim := np.flatnonzero(rim.ravel() & climate.has_waves)):
        return 1.0
    row, column = np.divmod(rim, climate.grid.columns)
    # The outward normal times the length of the rim, in m, as east + i·north.
    outward = 1j * medium.domain.width.flat[rim] * (1.0 * (row == 0) - (row == climate.grid.rows - 1))
    outward += medium.domain.height.flat[rim] * (1.0 * (column == climate.grid.columns - 1) - (column == 0))
    crossing = np.maximum((outward[:, None] * np.exp(1j * np.radians(SECTORS - 90))).real, 0)
    entering = directional_flux(Points.of_cells(climate, rim), run)[:, periods].transpose(0, 2, 1)
    carried = solve_deficit(medium, rim, entering * crossing[..., None], run.check)[cells]
    at_the_farm = ratio(carried[is_device].sum(axis=0), flux[is_device].sum(axis=0), 0.0)
    return np.where(at_the_farm > 0, np.minimum(_SLACK * ratio(flux * at_the_farm, carried, 1.0), 1), 1)


def _sinks(climate: Climate, layout: FarmLayout, obstacles: Obstacles, taken: Array) -> tuple[Array, Array]:
    """The cells under the devices, and the kW [cell, sector of the grid's north, period] that are taken in each."""
    grid = climate.grid
    across, up = (step.flat[layout.cells][:, None] for step in grid.steps)
    whole, part = np.divmod(np.degrees(np.arctan2(up.real, up.imag)) / SECTORS[1], 1)
    sectors = (np.arange(len(SECTORS)) + whole.astype(int))[:, None]
    before, after = (np.take_along_axis(taken, (sectors + next_one) % len(SECTORS), 2) for next_one in (0, 1))
    taken = (before + part[..., None] * (after - before)).transpose(0, 2, 1)

    # A device may be wider than a cell.
    parts = int(_PARTS_IN_A_CELL * obstacles.width.max() / min(grid.cell_metres)) + 1
    line = obstacles.width * np.exp(-1j * np.radians(obstacles.facing))
    offset = line[:, None] * ((np.arange(parts) + 0.5) / parts - 0.5)
    row, column = (index[:, None] for index in grid.position(layout.x, layout.y))
    row = np.rint(row - (offset / across).imag / (up / across).imag).astype(int)
    column = np.rint(column + (offset / up).imag / (across / up).imag).astype(int)
    under = np.ravel_multi_index((row, column), grid.shape, mode="clip")
    cells, index = np.unique(np.where(climate.has_waves[under], under, layout.cells[:, None]), return_inverse=True)
    sinks = np.zeros((len(cells), *taken.shape[1:]))
    for of_part in index.reshape(under.shape).T:
        np.add.at(sinks, of_part, taken / parts)
    return cells, sinks


def _responses(points: Points, run: Run) -> dict[str, Array]:
    """The mean Hm0² and the mean power [scale, point], with the offshore heights times each of `_SCALES`."""

    def scaled(nodes: NodeClimates) -> Offshore:
        offshore = Offshore.of_climate(nodes, count=_CLUSTERS)
        states, scales = offshore.states, _SCALES.tolist()
        states = States.joined([replace(states, hm0=states.hm0 * s, hm0_std=states.hm0_std * s) for s in scales])
        sectors = None if offshore.sectors is None else np.tile(offshore.sectors, (1, len(scales), 1))
        return Offshore(nodes, states, sectors, tilt=None if sectors is None else offshore.spectra[2])

    def means(_: Array, seas: SeaStates) -> Statistics:
        return {
            name: seas.blend((values * seas.probability).reshape(*seas.shape[:2], len(_SCALES), -1).sum(axis=-1))
            for name, values in (("hm0", seas.hm0**2), ("power", seas.power))
        }

    return {name: values.T for name, values in reduce(points, means, run, scaled).items()}


def _after_breaking(left: Array, responses: Array, is_device: Array) -> Array:
    """The share of the energy that is left, from that of the linear waves. In the surf, lower waves only break later.

    It is a power of the linear share between the `_SCALES`. What breaks before the devices does not count.
    """
    knots = 2 * np.log(_SCALES)
    powers = np.diff(np.log(np.maximum(responses, 1e-20)), axis=0) / np.diff(knots)[:, None]
    powers = np.clip(ratio(powers, powers[:, is_device].mean(axis=1, keepdims=True), 1.0), 0, 1)
    loss = np.log(np.maximum(left, 1e-9))
    first = np.maximum(loss, knots[1])
    return np.exp(powers[0] * first + powers[1] * (loss - first))
