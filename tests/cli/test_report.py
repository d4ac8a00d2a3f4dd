"""The report's numbers, against numpy and scipy on the rows of the same file."""

import h5py
import numpy as np
import pytest
from scipy import stats

# A narrow band keeps the searches cheap; the summaries do not depend on it.
NARROW = ("--array", "ipta12", "--fmin", "6nHz", "--fmax", "14nHz", "--quiet")


def read(folder, name, *paths):
    with h5py.File(folder / name) as file:
        return [file[path][...] for path in paths]


def directions(ra, dec):
    return np.stack([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)], axis=-1)


def angles_between(a, b):
    return np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.sum(a * b, axis=-1))


def wrapped(angle):
    return np.angle(np.exp(1j * angle))


@pytest.fixture(scope="module")
def null(module_cwswarm):
    module_cwswarm(
        "calibrate", *NARROW, "--statistic", "earth,fp", "--realizations", 1000, "--out", "null.h5"
    )
    return read(module_cwswarm.folder, "null.h5", "results/fp/value")[0]


def test_thresholds_are_quantiles_with_their_trials_factor(module_cwswarm, null):
    report = module_cwswarm.json("report", "null.h5")["statistics"]["fp"]
    assert [row["false_alarm"] for row in report["thresholds"]] == [1e-1, 1e-2, 1e-3]
    for row in report["thresholds"] + report["sigma_thresholds"][:3]:
        threshold = np.quantile(null, 1 - row["false_alarm"])
        trials = np.log1p(-row["false_alarm"]) / stats.chi2.logcdf(threshold, 24)
        assert row["value"] == pytest.approx(threshold, rel=1e-12)
        assert row["trials_factor"] == pytest.approx(trials, rel=1e-6)
        assert row["sigma"] == pytest.approx(stats.norm.isf(row["false_alarm"]))
    assert report["sigma_thresholds"][4]["value"] is None


def test_false_alarm_probability_is_a_count_and_never_zero(module_cwswarm, null):
    options = ("report", "null.h5", "--statistic", "fp", "--value", "40,500")
    within, beyond = module_cwswarm.json(*options)["statistics"]["fp"]["false_alarms"]
    assert within["probability"] == np.mean(null >= 40)
    assert (beyond["probability"], beyond["bound"]) == (1e-3, "below")
    assert "below 1/1000" in module_cwswarm(*options).stdout


def test_a_statistic_that_the_file_lacks_is_refused(module_cwswarm, null):
    message = module_cwswarm.refuses("report", "null.h5", "--statistic", "full", "--value", 50)
    assert "earth, fp" in message


def test_kept_rows_give_the_same_tail_and_nothing_under_it(module_cwswarm, null):
    cut = np.quantile(null, 0.95)
    options = ("--statistic", "fp", "--realizations", 1000, "--keep-above", cut)
    kept = module_cwswarm.json("calibrate", *NARROW, *options, "--out", "kept.h5")["statistics"]
    plain = module_cwswarm.json("report", "null.h5")["statistics"]
    assert (kept["fp"]["noise_sets"], kept["fp"]["kept"]) == (1000, 50)
    assert kept["fp"]["thresholds"][1:] == plain["fp"]["thresholds"][1:]
    assert kept["fp"]["thresholds"][0]["value"] is None
    assert kept["fp"]["mean"] is None


def test_an_unfinished_file_uses_its_finished_rows_and_says_so(cwswarm):
    options = ("--statistic", "fp", "--realizations", 300, "--shard", "1/3", "--out", "part.h5")
    cwswarm("calibrate", *NARROW, *options)
    done, values = read(cwswarm.folder, "part.h5", "jobs/done", "results/fp/value")
    report = cwswarm.json("report", "part.h5")
    assert (report["finished"], report["jobs"]) == (100, 300)
    assert report["statistics"]["fp"]["mean"] == pytest.approx(values[done == 1].mean())
    assert "100 of 300" in cwswarm("report", "part.h5").stdout


