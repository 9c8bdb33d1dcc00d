"""The transformation of a clustered climate, against every step of the record carried to the coast by itself."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest
import reference
from support import beach, random_seas, write_seabed, write_waves, years

import waveatlas
from waveatlas.core.climate.nodes import NodeClimates
from waveatlas.core.climate.reader import open_climate
from waveatlas.core.climate.states import States
from waveatlas.core.errors import CancelledError
from waveatlas.core.nearshore.offshore import Offshore
from waveatlas.core.nearshore.points import Points
from waveatlas.core.nearshore.reduction import reduce
from waveatlas.core.physics.directions import turned
from waveatlas.core.products.devices.catalogue import builtin_devices
from waveatlas.core.products.devices.yields import Conditions, yields_at
from waveatlas.core.products.power import power_map, power_statistics
from waveatlas.core.run import Run, Silence
from waveatlas.core.seasons import WHOLE_YEAR

TIMES, WINTER = years(6), (10, 11, 0, 1)
UNLIKE = np.array([[0, 0.6], [0.3, 1]])
HM0, TE, DIRECTION = (values[:, None, None] for values in random_seas(TIMES, 4))
RECORD = HM0 * (1.2 - 0.4 * UNLIKE), TE * (1 - 0.1 * UNLIKE), (DIRECTION + 20 * UNLIKE) % 360
LON, LAT = np.array([-8.2, -7.8]), np.array([44.9, 45.3])
UNSEEN = Run(Silence())


@pytest.fixture(scope="module", params=["shoaling", "refraction", "inferred wind"])
def stored(request, tmp_path_factory):
    """Four unlike nodes off a beach with shoals and an island, where the grid's north is not the true one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("coast"))
        fields = dict(zip(("hs", "t0m1", "dir"), RECORD)) | (
            {"uwnd": 0, "vwnd": 0} if request.param == "refraction" else {}
        )
        waves = write_waves(TIMES, lon=LON, lat=LAT, spr=20, dpt=200, **fields)
        nearshore = "shoaling" if request.param == "shoaling" else "refraction"
        y, x = np.indices((24, 24)) / 24
        elevation = beach(24, 24, 40) * (1 + 0.2 * np.sin(9 * y) * np.sin(7 * x))
        elevation += 30 * np.exp(-((y - 0.7) ** 2 + (x - 0.5) ** 2) / 0.02)
        file = Path("climate.nc").absolute()
        waveatlas.waveclimate(
            waves=waves, bathymetry=write_seabed(elevation, 170, west=577_000), nearshore=nearshore, output=file
        )
    with open_climate(file) as opened:
        yield opened


def step_by_step(points, months):
    """Plain means and quantiles over the steps."""
    steps = np.isin(TIMES.month - 1, months)
    lon, lat = points.climate.node_positions
    at_nodes = np.abs(lat[:, None] - LAT).argmin(axis=1), np.abs(lon[:, None] - LON).argmin(axis=1)
    hm0, te, direction = (values[steps][:, at_nodes[0], at_nodes[1]].T for values in RECORD)

    def statistics(_, seas):
        by_node = {name: getattr(seas, name).mean(axis=-1, dtype=float) for name in ("power", "hm0", "te")}
        by_node |= {f"power_p{level}": np.percentile(seas.power, level, axis=-1) for level in (10, 50, 90)}
        by_node["power_cov"] = seas.power.std(axis=-1) / by_node["power"]
        by_node["lost"] = 1 - (seas.hm0**2).sum(axis=-1) / (seas.unbroken_hm0**2).sum(axis=-1)
        return {name: np.einsum("pn,pn->p", seas.weights, values) for name, values in by_node.items()}

    events = States.single(
        hm0, te, direction, np.full(hm0.shape, 20), *[0 * hm0] * 2 * points.climate.has("state_wind")
    )
    return reduce(points, statistics, UNSEEN, lambda nodes: Offshore.of_events(nodes, events[nodes.numbers]))


