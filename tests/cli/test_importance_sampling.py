"""Weighted calibrations against exact distributions and plain realizations."""

import h5py
import numpy as np
import pytest
from results import datasets, job_bits
from scipy.stats import chi2

WEIGHTED = "--importance-sampling"
SMALL = ["--span", "8yr", "--cadence", "60d"]
BACKGROUND = "--common-amplitude 2e-14 --common-components 6 --common-correlation hellings-downs"
TARGET = ["--target-ra", 1, "--target-dec", 0.3]
FEW = ["--pulsars", "J0437-4715,J1713+0747,J1909-3744,J1744-1134,J1600-3053,J1640+2224"]
STEADY_BAYES = ["--statistic", "bayes", "--model", "steady"]


def tail(path, statistic, level):
    """The probability of exceeding the level, and its error, from the file alone."""
    rows = datasets(path, f"results/{statistic}/")
    weights = np.exp(rows.get(f"results/{statistic}/log_weight", 0))
    terms = weights * (rows[f"results/{statistic}/value"] >= level)
    return terms.mean(), terms.std() / np.sqrt(len(terms))


@pytest.mark.parametrize(
    ("statistic", "degrees", "options"),
    [
        ("fp", 24, ["--target-frequency", "10nHz", "--transform", "likelihood"]),
        ("earth", 4, ["--target-frequency", "5nHz", "--timing-model", "quadratic", *TARGET]),
        # At the Nyquist frequency each pulsar has one number, not two.
        ("fp", 12, ["--target-frequency", 1 / (120 * 86400), "--transform", "likelihood"]),
    ],
)
def test_one_frequency_is_chi_square_down_to_1e_12(cwswarm, statistic, degrees, options):
    command = [*SMALL, *options, "--statistic", statistic, "--realizations", 10000, WEIGHTED]
    cwswarm("calibrate", *command, "--out", "a.h5")
    for exact in [0.3, 1e-3, 1e-6, 1e-9, 1e-12]:
        level = chi2.isf(exact, degrees)
        found, error = tail(cwswarm.folder / "a.h5", statistic, level)
        assert error < 0.15 * exact
        assert found == pytest.approx(exact, abs=4 * error)
    report = cwswarm.json("report", "a.h5", "--value", level, "--false-alarm", 1e-12)
    own = report["statistics"][statistic]
    assert own["false_alarms"][0]["probability"] == pytest.approx(found)
    threshold = own["thresholds"][0]
    assert threshold["value"] == pytest.approx(level, abs=4 * threshold["uncertainty"])


@pytest.mark.parametrize("options", [[], BACKGROUND.split(), TARGET])
def test_weighted_probabilities_are_the_plain_ones(cwswarm, options):
    statistics = ["full", "earth", "marginal", "fp"]
    command = ["calibrate", *SMALL, *FEW, *options, "--fmax", "12nHz", "--oversample", 10]
    command += ["--statistic", ",".join(statistics), "--realizations"]
    cwswarm(*command, 1500, WEIGHTED, "--out", "weighted.h5")
    cwswarm(*command, 2000, "--seed", 2, "--out", "plain.h5")
    for statistic in statistics:
        values = datasets(cwswarm.folder / "plain.h5")[f"results/{statistic}/value"]
        for level in np.quantile(values, [0.2, 0.9, 0.98]):
            weighted, plain = (
                tail(cwswarm.folder / name, statistic, level)
                for name in ("weighted.h5", "plain.h5")
            )
            assert weighted[1] < 0.2 * plain[0]
            assert weighted[0] == pytest.approx(plain[0], abs=4 * np.hypot(weighted[1], plain[1]))


def test_weighted_bayes_factors_match_those_of_sources_from_the_prior(cwswarm):
    """The density of B among such sources is B times its density in noise."""
    search = [*SMALL, *FEW, *STEADY_BAYES, "--fmin", "8nHz", "--fmax", "12nHz", "--effort", 0.2]
    search += ["--prior-h0", "1e-15,1e-14", "--realizations", 600]
    cwswarm("calibrate", *search, WEIGHTED, "--out", "noise.h5")
    cwswarm("localize", *search, "--source", "prior", "--out", "sources.h5")
    noise, sources = (datasets(cwswarm.folder / name) for name in ("noise.h5", "sources.h5"))
    weights = np.exp(noise["results/bayes/log_weight"] + noise["results/bayes/value"])
    for low, high in [(-10, 3), (3, 18)]:
        in_noise, in_sources = (
            (rows["results/bayes/value"] > low) & (rows["results/bayes/value"] <= high)
            for rows in (noise, sources)
        )
        error = np.sqrt((np.var(weights * in_noise) + in_sources.var()) / len(weights))
        assert error < 0.15 * in_sources.mean()
        assert np.mean(weights * in_noise) == pytest.approx(in_sources.mean(), abs=4 * error)


