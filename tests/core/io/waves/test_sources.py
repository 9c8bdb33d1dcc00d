"""Folders and archives as people hold them, and files in the layouts of real producers."""

import shutil
import threading
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest
from producers import ndbc_meteorological, write
from support import Log, read_waves, run, save, steps, waves

from waveatlas import WaveAtlasError

TIMES = steps(count=30)
BUOY = "time,hs,tp\n" + "".join(f"{time},2,10\n" for time in TIMES)
NOISE = np.random.default_rng(0).bytes(3000)
OTHER_FORMATS = {
    "buoy}2001-01.his": (b"2001-01-01T00:00:00.000,10.0,270.0,25.0,6.0,200\n" * 9, "Datawell"),
    "a.dfs0": (b"DHI_DFS_ MIKE Zero" + NOISE, "MIKE IO"),
    "result": (b"MATLAB 5.0 MAT-file" + NOISE, "MATLAB"),
    "meta.xls": (b"\xd0\xcf\x11\xe0" + NOISE, "Save it as .xlsx"),
    "a.tar.gz": (bytes(257) + b"ustar" + NOISE, "Unpack it"),
    "depth.tif": (b"II*\0" + NOISE, "raster"),
    "long.csv": (b"variable,time,value\nVHM0,2001-01-01,2\n", "Pivot it"),
}


@pytest.mark.parametrize("name", OTHER_FORMATS)
def test_a_format_that_is_not_read_is_named_with_its_cure(name):
    content, words = OTHER_FORMATS[name]
    write("in/README.txt", "From the buoy's owner.\n" * 200)
    for path in (write(f"in/{name}", content), "in"):
        with pytest.raises(WaveAtlasError, match=words) as caught:
            read_waves(path)
        assert "damaged" not in str(caught.value)


@pytest.mark.parametrize("zipped", [False, True])
def test_strays_never_stop_a_download(zipped):
    strays = {name: content for name, (content, _) in OTHER_FORMATS.items()}
    strays |= {"empty.csv": "", "2002.csv": "time,hs,tp\n", "a.pdf": b"%PDF" + NOISE, "a.docx": b"PK\x03\x04" + NOISE}
    for name, content in {**strays, "buoy.csv": BUOY}.items():
        write(f"in/{name}", content)
    save(waves().mean("time"), "in/mean.nc")
    shutil.make_archive("in/documents", "zip", write("documents/terms.txt", "Terms of use").parent)
    log = Log()
    assert len(read_waves(shutil.make_archive("all", "zip", "in") if zipped else "in", log=log).time) == 30
    assert log.warned(f"({len(strays) + 2} files)")


@pytest.mark.parametrize("source", ["in/buoy.csv", "in/downloads/buoy.csv"])
def test_our_exports_are_not_read_back_as_the_source(source):
    write(source, BUOY)
    for name in ("states.csv", "states.csv", "daily.csv"):
        run("seastates", WAVES="in", OUTPUT=Path("in", name).absolute(), DAILY=name == "daily.csv")
    write(source, BUOY.replace(",2,", ",3,"))
    assert read_waves("in").hm0.values.tolist() == [3] * 30
    assert read_waves("in/states.csv").hm0.values.tolist() == [2] * 30


def test_era5s_wind_at_a_point_may_be_of_another_node():
    wind = waves(lon=[-9.25], lat=[45], hs=None, t0m1=None, dir=None, u10=3, v10=4)
    save(wind, "in/oper.nc"), save(waves(lon=[-9], lat=[45]), "in/wave.nc")
    seas = read_waves("in")
    assert (seas.wind.mean(), seas.longitude) == (5, -9)


def test_a_buoy_may_be_moored_again_between_its_files():
    save(waves(TIMES[:10], [-9], [45.3]), "in/1.nc"), save(waves(TIMES[10:], [-9], [45]), "in/2.nc")
    log = Log()
    assert read_waves("in", log=log).latitude == 45
    assert log.warned("1.nc lies 33 km from 2.nc")
    save(waves(TIMES[:10], [-9], [46]), "in/1.nc")
    with pytest.raises(WaveAtlasError, match="position differs"):
        read_waves("in")


def test_a_convention_can_be_set_for_any_format():
    path = write("46000h2001.txt", ndbc_meteorological(TIMES, 2, 10, 100))
    assert read_waves(path, "peak_direction=MWD[to]").direction.values == pytest.approx(280)


@pytest.mark.parametrize(
    ("name", "variables", "count", "power", "others"),
    [
        ("cartesian-direction.csv", "direction=mean_wave_direction_0[cartesian]", 96, 16.82, {"direction": 280}),
        ("several-places.tbl", "place=4000 2000", 24, 16.82, {}),
        ("spectra-dir-from.nc", "", 6, 16.8, {"direction": 210}),
        ("erddap_ndbc.nc", "", 48, 16.82, {"direction": 280}),
        ("ww3_ounp_tab.nc", "", 48, 15.70, {"direction": 250, "spread": 45}),
        ("gefs.grib2", "", 8, 16.82, {}),
        ("gefs_cfgrib.nc", "", 48, 16.82, {}),
        ("cmems", "", 48, 15.70, {"current": 1.414}),
        ("download-with-xls.zip", "", 96, 16.82, {}),
        ("swan-spectra.sp2", "", 4, 16.8, {"direction": 210}),
        ("text-time.h5", "time=time_index", 24, 15.70, {}),
        ("matlab-time.nc", "", 96, 16.82, {"direction": 225}),
        ("time-by-step.nc", "", 40, 13.46, {}),
        ("gfswave_cfgrib.nc", "", 48, None, {"hm0": 2, "tp": 10}),
        ("arco.zarr", "", 48, 15.70, {"direction": 270}),
        ("cds_point.zip", "", 48, 15.70, {"wind": 7.07}),
    ],
)
def test_files_in_real_layouts(data, name, variables, count, power, others):
    seas = read_waves(data / "misread" / name, variables)
    seas["power"] = 0.49061 * seas.hm0**2 * seas.te
    expected = others | ({"power": power} if power else {})
    assert len(seas.time) == count
    assert {role: float(seas[role].mean()) for role in expected} == pytest.approx(expected, rel=2e-3)


def test_ecmwfs_spectra_in_grib_are_named(data):
    with pytest.raises(WaveAtlasError, match="Download them as NetCDF"):
        read_waves(data / "misread/spectra.grib")


@pytest.mark.parametrize("files", [8, 20])
def test_files_are_opened_once_as_far_as_the_handles_go(files, monkeypatch):
    monkeypatch.setattr("waveatlas.core.io.waves.workspace._MOST_OPEN", 8)
    monkeypatch.setattr("waveatlas.core.io.waves.workspace._held_handles", handles := threading.Semaphore(8))
    times, heights = steps(count=2 * files), np.linspace(1, 3, 2 * files)
    for first in range(0, len(times), 2):
        save(waves(times[first : first + 2], hs=heights[first : first + 2]), f"in/{first}.nc")
    opened, most_open = [], []

    def watched(*arguments, open_it=netCDF4.Dataset):
        opened.append(open_it(*arguments))
        most_open.append(sum(dataset.isopen() for dataset in opened))
        return opened[-1]

    monkeypatch.setattr("waveatlas.core.io.netcdf.netCDF4", SimpleNamespace(Dataset=watched))
    assert read_waves("in").hm0.values[:, 0, 0] == pytest.approx(heights)
    assert len(opened) == files or files > 8
    assert max(most_open) <= 16
    assert all(handles.acquire(blocking=False) for _ in range(8))
    assert not any(dataset.isopen() for dataset in opened)
