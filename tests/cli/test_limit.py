"""limit, against the noncentral chi-square and against roc."""

import numpy as np
import pytest
from results import datasets
from scipy import stats

EXACT_FP = ("--statistic", "fp", "--transform", "likelihood", "--random-phases")


def squared_snr_per_strain(path, frequency_hz, position=None):
    """Of isotropic sources with uniform pulsar phases, from the textbook response alone."""
    array = datasets(path, "array/")
    random = np.random.default_rng(1)
    count = 40000

    def frame(ra, dec):
        towards = np.stack([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)], -1)
        east = np.stack([-np.sin(ra), np.cos(ra), 0 * ra], -1)
        return towards, east, np.cross(towards, east)

    drawn = random.uniform(0, 2 * np.pi, count), np.arcsin(random.uniform(-1, 1, count))
    pulsars = frame(array["array/ra_rad"], array["array/dec_rad"])[0]
    axes = frame(*(np.outer(position, np.ones(count)) if position else drawn))
    along, x, y = (axis @ pulsars.T for axis in axes)
    psi, phi0 = random.uniform(0, 2 * np.pi, (2, count, 1))
    pattern = (x + 1j * y) ** 2 * np.exp(2j * psi) / (2 * (1 - along))
    cosine = random.uniform(-1, 1, (count, 1))
    earth = (pattern.real * (1 + cosine**2) + 2j * pattern.imag * cosine) * np.exp(1j * phi0)
    pulsar_term = np.exp(2j * np.pi * random.uniform(size=earth.shape))
    amplitude = earth * (1 - pulsar_term) / (2 * np.pi * frequency_hz * array["array/rms_s"])
    doubled = np.exp(4j * np.pi * frequency_hz * 14 * 86400 * np.arange(392)).sum()
    return (392 * np.abs(amplitude) ** 2 + (amplitude**2 * doubled).real).sum(axis=1) / 2


def assert_misses(share, point, level, path, position=None):
    noncentrality = point["h0"] ** 2 * squared_snr_per_strain(path, point["frequency_hz"], position)
    error = np.sqrt(share * (1 - share) / point["realizations"])
    assert stats.ncx2.cdf(level, 24, noncentrality).mean() == pytest.approx(share, abs=3.5 * error)


@pytest.fixture(scope="module")
def data(module_cwswarm):
    module_cwswarm("simulate", "--array", "ipta12", "--snr", 40, "--out", "data")
    return module_cwswarm.folder / "data"


def test_the_fp_limit_is_the_noncentral_chi_squares(cwswarm, data):
    options = ("--frequency", "10nHz,25nHz,47nHz,90nHz", "--fmax", "100nHz")
    report = cwswarm.json(
        "limit", "--data", data, *EXACT_FP, *options, "--realizations", 1200, "--out", "x.h5"
    )
    points = report["results"]["fp"]["points"]
    assert points[0]["observed_value"] > 1000
    for point in points:
        floor = stats.chi2.ppf(0.16, 24)
        assert_misses(0.05, point, max(point["observed_value"], floor), cwswarm.folder / "x.h5")
        assert point["h0_interval"][0] < point["h0"] < point["h0_interval"][1]
        assert point["floored"] == (point["unfloored_h0"] < point["h0"])
    # The paper's Virgo source: 8.77e8 solar masses at 16.5 Mpc and 10 nHz give 1.34e-14.
    scaled = (1e9 / 8.77e8) ** (5 / 3) * (points[0]["frequency_hz"] / 1e-8) ** (2 / 3)
    expected_mpc = 16.5 * scaled * 1.34e-14 / points[0]["h0"]
    assert points[0]["distance_mpc"] == pytest.approx(expected_mpc, rel=0.01)


def test_a_map_gives_each_position_its_own_limit(cwswarm, data):
    options = ("--target-frequency", "10nHz", "--locations", 3, "--confidence", 0.9)
    report = cwswarm.json("limit", "--data", data, *EXACT_FP, *options, "--out", "x.h5")
    points = report["results"]["fp"]["points"]
    assert len(points) == 3
    for point in points:
        position = (point["ra_rad"], point["dec_rad"])
        assert_misses(0.1, point, point["observed_value"], cwswarm.folder / "x.h5", position)


def test_sources_at_the_sensitivity_are_detected_as_often_as_it_says(cwswarm):
    sets = 400
    search = ("--array", "ipta12", "--fmin", "5nHz", "--fmax", "20nHz", "--statistic", "earth")
    goal = ("--detection-probability", 0.8, "--false-alarm", 0.01, "--noise-sets", 1000)
    options = ("--frequency", "10nHz", "--realizations", sets)
    earth = cwswarm.json("limit", *search, *goal, *options, "--out", "x.h5")["results"]["earth"]
    source = ("--source", "random", "--h0", earth["points"][0]["h0"], "--seed", 2)
    cwswarm("localize", *search, *source, *options, "--out", "check.h5")
    values = datasets(cwswarm.folder / "check.h5")["results/earth/value"]
    error = np.sqrt(2 * 0.8 * 0.2 / sets)
    assert np.mean(values > earth["threshold"]) == pytest.approx(0.8, abs=3 * error)


def test_a_curve_ends_where_its_binary_would_merge(cwswarm):
    command = ("limit", "--array", "ipta12", "--statistic", "fp", "--chirp-mass", "5e9")
    sizes = ("--frequencies", 3, "--realizations", 20, "--noise-sets", 100, "--false-alarm", 0.1)
    assert "merges" in cwswarm(*command, *sizes, "--out", "x.h5").stderr
    top_hz = datasets(cwswarm.folder / "x.h5")["cases/frequency_hz"][-1]
    merger_s = 5 / 256 * (5e9 * 4.92549e-6) ** (-5 / 3) * (np.pi * top_hz) ** (-8 / 3)
    assert 1 < merger_s / (392 * 14 * 86400) < 1.01
