"""rasterio as pip lays it out, with a database of its own, where PROJ_DATA names one that it cannot use."""

import os
import subprocess
import sys
from pathlib import Path

import pyproj
import pytest
import rasterio
from support import beach, write_seabed


@pytest.fixture
def environment(tmp_path):
    installed, package = Path(rasterio.__file__).parent, tmp_path / "site" / "rasterio"
    package.mkdir(parents=True)
    for entry in installed.iterdir():
        (package / entry.name).symlink_to(entry)
    if (installed / "proj_data").is_dir():
        package.with_name("rasterio.libs").symlink_to(installed.with_name("rasterio.libs"))
    else:
        (package / "proj_data").symlink_to(pyproj.datadir.get_data_dir())
    (tmp_path / "foreign").mkdir()
    path = os.pathsep.join([str(package.parent), os.environ.get("PYTHONPATH", "")])
    return {**os.environ, "PYTHONPATH": path, "PROJ_DATA": str(tmp_path / "foreign")}


def test_a_raster_keeps_its_crs(environment):
    def python(*arguments):
        return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)

    assert "CRSError" in python("-c", "import rasterio.crs; rasterio.crs.CRS.from_epsg(32610)").stderr
    seabed = write_seabed(beach(10, 20))
    run = python("-m", "waveatlas", "importbathymetry", "--input", str(seabed), "--output", "imported.tif")
    assert run.returncode == 0, run.stderr
    with rasterio.open(seabed) as given, rasterio.open("imported.tif") as made:
        assert made.crs.to_epsg() == given.crs.to_epsg() is not None
