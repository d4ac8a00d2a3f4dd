"""calibrate, localize, roc and survey: their job lists, their bits and their statistics."""

import h5py
import numpy as np
import pytest
from results import datasets, job_bits
from scipy import stats

NARROW = "--fmin 5nHz --fmax 20nHz"
IPTA = f"--array ipta12 {NARROW}"
PASSIVE = {"OMP_WAIT_POLICY": "passive"}  # more threads than cores must not spin


def run(cwswarm, command, out="x.h5", **options):
    cwswarm(*command.split(), "--out", out, **options)
    return cwswarm.folder / out


@pytest.fixture(scope="module")
def data(module_cwswarm):
    """Residuals of pulsars whose distances are not known."""
    folder = run(module_cwswarm, "simulate --array ipta12 --snr 20", out="data")
    table = folder / "pulsars.csv"
    lines = table.read_text().splitlines()
    table.write_text("".join(",".join(line.split(",")[:3]) + "\n" for line in lines))
    return folder


@pytest.mark.parametrize(
    "command",
    [
        "calibrate --array ipta12 --realizations 60 --statistic full,earth,marginal,fp",
        f"roc {IPTA} --snr 8 --chirp-mass 0,3e9 --noise-sets 15 --realizations 15 --runs 2",
        f"localize {IPTA} --snr 30 --realizations 6 --optimizer pso --iterations 50",
        "survey --data DATA --transform likelihood --snr 9 --locations 5 --realizations 4",
        f"calibrate --data DATA {NARROW} --null-method sky-scramble --realizations 12",
        f"limit --data DATA {NARROW} --frequencies 2 --realizations 20 --statistic earth,fp",
    ],
)
def test_ranks_and_threads_change_no_bit(cwswarm, data, command):
    command = command.replace("DATA", str(data))
    alone = job_bits(run(cwswarm, command))
    for ranks, threads in [(1, 2), (2, 2), (5, 1)]:
        out = run(
            cwswarm, f"{command} --threads {threads}", f"{ranks}.h5", ranks=ranks, env=PASSIVE
        )
        assert job_bits(out) == alone


def test_different_seeds_share_no_realization(cwswarm):
    command = f"calibrate {IPTA} --realizations 200 --statistic fp"
    files = [
        run(cwswarm, f"{command} --seed {seed}", f"{seed}.h5") for seed in (0, 1, 2, 2**32 + 1)
    ]
    assert len(np.unique([datasets(file)["results/fp/value"] for file in files])) == 800


def test_noise_thresholds_agree_with_the_reference(cwswarm):
    sets, reference_sets = 4000, 10000
    command = f"calibrate --array ipta12 --realizations {sets} --statistic full,earth,fp"
    found = datasets(run(cwswarm, command))
    for name, mean, scatter, thresholds in [
        ("earth", 28.2, 3.3, {1e-1: 32.6, 1e-2: 38.3}),
        ("full", 50.2, 4.5, {1e-1: 56.1, 1e-2: 63.5}),
        ("fp", 51.3, 4.6, {1e-1: 57.3, 1e-2: 64.9}),
    ]:
        values = found[f"results/{name}/value"]
        both = np.sqrt(1 / sets + 1 / reference_sets)
        # The reference is rounded, and its lighter searches may be low by 0.2.
        shortfall = 0 if name == "fp" else 0.2
        tail_scale = (thresholds[1e-2] - thresholds[1e-1]) / np.log(10)
        checks = [(values.mean() - mean, scatter * both)] + [
            (np.quantile(values, 1 - share) - known, tail_scale * both / np.sqrt(share))
            for share, known in thresholds.items()
        ]
        for excess, error in checks:
            assert -3 * error - 0.05 < excess < 3 * error + 0.05 + shortfall


def test_a_target_has_no_trials_factor(cwswarm):
    target = "--target-frequency 20nHz --target-ra 12:27:00 --target-dec -30deg"
    command = f"calibrate --array ipta12 {target} --statistic earth,fp --realizations 2000"
    found = datasets(run(cwswarm, f"{command} --transform likelihood"))
    for name, degrees in [("earth", 4), ("fp", 24)]:
        assert stats.kstest(found[f"results/{name}/value"], stats.chi2(degrees).cdf).pvalue > 1e-3


