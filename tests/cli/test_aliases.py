"""The default band follows the sampling's window, and a candidate's aliases are listed."""

import numpy as np
import pytest
from pulsar_files import DAY, YEAR

CADENCE = 35 * DAY
EVEN = CADENCE * np.arange(80)
FP = ["--statistic", "fp", "--timing-model", "quadratic"]


def write_array(cwswarm, epochs_of, frequency=2e-8):
    """Four pulsars with a sinusoid of S/N about 12 in all."""
    random = np.random.default_rng(1)
    (cwswarm.folder / "set").mkdir()
    rows = [f"P{n},{90 * n},{20 * n - 30}" for n in range(4)]
    (cwswarm.folder / "set/pulsars.csv").write_text("\n".join(["name,ra_deg,dec_deg", *rows]))
    for n in range(4):
        t = 55000 * DAY + epochs_of(random, n)
        residuals = np.sin(2 * np.pi * frequency * t + n) + random.normal(size=len(t))
        columns = np.column_stack([t / DAY, residuals, np.ones(len(t))])
        header = "mjd residual_us error_us"
        np.savetxt(cwswarm.folder / f"set/P{n}.txt", columns, header=header)
    return ["search", "set", *FP]


def seasons(random, _):
    return (YEAR * np.arange(10)[:, None] + random.uniform(0, 30 * DAY, (10, 8))).ravel()


NEARLY_EVEN = {
    "barycentred": lambda random, n: EVEN + 500 * np.sin(2 * np.pi * EVEN / YEAR + n),
    "moved by days": lambda random, n: EVEN + random.uniform(-2, 2, len(EVEN)) * DAY,
    "with gaps": lambda random, n: EVEN[random.uniform(size=len(EVEN)) < 0.7],
    "out of step": lambda random, n: EVEN + 8 * n * DAY,
    "three rows an epoch": lambda random, n: np.add.outer(EVEN, [0, 0.1, 3600]).ravel(),
}
UNEVEN = {
    "random": lambda random, n: random.uniform(0, EVEN[-1], 80),
    "moved by a week": lambda random, n: EVEN + random.uniform(-8, 8, len(EVEN)) * DAY,
    "a cadence each": lambda random, n: (25 + 4 * n) * DAY * np.arange(80),
    "weekly": lambda random, n: 7 * DAY * np.arange(300) + random.uniform(0, 900, 300),
    "one long observation": lambda random, n: np.append(
        random.uniform(0, EVEN[-1], 40), random.uniform(0, 9000, 2000)
    ),
}


@pytest.mark.parametrize("sampling", NEARLY_EVEN)
def test_nearly_even_sampling_ends_the_band_below_nyquist(cwswarm, sampling):
    found = cwswarm.json(*write_array(cwswarm, NEARLY_EVEN[sampling]))
    assert found["fmax_hz"] == pytest.approx(0.5 / CADENCE - 1 / found["span_s"], rel=2e-3)
    assert found["results"]["fp"]["frequency_hz"] == pytest.approx(2e-8, abs=1e-9)
    assert "aliases beyond the band" in found["notices"][-1]


@pytest.mark.parametrize("sampling", UNEVEN)
def test_other_sampling_keeps_the_whole_band(cwswarm, sampling):
    found = cwswarm.json(*write_array(cwswarm, UNEVEN[sampling]))
    assert found["fmax_hz"] == pytest.approx(400e-9, rel=1e-3)
    assert "aliases" not in found["results"]["fp"] and "alias" not in str(found["notices"])


def frequencies_nhz(result):
    return sorted(1e9 * one["frequency_hz"] for one in [result, *result["aliases"]])


def test_a_wider_band_lists_the_aliases(cwswarm):
    search = write_array(cwswarm, NEARLY_EVEN["barycentred"])
    found = cwswarm.json(*search, "--fmax", "400nHz")["results"]["fp"]
    rate = 1e9 / CADENCE
    assert frequencies_nhz(found) == pytest.approx([20, rate - 20, rate + 20], abs=1)
    assert "nearly as high at an alias" in cwswarm(*search, "--fmax", "400nHz").stdout
    assert cwswarm.json(*search, "--fmin", "200nHz")["fmax_hz"] == pytest.approx(4e-7, rel=1e-3)


def test_observing_seasons_keep_the_band_and_give_yearly_aliases(cwswarm):
    found = cwswarm.json(*write_array(cwswarm, seasons, frequency=1e-7))
    assert found["fmax_hz"] == pytest.approx(400e-9, rel=1e-3)
    years_apart = (np.array(frequencies_nhz(found["results"]["fp"])) - 100) * YEAR / 1e9
    assert min(abs(years_apart)) < 0.03 and min(abs(abs(years_apart) - 1)) < 0.03


def test_the_source_among_35_day_epochs_is_found(cwswarm, shared):
    found = cwswarm.json("search", shared / "faults" / "alias" / "data", "--common-amplitude", 0)
    assert found["results"]["earth"]["frequency_hz"] == pytest.approx(12.02e-9, abs=0.1e-9)
    assert found["results"]["earth"]["h0"] == pytest.approx(5.7e-14, abs=0.1e-14)
