import numpy as np
import pytest
from scipy import optimize, stats

from waveatlas.core.extremes.fit import fit_annual_maxima, fit_peaks
from waveatlas.core.extremes.samples import annual_maxima, storm_peaks


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.15])
def test_gev_matches_scipy_and_its_interval_holds_the_truth(shape):
    truth = stats.genextreme(-shape, 8, 1)
    maxima = truth.rvs((600, 30), random_state=1)
    fit = fit_annual_maxima(maxima, (100,))
    peer = [stats.genextreme.isf(0.01, *stats.genextreme.fit(row, -shape, loc=8, scale=1)) for row in maxima[:30]]
    assert np.median(np.abs(fit.level[0, :30] / peer - 1)) < 0.001
    assert 0.90 <= np.mean((fit.low < truth.isf(0.01)) & (truth.isf(0.01) < fit.high)) <= 0.99


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.15])
def test_peaks_match_scipy_and_their_interval_holds_the_truth(shape):
    truth = stats.genpareto(shape, 6, 1)
    peaks = truth.rvs((400, 80), random_state=2)
    fit = fit_peaks(peaks, np.full(400, 6.0), np.full(400, 20.0), (100,))
    peer = [stats.genpareto.isf(1 / 400, *stats.genpareto.fit(row, shape, floc=6, scale=1)) for row in peaks[:30]]
    assert np.median(np.abs(fit.level[0, :30] / peer - 1)) < 0.001
    assert 0.90 <= np.mean((fit.low < truth.isf(1 / 400)) & (truth.isf(1 / 400) < fit.high)) <= 0.99


def test_interval_ends_are_where_the_profile_likelihood_has_dropped():
    maxima = stats.genextreme(0.15, 8, 1).rvs(40, random_state=3)
    fit = fit_annual_maxima(maxima[None], (50,))

    def profile(level):
        def cost(point):
            c, scale = point
            location = level - stats.genextreme.isf(0.02, c, 0, scale)
            return min(stats.genextreme.nnlf((c, location, scale), maxima), 1e9)

        return min(optimize.minimize(cost, (c, 1.2), method="Nelder-Mead").fun for c in (-0.1, 0.2))

    for end in (fit.low, fit.high):
        assert profile(end[0, 0]) - profile(fit.level[0, 0]) == pytest.approx(1.92, abs=0.02)


def test_missing_years_change_nothing_and_an_outlier_does_not_run_away():
    maxima = stats.gumbel_r(8, 1).rvs((20, 12), random_state=4)
    padded = np.insert(maxima, [0, 5, 5], np.nan, axis=1)
    assert fit_annual_maxima(padded, (100,)).level == pytest.approx(fit_annual_maxima(maxima, (100,)).level, rel=1e-3)
    maxima[:, 0] = 20
    fit = fit_annual_maxima(maxima, (100,))
    assert (fit.shape <= 0.3).all()
    assert fit.at_bound.any()
    assert fit.level.max() < 30


def test_one_storm_gives_one_peak():
    days = np.datetime64("2001-01-01") + np.array([0, 1, 2, 3, 20, 21, 40, 60], "timedelta64[D]")
    peaks, threshold = storm_peaks(np.array([[7, 9, 9, 8, 5, 6, np.nan, 4.0]]), days, np.array([0.5]))
    assert peaks[np.isfinite(peaks)].tolist() == [9, 6]
    assert threshold == 4


def test_a_year_without_its_storm_season_counts_only_if_its_maximum_is_large():
    months = np.arange("2000-07", "2005-07", dtype="datetime64[M]")
    days = months[6::12].astype("datetime64[D]")
    coverage = np.ones((1, 60))
    coverage[0, [16, 17, 40, 41]] = 0
    maxima = annual_maxima(np.array([[7, 5, 8, 10, 9.0]]), days, coverage, months, 6, np.array([10, 11, 0, 1]))
    np.testing.assert_equal(maxima, [[7, np.nan, 8, 10, 9]])