@pytest.mark.parametrize("months", [WHOLE_YEAR, WINTER])
def test_clusters_keep_the_statistics_of_the_steps(stored, months):
    cells = np.flatnonzero(stored.has_waves)[::7]
    plain, result = step_by_step(Points.of_cells(stored, cells), months), power_map(stored, months, UNSEEN)
    assert plain.pop("lost").max() > 0.5
    limits = {"power": 0.01, "hm0": 0.005, "te": 0.005}
    for name, values in plain.items():
        # Where the depth holds the heights steady, the coefficient of variation is nearly zero.
        scale = np.maximum(values, 0.5) if name == "power_cov" else values
        error = np.abs(result.bands[name].ravel()[cells] - values) / scale
        assert np.percentile(error, 95) < limits.get(name, 0.02), name
        assert error.max() < 2.5 * limits.get(name, 0.02), name


def test_a_point_has_one_value_alone_or_in_any_batch(stored):
    def statistics(points):
        yields = yields_at(points, builtin_devices()["conventional"], UNSEEN, Conditions(tidal_range=0))
        return reduce(points, lambda _, seas: power_statistics(seas), UNSEEN) | yields

    whole = statistics(Points.of_map(stored))
    assert whole["wave_power"] == pytest.approx(whole["power"], rel=1e-5, nan_ok=True)
    for cell in np.random.default_rng(1).choice(np.flatnonzero(stored.has_waves), 4):
        for name, values in statistics(Points.of_cells(stored, np.array([cell]))).items():
            assert values[0] == pytest.approx(whole[name][cell], rel=1e-3, abs=1e-6, nan_ok=True), name


@pytest.mark.parametrize("name", ["conventional", "point-absorber"])
def test_clusters_keep_a_devices_yield(stored, name, monkeypatch):
    points = Points.of_cells(stored, np.flatnonzero(stored.has_waves)[::7])
    find = partial(yields_at, points, builtin_devices()[name], UNSEEN, Conditions(tidal_range=0))
    clustered = find()
    monkeypatch.setattr("waveatlas.core.nearshore.offshore.CLUSTERS", 10_000)
    whole = find()
    useful = whole["energy"] > 0.05 * whole["energy"].max()
    assert clustered["energy"][useful] == pytest.approx(whole["energy"][useful], rel=0.01)
    assert clustered["access"] == pytest.approx(whole["access"], abs=0.02)


def test_the_offshore_flux_is_the_records(stored):
    nodes = NodeClimates(stored, np.arange(4))
    flux = (nodes.monthly_flux.sum(axis=(2, 3)) * nodes.month_weights()).sum(axis=1)
    plain = reference.annual_mean(TIMES, reference.power(RECORD[0][:, 0, 0], RECORD[1][:, 0, 0], 200))
    assert flux.max() == pytest.approx(plain, rel=1e-3)


def test_a_cancel_is_heard_in_the_middle_of_a_map(stored, monkeypatch):
    monkeypatch.setattr("waveatlas.core.nearshore.transform._VALUES_IN_A_BATCH", 50_000)

    class Impatient(Silence):
        asked = 0

        def cancelled(self):
            self.asked += 1
            return self.asked > 3

    with pytest.raises(CancelledError):
        power_map(stored, WHOLE_YEAR, Run(Impatient()))


def test_a_cancel_is_heard_while_the_nodes_are_clustered(stored):
    def cancelled():
        raise CancelledError

    with pytest.raises(CancelledError):
        Offshore.of_climate(NodeClimates(stored, np.arange(4), cancelled), count=7)


def test_sectors_turn_by_each_points_own_north():
    gain = np.zeros((3, 1, 36), np.float32)
    gain[:, 0, 0] = 1
    moved = turned(gain, np.array([2.5, -12.5, 170]))[:, 0]
    assert [list(np.flatnonzero(row)) for row in moved] == [[0, 1], [34, 35], [17]]
    assert [*moved[0, :2], *moved[1, 34:]] == pytest.approx([0.75, 0.25, 0.25, 0.75])
