"""The climate on a Dask cluster of real processes, on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import distributed
import numpy as np
import pytest
import xarray
from support import (
    Log,
    beach,
    climate,
    make_map,
    random_seas,
    refusal,
    save,
    steps,
    waves,
    write_seabed,
    write_waves,
    years,
)

import waveatlas
from waveatlas.core.climate import plan

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard"]


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def process(folder, *arguments, plugins=""):
    environment = {**os.environ, "PYTHONPATH": str(plugins), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    with (folder / "log.txt").open("a") as log:
        started = subprocess.Popen([sys.executable, "-m", "dask", *arguments], cwd=folder, env=environment, stderr=log)
    try:
        yield started
    finally:
        started.kill()
        started.wait()


class Cluster:
    """Its scheduler has no WaveAtlas."""

    def __init__(self, folder, stack):
        self.folder, self.address = folder, free_address()
        port = self.address.rpartition(":")[2]
        options = [*LOOPBACK, "--port", port, "--dashboard-address", "127.0.0.1:0"]
        self.scheduler = stack.enter_context(process(folder, "scheduler", *options))
        self.client = stack.enter_context(distributed.Client(self.address, timeout=120, set_as_default=False))
        (folder / "plugins").mkdir()
        (folder / "plugins" / "waveatlas").symlink_to(Path(waveatlas.__file__).resolve().parent)

    @contextmanager
    def workers(self, count, has_waveatlas=True):
        before, plugins = len(self.client.nthreads()), self.folder / "plugins" if has_waveatlas else ""
        options = [self.address, *LOOPBACK, "--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0"]
        with ExitStack() as stack:
            started = [
                stack.enter_context(process(self.folder, "worker", *options, plugins=plugins)) for _ in range(count)
            ]
            self.client.wait_for_workers(before + count, 120)
            yield started
        until(lambda: len(self.client.nthreads()) == before)

    def busy(self):
        return sum(self.client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        cluster = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        with cluster.workers(1):
            yield cluster


@pytest.fixture
def inputs(monkeypatch):
    """Cut into several time windows of many tasks."""
    for name, size in {
        "_BLOCK": 2000,
        "_NODE_BATCH": 1,
        "NODES_IN_A_CHUNK": 3,
        "_FEWEST_STEPS": 1,
        "_MOST_STEPS": 750,
    }.items():
        monkeypatch.setattr(plan, name, size)
    times = steps(count=1500)
    hs, te, direction = random_seas(times, 1)
    sea = waves(times, hs=hs[:, None, None] * np.linspace(1, 2, 12).reshape(3, 4), t0m1=te, dir=direction)
    for _, month in sea.groupby("time.month"):
        save(month, f"waves/{month.time.dt.month[0].item()}.nc")
    return {"waves": Path("waves"), "bathymetry": write_seabed(beach(30, 30)), "NEARSHORE": "refraction"}


def assert_identical(one, other):
    with xarray.open_dataset(one) as first, xarray.open_dataset(other) as second:
        assert "transfer_amplitude" in first
        xarray.testing.assert_identical(first, second)


def test_workers_give_the_local_climate_even_if_one_is_killed(cluster, inputs):
    local = climate(**inputs, name="local.nc")
    with cluster.workers(1) as (doomed,):
        assert_identical(local, climate(**inputs, SCHEDULER=cluster.address))
        assert all(cluster.client.run(lambda dask_worker: dask_worker.state.executed_count > 20).values())

        # While the first window's tables and the second's packed values are with the workers.
        log = Log(on_progress=lambda percent: percent > 35 and doomed.kill())
        assert_identical(local, climate(**inputs, log=log, SCHEDULER=cluster.address))
        assert doomed.poll() is not None


def test_workers_give_the_local_maps_even_if_one_is_killed(cluster, monkeypatch):
    times = years(6, 6)
    hs, te, direction = random_seas(times, 1)
    sea = write_waves(times, hs=hs[:, None, None] * np.linspace(1, 2, 12).reshape(3, 4), t0m1=te, dir=direction)
    stored = climate(sea, write_seabed(beach(30, 30)), NEARSHORE="refraction")
    monkeypatch.setattr("waveatlas.core.nearshore.points._POINTS_IN_A_BLOCK", 60)
    monkeypatch.setattr("waveatlas.core.products.extremes.levels._CELLS_AT_ONCE", 15)  # a batch is one block everywhere

    def done():
        return sum(cluster.client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    with cluster.workers(1) as (doomed,):
        killing = Log(on_progress=lambda percent: percent > 30 and doomed.kill())
        for algorithm, log in (("deviceyield", None), ("extremewaves", None), ("powerdensity", killing)):
            local, before = make_map(algorithm, CLIMATE=stored), done()
            remote = make_map(algorithm, log, CLIMATE=stored, SCHEDULER=cluster.address)
            assert log or done() > before + 20
            assert remote.tags == local.tags
            for name, values in local.bands.items():
                np.testing.assert_array_equal(remote.bands[name], values, name)
        assert doomed.poll() is not None


def test_cancel_stops_a_job_that_is_running(cluster, inputs, tmp_path):
    from waveatlas.core.errors import CancelledError
    from waveatlas.core.parallel.cluster import DaskExecutor
    from waveatlas.core.run import Run, Silence

    message = refusal("waveclimate", Log(10), WAVES="waves", SCHEDULER=cluster.address, OUTPUT=tmp_path / "out.nc")
    assert "Cancelled" in message
    until(lambda: not cluster.busy())

    (cluster.folder / "plugins" / "endless.py").write_text(
        "import time\ndef work(task, check):\n    while True:\n        check()\n        time.sleep(0.05)\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(cluster.folder / "plugins")
        import endless

        feedback, executor = Silence(), DaskExecutor(cluster.address, "endless", Run(Silence()))
        feedback.cancelled = lambda: any(
            cluster.client.run(lambda dask_worker: any("apply" in str(key) for key in dask_worker.active_keys)).values()
        )
        with pytest.raises(CancelledError):
            next(executor.map(endless.work, [None] * 5, Run(feedback)))
        executor.close()
    until(lambda: not cluster.busy())


def test_a_workers_complaint_about_a_file_reaches_the_user(cluster, tmp_path):
    path = save(waves(hs=[2, 2, 2, 2, 2, 77, 2, 2]))
    message = refusal("waveclimate", WAVES=path, SCHEDULER=cluster.address, OUTPUT=tmp_path / "out.nc")
    assert "waves.nc: 'hs' holds 77 m" in message


def test_a_worker_without_the_package_is_named(cluster, tmp_path):
    with cluster.workers(1, has_waveatlas=False):
        message = refusal("waveclimate", WAVES=save(waves()), SCHEDULER=cluster.address, OUTPUT=tmp_path / "out.nc")
    assert "The worker tcp://127.0.0.1:" in message
    assert "No module named 'waveatlas'" in message


@pytest.mark.skipif(not Path("/proc/self/cwd").exists(), reason="needs a path that differs between processes")
def test_a_worker_without_the_files_is_named(cluster, tmp_path):
    path = Path("/proc/self/cwd") / save(waves()).name
    message = refusal("waveclimate", WAVES=path, SCHEDULER=cluster.address, OUTPUT=tmp_path / "out.nc")
    assert "waves.nc: the worker tcp://127.0.0.1:" in message
    assert "same path" in message


@pytest.mark.skipif(not Path("/proc/self/cwd").exists(), reason="needs a path that differs between processes")
def test_a_worker_with_other_waves_of_the_same_size_is_named(cluster, tmp_path):
    copies = {tmp_path / "twin.nc": 1, cluster.folder / "twin.nc": 2}
    for path, hs in copies.items():
        waves(steps(count=3000), hs=hs).to_netcdf(path, format="NETCDF3_64BIT")
    assert len({path.stat().st_size for path in copies}) == 1
    message = refusal("waveclimate", WAVES="/proc/self/cwd/twin.nc", SCHEDULER=cluster.address, OUTPUT="out.nc")
    assert "has another file there" in message


def test_a_scheduler_that_is_not_there_or_has_no_workers_or_dies(inputs, tmp_path, tmp_path_factory):
    def message(address, log=None):
        return refusal("waveclimate", log, WAVES="waves", SCHEDULER=address, OUTPUT=tmp_path / "out.nc")

    assert "cannot be reached" in message(free_address())
    assert "cannot be reached" in message("nonsense://127.0.0.1:1")
    with ExitStack() as stack:
        own = Cluster(tmp_path_factory.mktemp("mortal"), stack)
        assert "has no workers" in message(own.address)
        options = [own.address, *LOOPBACK, "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
        stack.enter_context(process(own.folder, "worker", *options, plugins=own.folder / "plugins"))
        own.client.wait_for_workers(1, 120)
        own.client.close()
        log = Log(on_progress=lambda percent: percent > 10 and own.scheduler.kill())
        assert f"The Dask cluster at {own.address} failed" in message(own.address, log)