def test_injections_follow_a_target(cwswarm):
    target = "--target-frequency 20nHz --target-ra 1 --target-dec -0.5"
    command = f"roc --array ipta12 {target} --snr 8 --noise-sets 1 --realizations 3"
    found = datasets(run(cwswarm, command))
    for name, value in [("frequency_hz", 2e-8), ("ra_rad", 1), ("dec_rad", -0.5)]:
        assert found[f"truth/{name}"][1:] == pytest.approx([value] * 3, rel=1e-12)
    assert len(set(found["truth/psi_rad"][1:])) == 3


@pytest.mark.parametrize("levels", ["27,48", "full=48,earth=27"])
def test_keep_above_finds_exactly_the_plain_runs_exceedances(cwswarm, levels):
    command = f"calibrate {IPTA} --realizations 400 --statistic earth,full"
    plain = datasets(run(cwswarm, command))
    kept = datasets(run(cwswarm, f"{command} --keep-above {levels}", "kept.h5", ranks=2))
    for name, level in [("full", 48), ("earth", 27)]:
        above = plain[f"results/{name}/value"] > level
        rows = np.flatnonzero((kept["jobs/done"] == 1) & (kept[f"results/{name}/value"] > level))
        rows = rows[np.argsort(kept["jobs/realization"][rows])]
        assert above.any()
        assert kept["jobs/realization"][rows].tolist() == np.flatnonzero(above).tolist()
        for field in ("value", "ra_rad", "frequency_hz"):
            path = f"results/{name}/{field}"
            assert kept[path][rows].tolist() == plain[path][above].tolist()


def test_roc_lists_noise_then_each_mass_and_strength(cwswarm):
    command = f"roc {IPTA} --snr 6,9 --chirp-mass 0,1e9 --noise-sets 5 --realizations 2"
    found = datasets(run(cwswarm, command))
    assert found["jobs/case"].tolist() == [0] * 5 + [1, 1, 2, 2, 3, 3, 4, 4]
    assert found["cases/chirp_mass_msun"].tolist() == [0, 0, 0, 1e9, 1e9]
    assert found["truth/snr"][5:].tolist() == [6, 6, 9, 9] * 2
    assert len(set(found["truth/ra_rad"][5:])) == 8
    null = datasets(run(cwswarm, f"calibrate {IPTA} --realizations 5", "null.h5"))
    assert found["results/full/value"][:5].tolist() == null["results/full/value"].tolist()


def test_more_noise_sets_or_realizations_extend_a_campaign(cwswarm):
    command = f"roc {IPTA} --snr 8 --chirp-mass 0,1e9"
    run(cwswarm, f"{command} --noise-sets 4 --realizations 2")
    larger = f"{command} --noise-sets 9 --realizations 5"
    assert job_bits(run(cwswarm, larger)) == job_bits(run(cwswarm, larger, "whole.h5"))


@pytest.mark.parametrize(
    "change",
    [
        "--seed 2",
        "--effort 2",
        "--psi 1",
        "--random-phases",
        "--statistic full",
        "--chirp-mass 1e9",
    ],
)
def test_another_campaign_in_the_file_is_refused_by_its_option(cwswarm, change):
    command = f"localize {IPTA} --snr 30 --realizations 2"
    before = run(cwswarm, command).read_bytes()
    assert change.split()[0] in cwswarm.refuses(*f"{command} {change} --out x.h5".split())
    assert (cwswarm.folder / "x.h5").read_bytes() == before


def test_the_same_campaign_in_other_words_resumes(cwswarm):
    command = f"localize {IPTA} --realizations 2"
    before = job_bits(run(cwswarm, f"{command} --snr 30"))
    same = "--snr 3e1 --source virgo --frequency 10nHz --statistic earth,full --seed 1"
    assert job_bits(run(cwswarm, f"{command} {same}")) == before


def test_the_stored_config_runs_the_campaign_again_from_elsewhere(cwswarm):
    (cwswarm.folder / "my #1 sky.csv").write_text("ra_deg,dec_deg\n0,90\n187,-12\n")
    options = f"{IPTA} --snr 30 --realizations 2 --random-phases --seed 4 --out x.h5".split()
    (cwswarm.folder / "ipta12").mkdir()  # not the array
    cwswarm("survey", *options, "--locations", "my #1 sky.csv")
    elsewhere = cwswarm.folder / "elsewhere"
    elsewhere.mkdir()
    with h5py.File(cwswarm.folder / "x.h5") as file:
        config = file.attrs["config"]
        assert file["cases/dec_rad"][()] == pytest.approx(np.radians([90, -12]))
    (elsewhere / "again.ini").write_text(config if isinstance(config, str) else config.decode())
    cwswarm("survey", "--config", "again.ini", "--out", "x.h5", cwd=elsewhere)
    assert job_bits(elsewhere / "x.h5") == job_bits(cwswarm.folder / "x.h5")


