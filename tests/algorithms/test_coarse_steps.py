from pathlib import Path

import numpy as np
import pytest
from support import Log, beach, climate, make_map, random_seas, refusal, run, write_seabed, write_waves, years

import waveatlas

STATION = {"lon": [-9.2], "lat": [45.05], "t0m1": 11, "dpt": 200}
HOURS = years(5, 1)
HM0 = random_seas(HOURS, 4)[0]


def test_a_daily_record_has_no_extremes_unless_it_holds_maxima():
    daily = climate(write_waves(HOURS[::24], hs=HM0.reshape(-1, 24).max(axis=1), **STATION))
    message = refusal("extremewaves", CLIMATE=daily, OUTPUT="levels.tif")
    assert all(words in message for words in ("one value a day", "hourly to six-hourly", "STEP_MAXIMA"))
    hourly = make_map("extremewaves", CLIMATE=climate(write_waves(HOURS, hs=HM0, **STATION)))
    assert make_map("extremewaves", CLIMATE=daily, STEP_MAXIMA=True).hm0_50 == pytest.approx(hourly.hm0_50, rel=0.005)


def test_a_few_hourly_months_do_not_hide_daily_years():
    kept = (HOURS.hour == 0) | (HOURS >= "2005-06")
    stored = climate(write_waves(HOURS[kept], hs=HM0[kept], **STATION))
    assert "one value a day" in refusal("extremewaves", CLIMATE=stored, OUTPUT="levels.tif")


def test_a_study_of_a_daily_record_keeps_its_energy_and_leaves_out_what_needs_the_peaks():
    log, waves = Log(), write_waves(HOURS[::24], hs=HM0[::24], **STATION)
    run("study", log, WAVES=str(waves), BATHYMETRY=str(write_seabed(beach(6, 12))), OUTPUT=Path("study").absolute())
    yields = waveatlas.open_map("study/yield.tif")
    assert yields.energy.max() > 0
    assert yields.access.isnull().all()
    assert not Path("study/extremes.tif").exists()
    assert log.warned("Extreme waves were left out, because the record has one value a day")
    run("sitereport", CLIMATE="study/climate.nc", POINT="-9.08,45.14 [EPSG:4326]", OUTPUT=Path("site.html").absolute())
    assert "does not tell whether a day stays calm" in Path("site.html").read_text()


def test_thinned_winds_give_the_hourly_level(data):
    """Each phase of the thinning is a node."""
    wind, levels = waveatlas.open_waves(data / "buoys/46029").wind.squeeze().to_series().resample("h").first(), {}
    for step in (1, 3, 6):
        phases = wind.to_numpy()[: len(wind) // step * step].reshape(-1, 1, step)
        times, lon = wind.index[::step][: len(phases)], np.arange(step) / 2
        stored = climate(write_waves(times, uwnd=phases, vwnd=0 * phases, lon=lon, lat=[46.0]))
        levels[step] = make_map("extremewaves", CLIMATE=stored, VARIABLE="wind", METHOD="pot", RETURN_PERIODS="10")
    assert [levels[step].wind_10.mean() for step in (3, 6)] == pytest.approx([levels[1].wind_10.mean()] * 2, rel=0.02)
