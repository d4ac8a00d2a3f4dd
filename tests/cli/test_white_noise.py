"""White noise that is not as stated, on sets whose truth is drawn by numpy alone."""

import sys
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from pulsar_files import make_pulsar, write_feather

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))
from independent_sets import YEAR_S, Design, draw_set, random_binary, write_set

MESSY = Design(pulsars=12, outlier_sigmas=(10, 50))
CLEAN = replace(
    MESSY, scale=(1, 1), red_log10_amplitude=None, background_log10_amplitude=None, outlier_share=0
)
CHEAP = ["--statistic", "fp", "--fmax", "20nHz"]
ONLY_WHITE = [*CHEAP, "--red-noise", "file", "--common-amplitude", 0]


def white_noise(cwswarm, pulsars, *options):
    write_set(cwswarm.folder / "set", pulsars)
    found = cwswarm.json("search", "set", *ONLY_WHITE, *options)
    return [one["white_noise"] for one in found["account"]["pulsars"]]


def assert_levels_are_true(pulsars, fits, bias=0.03):
    """A scale from n degrees of freedom scatters by 1 / sqrt(2 n). The fit leaves over half."""
    ratios = []
    for pulsar, fit in zip(pulsars, fits, strict=True):
        true, found = (
            np.sum(1 / ((one["scale"] * pulsar.uncertainties_s) ** 2 + one["added_s"] ** 2))
            for one in (pulsar.truth, fit)
        )
        ratios.append(np.log(true / found) / 2)
    scatter = 1 / np.sqrt(len(pulsars[0].times_s))
    assert np.abs(ratios).max() < bias + 3.5 * scatter
    assert abs(np.mean(ratios)) < bias + 3 * scatter / np.sqrt(len(ratios))


def rows_of(fit):
    return [one["row"] for one in fit["outliers"]]


def test_clean_data_keep_their_rows_and_their_statistic(cwswarm):
    pulsars = draw_set(replace(CLEAN, rows=400), 1, random_binary(1, 2e-14, 12e-9))
    fits = white_noise(cwswarm, pulsars)
    assert_levels_are_true(pulsars, fits, bias=0)
    assert not any(fit["outliers"] or fit["added_s"] for fit in fits)
    fitted, stated = (
        cwswarm.json("search", "set", *ONLY_WHITE, *option)["results"]["fp"]["value"]
        for option in ([], ["--white-noise", "file"])
    )
    assert stated > 200
    assert fitted == pytest.approx(stated, rel=3 * np.sqrt(2 / 400))


@pytest.mark.parametrize(
    "design",
    [
        MESSY,
        replace(MESSY, outlier_share=0.04, outlier_sigmas=(10, 30)),
        replace(MESSY, outlier_share=0.01, outlier_sigmas=(10, 1e7)),
        replace(MESSY, rows=400, added_us=(0.2, 1)),
        replace(MESSY, rows=400, red_log10_amplitude=(-13, -12), red_gamma=(3, 6)),
    ],
    ids=["usual", "many outliers", "huge outliers", "added variance", "strong red noise"],
)
def test_scales_and_outliers_are_found(cwswarm, design):
    pulsars = draw_set(design, 2)
    fits = white_noise(cwswarm, pulsars)
    assert_levels_are_true(pulsars, fits)
    wrong = sum(
        len(set(rows_of(fit)) ^ set(pulsar.truth["outliers"]))
        for pulsar, fit in zip(pulsars, fits, strict=True)
    )
    assert wrong <= 1 < sum(len(pulsar.truth["outliers"]) for pulsar in pulsars)


@pytest.mark.parametrize("snr", [30, 1000])
@pytest.mark.parametrize(
    ("nhz", "chirp_mass"), [(4, 0), (25, 0), (31, 0), (90, 0), (350, 0), (60, 3e9), (150, 2e9)]
)
def test_a_loud_source_is_neither_white_noise_nor_outliers(cwswarm, nhz, chirp_mass, snr):
    design = replace(MESSY, pulsars=6, rows=300, outlier_share=0)
    binary = random_binary(3, 1e-14, nhz * 1e-9, chirp_mass)
    unit = np.linalg.norm([one.truth["white_snr"] for one in draw_set(design, 3, binary)])
    pulsars = draw_set(design, 3, replace(binary, h0=binary.h0 * snr / unit))
    fits = white_noise(cwswarm, pulsars)
    assert_levels_are_true(pulsars, fits)
    assert not any(fit["outliers"] for fit in fits)


def test_noise_free_data_keep_their_uncertainties(cwswarm):
    pulsars = draw_set(replace(CLEAN, scale=(1e-9, 1e-9)), 1, random_binary(1, 3e-14, 12e-9))
    pulsars[0].residuals_s[:] = 0
    fits = white_noise(cwswarm, pulsars)
    assert all(fit == {"scale": 1, "added_s": 0, "ecorr_scale": 1, "outliers": []} for fit in fits)
    for fitted in CHEAP, ONLY_WHITE:
        found, stated = (
            cwswarm.json("search", "set", *fitted, *option)["results"]["fp"]["value"]
            for option in ([], ["--white-noise", "file"])
        )
        assert found == pytest.approx(stated)