def test_a_reused_calibration_gives_the_same_roc_and_must_match(cwswarm, data):
    calibrate = f"calibrate {IPTA} --statistic full,earth,fp --realizations"
    roc = f"roc {IPTA} --snr 6 --realizations 30".split()
    # The calibration grows after the injections were run, which must not cost them.
    run(cwswarm, f"{calibrate} 20", "null.h5")
    cwswarm(*roc, "--null", "null.h5", "--out", "reused.h5")
    run(cwswarm, f"{calibrate} 100", "null.h5")
    whole = cwswarm.json(*roc, "--noise-sets", 100, "--out", "whole.h5")
    for out in ("reused.h5", "fresh.h5"):
        reused = cwswarm.json(*roc, "--null", "null.h5", "--out", out, ranks=2)
        assert reused["cases"][0]["detection"] == whole["cases"][0]["detection"]
    for change in ("--effort 2", "--oversample 16", "--span 10yr", "--statistic marginal"):
        stderr = cwswarm.refuses(*roc, *change.split(), "--null", "null.h5", "--out", "x.h5")
        assert change.split()[0] in stderr
    assert "--out" in cwswarm.refuses(*roc, "--null", "null.h5", "--out", "null.h5", "--overwrite")
    run(cwswarm, f"localize {IPTA} --snr 8 --realizations 1", "signal.h5")
    assert "no noise realizations" in cwswarm.refuses(*roc, "--null", "signal.h5", "--out", "x.h5")
    run(cwswarm, f"calibrate --data {data} --null-method phase-shift --realizations 1", "shift.h5")
    assert "phase-shift" in cwswarm.refuses(*roc, "--null", "shift.h5", "--out", "x.h5")


def test_survey_locations_are_the_golden_spiral(cwswarm):
    found = datasets(run(cwswarm, f"survey {IPTA} --snr 100 --locations 9 --realizations 1"))
    u = np.arange(9) + 0.5
    assert np.sin(found["truth/dec_rad"]) == pytest.approx(1 - 2 * u / 9)
    assert found["truth/ra_rad"] == pytest.approx(u * np.pi * (3 - np.sqrt(5)) % (2 * np.pi))


def test_virgo_is_located_as_in_the_reference(cwswarm):
    sets = 150
    found = datasets(
        run(cwswarm, f"localize {IPTA} --source virgo --snr 100 --realizations {sets}")
    )
    for name, field, bias, scatter in [
        ("full", "ra_rad", 0.3, 1.2),
        ("full", "dec_rad", -0.3, 1.5),
        ("earth", "ra_rad", -15.7, 1.2),
        ("earth", "dec_rad", 6.0, 1.7),
    ]:
        offsets = np.degrees(found[f"results/{name}/{field}"] - found[f"truth/{field}"])
        assert offsets.mean() == pytest.approx(
            bias, abs=0.05 + 3 * scatter * np.hypot(sets**-0.5, 0.05)
        )
    assert np.all(found["results/full/value"] >= found["results/full/value_at_truth"])


def test_pulsars_without_distances_get_random_phases_and_say_so(cwswarm, data):
    command = f"localize --data {data} {NARROW} --snr 30 --realizations 2 --out x.h5".split()
    assert "drawn at random" in cwswarm(*command).stderr
    phases = datasets(cwswarm.folder / "x.h5")["truth/phases_rad"]
    assert np.all(phases[0] != phases[1])
    evolving = (*command, "--overwrite", "--chirp-mass", "1e9")
    assert "--pulsar-distance" in cwswarm.refuses(*evolving)
    cwswarm(*evolving, "--pulsar-distance", "1kpc")


def test_sky_maps_record_the_truths_level_for_sources_from_the_prior(cwswarm):
    options = "--source prior --prior-h0 2e-14,4e-14 --sky-maps --realizations 3 --statistic fp"
    found = datasets(run(cwswarm, f"localize {IPTA} {options}"))
    assert np.all((found["truth/h0"] > 2e-14) & (found["truth/h0"] < 4e-14))
    assert len(set(found["truth/frequency_hz"])) == 3
    for name in ("marginal", "earth"):
        level = found[f"results/{name}/credible_level"]
        assert np.all((level >= 0) & (level <= 1 + 1e-9))
        assert np.all(found[f"results/{name}/area_50_deg2"] < found[f"results/{name}/area_90_deg2"])
