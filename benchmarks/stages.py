"""One checkout's study, and each of its stages: `python stages.py FOLDER_OF_THE_PACKAGE WAVES BATHYMETRY [STAGE …]`.

The study and its stages use only the public functions, so that it also times the release. It prints seconds and CPU
seconds by stage, and the peak memory in GB, as JSON.
"""

import json
import sys
import time
from pathlib import Path

package, waves, bathymetry, *chosen = sys.argv[1:]
sys.path.insert(0, package)

import waveatlas  # noqa: E402

made = {"climate": "study/climate.nc"}


def first_what_if() -> None:
    """As in a QGIS that has not seen this climate."""
    from waveatlas.core.climate.kept import let_go

    let_go()
    waveatlas.study(**made, device="point-absorber", output="other-day", quiet=True)


STAGES = {
    "study": lambda: waveatlas.study(waves=waves, bathymetry=bathymetry, output="study", quiet=True),
    "waveclimate": lambda: waveatlas.waveclimate(waves=waves, bathymetry=bathymetry, output="climate.nc", quiet=True),
    **{
        name: lambda name=name, file=file, more=more: getattr(waveatlas, name)(**made, **more, output=file, quiet=True)
        for name, file, more in (
            ("powerdensity", "power.tif", {}),
            ("contourenergy", "contours.gpkg", {}),
            ("extremewaves", "extremes.tif", {}),
            ("deviceyield", "yield.tif", {"device": "wave-dragon"}),
        )
    },
    "study again": lambda: waveatlas.study(waves=waves, bathymetry=bathymetry, output="again", quiet=True),
    "what-if": lambda: waveatlas.study(**made, device="point-absorber", output="other-device", quiet=True),
    "first what-if": first_what_if,
    "what-if of costs": lambda: waveatlas.study(**made, cable_cost=2e6, output="other-costs", quiet=True),
    "what-if of the price": lambda: waveatlas.study(**made, price=400, output="other-price", quiet=True),
}

found = {}
for name in chosen:
    began = time.perf_counter(), time.process_time()
    STAGES[name]()
    found[name] = time.perf_counter() - began[0], time.process_time() - began[1]
# The peak that getrusage reports can be the parent's.
peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
print(json.dumps({"seconds": found, "gigabytes": int(peak.split()[1]) / 1e6}))