@pytest.mark.parametrize("rows", [8, 10, 20])
def test_a_pulsar_with_few_rows_stays_near_its_stated_noise(cwswarm, rows):
    fits = white_noise(cwswarm, draw_set(replace(CLEAN, rows=rows), 1))
    assert all(0.4 < fit["scale"] < 2 and not fit["outliers"] for fit in fits)


def test_an_outlier_makes_no_source_and_is_named_everywhere(cwswarm):
    pulsars = draw_set(replace(CLEAN, pulsars=4), 5)
    write_set(cwswarm.folder / "clean", pulsars)
    pulsars[2].residuals_s[70] += 100 * pulsars[2].uncertainties_s[70]
    write_set(cwswarm.folder / "set", pulsars)
    clean = cwswarm.json("search", "clean", *CHEAP)["results"]["fp"]["value"]
    spoilt = cwswarm.json("search", "set", *ONLY_WHITE, "--white-noise", "file")
    assert spoilt["results"]["fp"]["value"] > 3 * clean
    found = cwswarm.json("search", "set", *CHEAP, "--out", "x.h5")
    assert found["results"]["fp"]["value"] == pytest.approx(clean, abs=2)

    mjd = 53000 + pulsars[2].times_s[70] / 86400
    (outlier,) = found["account"]["pulsars"][2]["white_noise"]["outliers"]
    assert (outlier["row"], outlier["mjd"]) == (70, pytest.approx(mjd, abs=1e-6))
    assert outlier["sigmas"] == pytest.approx(100, rel=0.2)
    assert cwswarm.json("report", "x.h5")["noise"]["white_noise"][2]["outliers"] == [outlier]
    with h5py.File(cwswarm.folder / "x.h5") as file:
        assert (file["noise/outlier_pulsar"][0], file["noise/outlier_row"][0]) == (2, 70)
    assert f"70 (MJD {mjd:.3f}" in cwswarm("search", "set", *CHEAP).stdout


def channels(cwswarm, noise, scale, jitter_s, bad_s=0):
    """150 observations of 16 rows each, of which the 60th may be offset."""
    random = np.random.default_rng(7)
    times = np.repeat(53000 * 86400 + np.sort(random.uniform(0, 10 * YEAR_S, 150)), 16)
    shared = random.normal(0, jitter_s, 150)
    shared[60] += bad_s
    residuals = random.normal(0, scale * 1e-6, len(times)) + np.repeat(shared, 16)
    pulsar = make_pulsar("J0000+0000", 1, len(times)) | {
        "toas": times,
        "toaerrs": np.full(len(times), 1e-6),
        "residuals": residuals,
        "backend_flags": ["a"] * len(times),
        "design": np.vander(times - times.mean(), 3),
        "noisedict": noise,
    }
    write_feather(pulsar, cwswarm.folder / "J0000+0000.feather")
    found = cwswarm.json("search", "J0000+0000.feather", *ONLY_WHITE)
    return found["account"]["pulsars"][0]["white_noise"]


ECORR = {"J0000+0000_a_efac": 1, "J0000+0000_a_log10_ecorr": -6}


@pytest.mark.parametrize(("jitter_s", "ecorr_scale"), [(1e-6, 1), (1.5e-6, 1.5)])
def test_ecorr_is_scaled_only_if_the_observations_ask_for_it(cwswarm, jitter_s, ecorr_scale):
    fit = channels(cwswarm, ECORR, 1.5, jitter_s)
    assert fit["scale"] == pytest.approx(1.5, rel=3 / np.sqrt(2 * 2400))
    assert fit["ecorr_scale"] == pytest.approx(ecorr_scale, rel=0.05)
    assert not fit["outliers"]


@pytest.mark.parametrize(
    ("noise", "jitter_s", "bad_s"), [(ECORR, 1e-6, 1e-5), ({}, 0, 2.5e-6), ({}, 1e-6, 1e-5)]
)
def test_a_bad_observation_is_down_weighted_whole(cwswarm, noise, jitter_s, bad_s):
    assert rows_of(channels(cwswarm, noise, 1, jitter_s, bad_s)) == list(range(960, 976))
    assert not channels(cwswarm, noise, 1, jitter_s)["outliers"]


def test_ranks_and_threads_give_the_same_bits(cwswarm):
    write_set(cwswarm.folder / "set", draw_set(replace(MESSY, outlier_share=0.01), 4))
    search = ("search", "set", *ONLY_WHITE)
    alone = cwswarm.json(*search, "--threads", 1)
    assert cwswarm.json(*search, "--threads", 3) == alone
    assert cwswarm.json(*search, ranks=2) == alone