def test_shards_ranks_and_resuming_keep_the_weights(cwswarm):
    command = [
        "calibrate",
        *SMALL,
        "--statistic",
        "marginal,fp",
        "--fmax",
        "20nHz",
        "--realizations",
    ]
    whole = cwswarm.json(*command, 40, WEIGHTED, "--out", "a.h5")
    cwswarm(*command, 15, WEIGHTED, "--out", "b.h5", "--threads", 2)
    cwswarm(*command, 40, "--out", "b.h5", ranks=3)
    for shard in (0, 1):
        cwswarm(*command, 40, WEIGHTED, "--shard", f"{shard}/2", "--out", f"{shard}.h5")
    cwswarm("merge", "0.h5", "1.h5", "--out", "c.h5")
    for name in ("b.h5", "c.h5"):
        assert job_bits(cwswarm.folder / name) == job_bits(cwswarm.folder / "a.h5")
        assert cwswarm.json("report", name)["statistics"] == whole["statistics"]
        with h5py.File(cwswarm.folder / name) as file:
            assert file.attrs["format_version"] == 3
    assert any("too few realizations carry the weight" in warning for warning in whole["warnings"])

    plain = cwswarm.json(*command, 40, "--out", "plain.h5")
    assert set(plain["statistics"]["fp"]) <= set(whole["statistics"]["fp"])
    assert WEIGHTED in cwswarm.refuses(*command, 40, WEIGHTED, "--out", "plain.h5")


def test_search_and_roc_use_the_weights(cwswarm):
    search = ["--statistic", "earth", "--fmax", "20nHz"]
    cwswarm("simulate", *SMALL, "--snr", 10, "--out", "sim")
    found = cwswarm.json("search", "sim", *search, "--calibrate", 3000, WEIGHTED, "--out", "a.h5")
    alarm = found["results"]["earth"]["false_alarm"]
    assert alarm["probability"] < 1e-4
    assert alarm["probability"] == pytest.approx(
        tail(cwswarm.folder / "a.h5", "earth", alarm["value"])[0]
    )
    beyond = cwswarm.json("report", "a.h5", "--value", 5000)["statistics"]["earth"]["false_alarms"]
    assert beyond[0]["bound"] == "below"

    null = cwswarm.json(
        "calibrate", *SMALL, *search, "--realizations", 3000, WEIGHTED, "--out", "n.h5"
    )
    injections = ["--snr", 9, "--realizations", 20]
    roc = cwswarm.json("roc", *SMALL, *search, *injections, "--null", "n.h5", "--out", "roc.h5")
    five_sigma = null["statistics"]["earth"]["sigma_thresholds"][-1]["value"]
    assert roc["cases"][0]["detection"]["earth"][-1]["threshold"] == pytest.approx(five_sigma)
    with h5py.File(cwswarm.folder / "roc.h5") as file:
        assert file.attrs["format_version"] == 3
    for name in ("a.h5", "roc.h5"):
        assert any("noise" in path for path in cwswarm.json("plot", name)["files"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--statistic", "evolving"], "cannot be trusted"),
        (["--statistic", "bayes"], "bayes with --model evolving"),
        ([*STEADY_BAYES, "--prior-h0", "1e-18,1e-16"], "--prior-h0 1e-18,1e-16"),
        ([*STEADY_BAYES, "--prior-h0", "1e-13,1e-12"], "--prior-h0 1e-13,1e-12"),
        ([*STEADY_BAYES, *TARGET, "--target-distance", "16Mpc"], "known host"),
        (["--keep-above", 50], "contradict"),
    ],
)
def test_it_is_refused_where_it_does_not_apply(cwswarm, options, message):
    assert message in cwswarm.refuses("calibrate", WEIGHTED, *options, "--out", "a.h5")
    assert not (cwswarm.folder / "a.h5").exists()
