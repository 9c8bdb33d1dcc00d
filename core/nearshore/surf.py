"""Breaking as a loss along the way: what breaks on a bar or a reef does not come back behind it.

Breaking is not linear, so the energy balance is solved with it for a table of reference seas: two water levels, two
periods, twelve directions and six heights. Each result is kept as the saturation height Hs in

    H⁻⁴ = Hlin⁻⁴ + Hs⁻⁴,

where Hlin is the height without breaking. Hs changes slowly from one reference sea to the next, so any sea state can
be interpolated between them. Directions and periods are mixed by the energy that breaks, and heights in Hs⁻², which is
zero where nothing breaks.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Array, batches, runs
from ..climate.transfer import SURF_DIRECTIONS, SURF_HEIGHTS, SURF_LEVELS, SURF_SECTORS
from ..physics.breaking import breaking_loss
from ..physics.directions import broadly_smoothed, interpolation_onto
from ..physics.dispersion import deep_group_speed, group_speed
from .sweeps import Diagonal, Domain, Medium, Sweep, solve_directions

_IN_A_QUADRANT = 4  # of the solver's directions
_SWEEPS = (0, 1, -1, 0)  # quadrants, counted from that of the waves' direction
_SAME_DEPTH = 0.9
_LEAST_EXCESS = 0.002  # of (Hlin/H)⁴ over 1, which is 0.05 % of the height

# The cases for each direction: first a sea too low to break, which gives the linear gain.
_LEVELS = np.r_[0, np.repeat(SURF_LEVELS, len(SURF_HEIGHTS))].astype(np.float32)
_ENERGIES = np.r_[0.01, np.tile(SURF_HEIGHTS, len(SURF_LEVELS))].astype(np.float32) ** 2


def solve_saturation(domain: Domain, friction: float, period: float, check: Callable[[], None]) -> tuple[Array, Array]:
    """For the reference seas of one Te in s: Hs⁻⁴ in m⁻⁴, as [unknown, level and height, direction], and the linear
    gain in Hm0², as [unknown, 1, direction].
    """
    medium = Medium(domain, np.array([period]), friction)
    rim = _surviving_along_the_rim(domain, period, _LEVELS, _ENERGIES)
    gain = np.empty((len(domain.cells), 1, len(SURF_DIRECTIONS)), np.float32)
    result = np.empty((len(domain.cells), len(_LEVELS) - 1, len(SURF_DIRECTIONS)), np.float32)
    for homes in domain.homes_at_once:
        own = np.isin(SURF_DIRECTIONS // 90, homes)
        gains = _solve_gains(medium, homes, rim, check) + np.float32(1e-9)
        excess = np.square(gains[:, :1] / gains[:, 1:]) - 1
        gain[..., own] = gains[:, :1]
        result[..., own] = excess * (excess > _LEAST_EXCESS) / np.square(gains[:, :1] * _ENERGIES[1:, None])
    for cells in batches(len(result), 4096):
        check()
        lit = np.minimum(gain[cells] / (0.05 * broadly_smoothed(gain[cells])), 1)
        result[cells] = filled_in_the_dark(result[cells], gain[cells], lit)
    return result, gain


def filled_in_the_dark(saturation: Array, gain: Array, lit: Array) -> Array:
    """Hs⁻⁴ [..., direction], in which a direction that is not `lit` takes that of those about it, by their `gain`."""
    inverse = np.sqrt(np.sqrt(saturation))
    inverse += (1 - lit) * (broadly_smoothed(gain * inverse) / broadly_smoothed(gain) - inverse)
    return np.square(np.square(inverse))


def _solve_gains(medium: Medium, homes: Array, rim: tuple[Array, Array], check: Callable[[], None]) -> Array:
    """The local Hm0² over the offshore one, [unknown, case, direction], for the directions of some quadrants."""
    domain, period, directions = medium.domain, float(medium.periods[0]), SURF_DIRECTIONS[SURF_DIRECTIONS < 90]
    depth = domain.depth.flat[domain.cells]
    # A higher water level leaves the waves' way as it is, but they are faster, and so lower, where they break.
    speeds = group_speed(np.array(period), depth[:, None] + SURF_LEVELS).astype(np.float32)
    of_level = np.tile(np.searchsorted(SURF_LEVELS, _LEVELS), len(directions))
    offshore = _ENERGIES * np.float32(deep_group_speed(np.array(period)))
    level = np.tile(_LEVELS, len(directions))

    angles = (np.arange(4 * _IN_A_QUADRANT) + 0.5) * 90 / _IN_A_QUADRANT
    shares = interpolation_onto(angles).T @ SURF_SECTORS[:, : len(directions)]
    # Each quadrant's Hm0² [place, case] before the cell's own loss, and the flux that turns from one to the next.
    shape = len(homes) * len(depth), len(level)
    arriving = {offset: np.zeros(shape, np.float32) for offset in (-1, 0, 1)}
    turned = {way: np.zeros(shape, np.float32) for way in ((0, 1), (1, 0), (0, -1), (-1, 0))}
    energy = np.zeros(shape, np.float32)

    def prepare(items: Diagonal) -> list[Array]:
        check()
        cells, places, rates = items.cells, items.places, items.across + items.down + items.friction
        for end, side, rate in ((0, -1, items.anticlockwise), (-1, 1, items.clockwise)):
            if offset + side not in arriving:
                rate[end] = 0
        others = sum(arriving[other].take(places, axis=0) for other in arriving if other != offset)
        entering = (turned[offset + side, offset].take(places, axis=0) for side, _ in sides)
        water = depth[cells, None] + level, speeds[cells].take(of_level, axis=1), 1 / speeds[cells, :1]
        return [1 / rates, rates + items.clockwise + items.anticlockwise, *water, others, *entering]

    def step(items: Diagonal, beside: Array, above: Array, *prepared: Array) -> Array:
        lengths, leaving, water, speed, slowness, others, *entering = prepared
        places, clockwise, anticlockwise = items.places, items.clockwise, items.anticlockwise
        flux = beside[:, 0] * items.across + above[:, 0] * items.down
        # What turns in from another quadrant is counted there.
        own = (flux * lengths).sum(axis=0) + np.float32(1e-12)
        length = own / (flux.sum(axis=0) + np.float32(1e-12) / lengths[0])
        own *= slowness
        total = own + others
        loss, halfway = breaking_loss(total / (speed * slowness), water, period, speed, length)
        for (_, end), turned_in in zip(sides, entering):
            flux[end] += turned_in
        solve_directions(flux, leaving + loss / length, clockwise, anticlockwise, items.solved)
        if is_last:
            energy[places] = total / (1 + halfway)
        else:
            arriving[offset][places] = own
            for side, end in sides:
                turned[offset, offset + side][places] = flux[end] * (clockwise if end else anticlockwise)[end]
        if not items.solved.all():
            flux[:, items.solved[:, 0] == 0] = source
        return flux[:, None]

    # The cases take the place of the periods, on the fields' last axis.
    for number, offset in enumerate(_SWEEPS, 1):
        sweep, is_last = Sweep(medium, (homes + offset) % 4, angles[:_IN_A_QUADRANT]), number == len(_SWEEPS)
        sides = [(side, end) for side, end in ((-1, 0), (1, -1)) if offset + side in arriving]
        source = (np.split(shares, 4)[offset][..., None] * offshore).reshape(_IN_A_QUADRANT, 1, -1)
        entering = np.tile(rim[1][np.searchsorted(rim[0], sweep.edges)], len(directions))
        sweep.march((source * entering)[:, None], step, prepare=prepare)
    gains = energy.reshape(len(homes), len(depth), len(directions), -1) / _ENERGIES
    gains *= domain.solved.flat[domain.cells][:, None, None]
    return gains.transpose(1, 3, 0, 2).reshape(len(depth), len(_ENERGIES), -1)


def _surviving_along_the_rim(domain: Domain, period: float, levels: Array, energies: Array) -> tuple[Array, Array]:
    """The rim's cells, rising, and the share of the offshore flux [cell, case] that enters beside each.

    Where an edge runs up the shore, the waves that cross it have broken over a profile like the edge's own.
    """
    ring, steps = domain.ring
    start = np.argmax(np.nan_to_num(domain.depth.flat[ring]))
    ring, steps = (np.r_[values[start:], values[: start + 1]] for values in (ring, steps))
    depth = np.where(domain.open_edges.flat[ring], domain.depth.flat[ring], np.nan)
    speed = group_speed(np.array(period), np.nan_to_num(depth, nan=1.0)[:, None] + levels).astype(np.float32)
    unbroken = energies * (deep_group_speed(np.array(period)) / speed).astype(np.float32)
    surviving = np.zeros((len(ring), len(levels)), np.float32)
    for stretch in runs(np.isfinite(depth)):
        is_offshore = depth >= _SAME_DEPTH * np.fmin(domain.edge_depth.flat[ring], depth[stretch].max())
        surviving[stretch][is_offshore[stretch]] = 1
        inshore = np.flatnonzero(~is_offshore[stretch] & np.isfinite(depth[stretch])) + stretch.start
        for way in (1, -1):
            for here in inshore[::way]:
                before = surviving[(here - way) % len(ring)]
                loss = breaking_loss(before * unbroken[here], depth[here] + levels, period, speed[here], steps[here])[0]
                surviving[here] = np.maximum(surviving[here], before / (1 + loss))
    rim, first = np.unique(ring, return_index=True)
    return rim, surviving[first]
