"""Hard limits, weighted criteria and costs, as one map and its best sites."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...caveats import Rank
from ...errors import FileError
from ...io.outputs.raster import Map, read_map
from ...io.outputs.vector import Features
from ...quantities import in_order
from ...run import Run
from ..devices.device import Limits
from ..devices.yields import with_energy_rate
from . import reasons
from .candidates import candidate_sites
from .constraints import constraint_points
from .criteria import Scoring, robustness
from .distances import add_distances
from .economics import Plant, cost_basis
from .farms import Developer, SiteFarm
from .limits import check_cells, check_least_energy, design_height, rule_out
from .settings import SitingSettings
from .sites import find_sites

_NEEDED_BANDS = ("energy", "mean_power", "capacity_factor", "depth", "wave_power")


@dataclass(frozen=True)
class Assessment:
    suitability: Map
    features: Features  # the sites, the best first
    farms: list[SiteFarm]  # of those that have one, in that order
    plant: Plant
    scoring: Scoring


def read_inputs(yields: Path, extremes: Path | None) -> tuple[Map, Map | None]:
    yield_map = read_map(yields, "yield", "Device yield")
    if missing := [name for name in _NEEDED_BANDS if name not in yield_map.bands]:
        raise FileError(yields, f"it lacks the band '{missing[0]}'", "Choose the whole output of Device yield")
    if missing := [name for name in ("device", "rated_power", "min_depth", "max_depth") if name not in yield_map.tags]:
        raise FileError(yields, f"its metadata lack '{missing[0]}'", "Choose the output of Device yield, unchanged")
    if extremes is None:
        return yield_map, None
    extremes_map = read_map(extremes, "extremes", "Extreme waves")
    if not extremes_map.grid.same_as(yield_map.grid):
        raise FileError(extremes, f"its grid differs from that of {yields.name}", "Make both from the same climate")
    return yield_map, extremes_map


def assess(yields: Map, extremes: Map | None, settings: SitingSettings, run: Run) -> Assessment:
    check_least_energy(yields.provenance, settings)
    yields = with_energy_rate(yields)
    grid, plant = yields.grid, Plant.of_map(yields, settings)
    candidates = candidate_sites(settings.candidates, grid) if settings.candidates else None
    run.inherit(yields.provenance.assumptions + (extremes.provenance.assumptions if extremes else ()))
    wet = np.isfinite(yields.bands["depth"]) | np.isfinite(yields.bands["energy"])
    facts = _facts(yields, extremes, wet, plant.limits, settings, run)
    names = add_distances(facts, grid, wet, np.isfinite(facts["energy"]), settings, run.part(0, 0.5))
    check_cells(grid, facts["depth"], plant.limits, settings, run)
    run.state(plant.costs.assumptions())
    facts |= cost_basis(facts, plant, run)
    facts |= plant.in_a_row(facts)

    known = np.isfinite(facts["energy"]) & np.isfinite(facts.get("extreme_hm0", 0))
    ruled_out = np.where(wet, rule_out(grid, facts, plant.limits, settings, run), 0)
    scoring = Scoring.of(settings, plant.limits, plant.costs.price)
    scores = scoring.points(facts, known & (ruled_out == 0), run)
    if (left := constraint_points(grid, wet, settings, run)) is not None:
        scores["constraint"] = left
    score, held_back = scoring.combine(scores)
    score = np.where(ruled_out > 0, 0, np.where(known, score, np.nan))
    if unknown := int((wet & np.isnan(score)).sum()):
        run.note(f"{unknown:,} wet cells within the limits lack a yield or an extreme height, and have no score.")

    distances = {name: facts.get(name, np.full(grid.shape, np.nan)) for name in ("port_km", "grid_km", "shore_km")}
    facts |= {
        "score": score,
        "limit": np.where(ruled_out > 0, ruled_out, np.where(score > 0, held_back, np.nan)),
        "robustness": robustness(scores, scoring.weights, score > 0, settings.seed, run.part(0.6, 0.8)),
        **{name: np.where(np.isfinite(values), values, np.nan) for name, values in distances.items()},
        **{f"{name}_score": np.where(known, scores.get(name, np.nan), np.nan) for name in reasons.HELD_BACK},
    }
    sites = candidates or find_sites(grid, score, settings, run.part(0.8, 0.9))
    table, farms = Developer(grid, facts, names, plant, scoring, settings.wanted_area).rank(sites, run.part(0.9, 1))

    method = (
        "Hard limits, then the weighted geometric mean of the criteria's scores, less the soft constraints. Costs are "
        f"for a farm of {plant.count * plant.rated_power / 1000:g} MW. Weights, with the values that score 1 and 100: "
        f"{scoring.describe(scores)}. The weights are shaken with seed {settings.seed}."
    )
    device = yields.tags["device"]
    provenance = yields.provenance.derive([f"Device: {device}", *settings.inputs], method, run.assumptions)
    codes = "\n".join(f"{code}: {meaning}" for code, meaning in reasons.MEANINGS.items())
    tags = {"limit_codes": codes, "device": device, "currency": plant.costs.currency}
    result = Map("suitability", grid, in_order("suitability", facts), provenance, tags)
    return Assessment(result, Features("sites", table, provenance, "MultiPolygon"), farms, plant, scoring)


def _facts(
    yields: Map, extremes: Map | None, wet: Array, limits: Limits, settings: SitingSettings, run: Run
) -> dict[str, Array]:
    """What the maps tell of each cell, by band."""
    grid, facts = yields.grid, dict(yields.bands)
    if extremes:
        facts |= design_height(extremes, limits, run)
    else:
        run.warn(
            Rank.RECORD,
            "There is no map of extreme waves, so survival is not checked.",
            "Give EXTREMES. They need three whole years or more, in hourly to six-hourly steps.",
        )
    if settings.seabed:
        facts["seabed"] = settings.seabed.scores(grid, wet, run)
    facts.setdefault("shore_km", np.full(grid.shape, np.nan, np.float32))
    return facts
