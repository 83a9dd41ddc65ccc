from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import log_ndtr, ndtri

from benchmarks.published_checks import EXAMPLE
from stayline.analysis import Spectrum
from stayline.analysis.loading.miner import hazard_after_years, years_to_hazard
from stayline.analysis.loading.spectrum import Clock
from tests import plain_simulation as plain

ZERO = np.zeros(1)
bins = st.lists(st.tuples(st.floats(10, 600), st.floats(1, 1e6)), min_size=1, max_size=30)


class PrintedStrand:
    """Warner and Hulsbos's printed curves at a minimum stress of 60 %, for ranges in percent."""

    def moments(self, log_stress):
        R = np.exp(log_stress) + 60 - 71
        return np.log(10) * (1.4332 / R + 5.5212 - 0.0486 * R), np.log(10) * (0.2196 - 0.0103 * R)

    def log_life(self, theta, log_stress, hazard):
        mean, sd = self.moments(log_stress)
        return mean + sd * ndtri(-np.expm1(-hazard))

    def hazard(self, theta, log_stress, log_cycles):
        mean, sd = self.moments(log_stress)
        return -log_ndtr((mean - log_cycles) / sd)


def test_miner_meets_the_checked_block_programme_with_another_model():
    spectrum, hazard = Spectrum.of([20, 25], [0.75, 0.25]), -np.log1p(-np.array([0.05, 0.5, 0.95]))
    case = PrintedStrand(), np.zeros((0, 3)), spectrum, np.zeros(3)
    lives = years_to_hazard(*case, hazard)
    assert lives == pytest.approx([93_270, 140_151, 208_686], abs=1)
    assert hazard_after_years(*case, lives, np.zeros(3)) == pytest.approx(hazard)


@given(bins, st.floats(1e-9, 5))
def test_miner_is_the_plain_sum_and_inverts(rows, hazard):
    ranges, cycles = zip(*rows, (300, 10), strict=True)
    A, B, C, D, E = plain.EXAMPLE_WIRE.values()
    expected = plain.life(np.array([D * (hazard ** (1 / A) - E)]), B, C, (ranges, cycles), 1)
    case = EXAMPLE.model, EXAMPLE.theta, Spectrum.of(ranges, cycles), ZERO
    years = years_to_hazard(*case, np.array([hazard]))
    assert years == pytest.approx(expected)
    assert hazard_after_years(*case, years, ZERO) == pytest.approx(hazard, rel=1e-4)


def test_joining_thousands_of_narrow_bins_barely_changes_life():
    ranges = np.random.default_rng(0).uniform(100, 260, 20_000)
    cycles = 1e4 * np.exp(-ranges / 30)
    spectrum = Spectrum.of(ranges, cycles)
    A, B, C, D, E = plain.EXAMPLE_WIRE.values()
    expected = plain.life(np.array([D * (1e-4 ** (1 / A) - E)]), B, C, (ranges, cycles), 1)
    years = years_to_hazard(EXAMPLE.model, EXAMPLE.theta, spectrum, ZERO, np.array([1e-4]))
    assert len(spectrum.log_range) < 500
    assert years == pytest.approx(expected, rel=1e-3)


@given(
    st.dictionaries(st.integers(1985, 2010), st.floats(0.1, 3), max_size=4), st.integers(1, 5000)
)
def test_the_clock_is_the_daily_sum_of_traffic(traffic, days):
    start = date(1990, 7, 19)
    clock, day = Clock(traffic, start, date(2005, 1, 1)), start + timedelta(days)
    assert clock.exposure(day) == pytest.approx(plain.exposure(start, day, traffic))
    assert clock.day(clock.exposure(day) + 1e-6) == day
