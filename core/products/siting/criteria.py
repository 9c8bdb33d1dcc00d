"""Weighted criteria on fixed scales, as one score."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, ratio
from ...caveats import Rank
from ...errors import SettingError
from ...options import USUAL_COSTS
from ...run import Run
from ..devices.device import Limits
from . import reasons
from .scales import COST_TIMES_THE_OTHERS, CRITERIA, GREATEST_COST_WEIGHT, Scale
from .settings import SitingSettings

SHAKES = 100
_LEAST_FACTOR, _GREATEST_FACTOR = 0.5, 1.5  # on each weight
_SAME_RANK = 0.05  # of the cells
_CELLS_RANKED = 50_000


@dataclass(frozen=True)
class Scoring:
    """Points are by criterion, and under "constraint" the percentage that soft constraints leave."""

    weights: dict[str, float]
    scales: dict[str, Scale]  # the cost has one only if the user gave it
    price: float  # the levelised cost that gets half the points

    @classmethod
    def of(cls, settings: SitingSettings, limits: Limits, price: float) -> Scoring:
        scales = {name: criterion.scale for name, criterion in CRITERIA.items() if criterion.scale}
        # At its greatest depth a device is dear, not worthless.
        scales["depth"] = Scale(2 * limits.max_depth - limits.min_depth, limits.min_depth)
        cost = min(COST_TIMES_THE_OTHERS * sum(settings.weights.values()), GREATEST_COST_WEIGHT)
        return cls({"cost": cost, **settings.weights}, scales | settings.scales, price or USUAL_COSTS["price"])

    def points(self, facts: dict[str, Array], allowed: Array, run: Run) -> dict[str, Array]:
        """Of the criteria that have data."""
        scores = {
            name: self.scales[name].score(facts[criterion.band]).astype(np.float32)
            for name, criterion in CRITERIA.items()
            if name != "cost" and criterion.band in facts and not np.isnan(facts[criterion.band]).all()
        }
        scores["cost"] = self._cost_points(facts["lcoe"]).astype(np.float32)
        # No layer gives the calm days, and the yield has said why it lacks them.
        if lacking := [name for name in CRITERIA if name not in (*scores, "access") and self.weights[name]]:
            run.warn(
                Rank.DEFAULTS,
                f"These criteria have no data, and are left out of the score: {', '.join(lacking)}.",
                "Give the layers of those criteria.",
            )
        for name, score in scores.items():
            if self.weights[name] and (gaps := np.count_nonzero(allowed & np.isnan(score))):
                run.warn(
                    Rank.GAPS,
                    f"The {name} criterion has no data in {gaps:,} cells within the limits, and is left out there.",
                    "Give a layer that covers them.",
                )
        if not any(self.weights[name] for name in scores):
            raise SettingError("No criterion that has data has a weight. Give one of them a weight above zero.")
        return scores

    def combine(self, scores: dict[str, Array]) -> tuple[Array, Array]:
        """The score, and the code of what holds it back most.

        The mean is geometric, so that calm water near a port cannot buy back a lack of waves.
        """
        weighed = {name: score for name, score in scores.items() if self.weights.get(name)}
        total = sum(self.weights[name] * np.isfinite(score) for name, score in weighed.items())
        losses = {
            name: ratio(self.weights[name] * np.nan_to_num(np.log(100 / score)), total)
            for name, score in weighed.items()
        }
        if "constraint" in scores:
            losses["constraint"] = np.log(100 / scores["constraint"])
        # The cost outweighs the rest, so to name it would tell nothing.
        named = [name for name in losses if name != "cost" or len(weighed) == 1]
        codes = np.array([reasons.HELD_BACK[name] for name in named])
        return np.maximum(100 * np.exp(-sum(losses.values())), 1), codes[
            np.argmax([losses[name] for name in named], axis=0)
        ]

    def of_farm(self, means: dict[str, float]) -> dict[str, float]:
        """`score` and `cost_score`, from a farm's own `lcoe` and the mean points of its cells."""
        scores = {name: np.array([means[f"{name}_score"]]) for name in reasons.HELD_BACK}
        scores = {name: score for name, score in scores.items() if np.isfinite(score[0])}
        scores["cost"] = self._cost_points(np.array([means["lcoe"]]))
        return {"score": float(self.combine(scores)[0][0]), "cost_score": float(scores["cost"][0])}

    def describe(self, names: Iterable[str]) -> str:
        def ends(name: str) -> str:
            scale = self.scales.get(name)
            return f"{scale.worst:g} to {scale.best:g}" if scale else f"half the points at {self.price:,.10g}"

        return "; ".join(
            f"{name} {self.weights[name]:g} ({CRITERIA[name].measure}, {ends(name)})"
            for name in names
            if name in CRITERIA
        )

    def _cost_points(self, lcoe: Array) -> Array:
        """Without a scale they never reach an end, so that the dearest and the cheapest seas keep their order."""
        scale = self.scales.get("cost")
        return np.nan_to_num(scale.score(lcoe) if scale else 1 + 99 / (1 + lcoe / self.price), nan=1)


def robustness(scores: dict[str, Array], weights: dict[str, float], allowed: Array, seed: int, run: Run) -> Array:
    """The share of the shakes of the weights in which a cell's rank moves by at most 5 % of the allowed cells."""
    result = np.full(allowed.shape, np.nan, np.float32)
    if not allowed.any():
        return result
    penalty = np.log(100 / scores["constraint"][allowed]) if "constraint" in scores else 0
    scores = {name: score for name, score in scores.items() if name in weights}
    losses = np.stack([np.log(100 / score[allowed]) for score in scores.values()])
    known, losses = np.isfinite(losses).astype(np.float32), np.nan_to_num(losses)
    chance, usual = np.random.default_rng(seed), np.array([weights[name] for name in scores], np.float32)
    count = losses.shape[1]
    # On a large map, ranks are counted among a sample of the cells.
    peers = chance.choice(count, _CELLS_RANKED, replace=False) if count > _CELLS_RANKED else np.arange(count)

    def loss(shaken: Array) -> Array:
        return np.einsum("c,cp->p", shaken, losses) / np.einsum("c,cp->p", shaken, known) + penalty

    # Cells that tie share all their ranks.
    own, tie, reach = loss(usual), 1e-5, int(_SAME_RANK * len(peers))
    ranked = np.sort(own[peers])
    first = (np.searchsorted(ranked, own - tie) - reach).clip(-1, len(peers) - 1) + 1
    last = (np.searchsorted(ranked, own + tie) - 1 + reach).clip(0, len(peers)) + 1
    kept = np.zeros(count, np.float32)
    for shake in range(SHAKES):
        run.advance(shake / SHAKES)
        own = loss(usual * chance.uniform(_LEAST_FACTOR, _GREATEST_FACTOR, len(usual)).astype(np.float32))
        ranked = np.concatenate([[-np.inf], np.sort(own[peers]), [np.inf]], dtype=np.float32)
        kept += (own >= ranked[first] - tie) & (own <= ranked[last] + tie)
    result[allowed] = kept / SHAKES
    return result