@pytest.mark.parametrize("ra, dec", [("3.2594", "0.2219"), ("0", "0"), ("0", "90deg")])
def test_localisation_equals_scipy_anywhere_on_the_sky(cwswarm, ra, dec):
    options = ("--ra", ra, "--dec", dec, "--snr", 30, "--realizations", 60, "--out", "one.h5")
    case = cwswarm.json("localize", *NARROW, *options)["cases"][0]
    truth = directions(case["ra_rad"], case["dec_rad"])
    offsets = {}
    for name, summary in case["statistics"].items():
        ras, decs, frequencies = read(
            cwswarm.folder,
            "one.h5",
            *(f"results/{name}/{field}" for field in ("ra_rad", "dec_rad", "frequency_hz")),
        )
        found, position = directions(ras, decs), summary["position"]
        offsets[name] = angles_between(found, truth)
        assert position["median_offset_rad"] == pytest.approx(np.median(offsets[name]))
        assert position["offset_90_rad"] == pytest.approx(np.quantile(offsets[name], 0.9))
        assert position["far_outliers"]["share"] == np.mean(offsets[name] > np.pi / 4)
        assert position["all"]["bias_rad"] == pytest.approx(angles_between(found.mean(0), truth))
        assert 1e9 * summary["frequency_scatter_hz"] == pytest.approx(1e9 * frequencies.std(ddof=1))
        if dec == "90deg":
            assert position["all"]["ra_scatter_rad"] is None
        else:
            mean = stats.circmean(ras)
            assert position["all"]["ra_bias_rad"] == pytest.approx(wrapped(mean - case["ra_rad"]))
            assert position["all"]["ra_scatter_rad"] == pytest.approx(
                wrapped(ras - mean).std(ddof=1)
            )

    (phases,) = read(cwswarm.folder, "one.h5", "results/full/phases_rad")
    means = [pulsar["mean_phase_rad"] for pulsar in case["statistics"]["full"]["pulsars"]]
    assert means == pytest.approx(stats.circmean(phases, axis=0))
    test = stats.ks_2samp(offsets["full"], offsets["earth"])
    reported = case["kolmogorov_smirnov"][0]["offset"]
    assert reported["distance"] == pytest.approx(test.statistic)
    assert reported["p_value"] == pytest.approx(test.pvalue, rel=1e-6, abs=0)


def test_detection_is_the_share_above_the_noise_quantile(module_cwswarm, null):
    options = ("--statistic", "earth,fp", "--snr", 5, "--realizations", 200, "--null", "null.h5")
    case = module_cwswarm.json("roc", *NARROW, *options, "--out", "roc.h5")["cases"][0]
    (values,) = read(module_cwswarm.folder, "roc.h5", "results/fp/value")
    for earth, fp, pair in zip(*case["detection"].values(), case["differences"], strict=True):
        assert fp["probability"] == np.mean(values > np.quantile(null, 1 - fp["false_alarm"]))
        assert pair["difference"] == pytest.approx(earth["probability"] - fp["probability"])


def test_survey_medians_are_those_of_its_locations(cwswarm):
    options = ("--snr", 100, "--locations", 9, "--realizations", 8, "--statistic", "earth")
    report = cwswarm.json("survey", *NARROW, *options, "--out", "sky.h5")["statistics"]["earth"]
    paths = [
        f"{group}/{angle}_rad" for group in ("results/earth", "truth") for angle in ("ra", "dec")
    ]
    ra, dec, true_ra, true_dec = (v.reshape(9, 8) for v in read(cwswarm.folder, "sky.h5", *paths))
    bias = angles_between(directions(ra, dec).mean(1), directions(true_ra, true_dec)[:, 0])
    assert report["bias_rad"]["median"] == pytest.approx(np.median(bias))
    assert report["dec_scatter_rad"]["median"] == pytest.approx(np.median(dec.std(1, ddof=1)))


def test_poor_convergence_is_warned_of(cwswarm):
    weak = ("--optimizer", "pso", "--particles", 4, "--iterations", 3, "--runs", 2)
    options = ("--array", "ipta12", "--snr", 30, "--realizations", 20, "--statistic", "full")
    result = cwswarm("localize", *options, *weak, "--out", "weak.h5")
    assert "poor convergence for full" in result.stderr
    value, at_truth = read(
        cwswarm.folder, "weak.h5", "results/full/value", "results/full/value_at_truth"
    )
    rates = cwswarm.json("report", "weak.h5")["convergence"]["full"]
    assert rates["reaches_truth"]["share"] == np.mean(value >= at_truth)


def test_a_scrambled_null_is_not_called_a_false_alarm(cwswarm):
    cwswarm("simulate", "--array", "ipta12", "--snr", 10, "--out", "data")
    options = ("--null-method", "phase-shift", "--statistic", "earth", "--realizations", 20)
    cwswarm("calibrate", "--data", "data", *options, "--out", "shifted.h5")
    text = cwswarm("report", "shifted.h5", "--value", 60).stdout
    assert "coherence" in text
    assert "false alarm" not in text.replace("-", " ")
