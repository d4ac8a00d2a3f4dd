"""What --noise-model inferred adds to the files' noise, and what stated leaves as it is."""

import h5py
import numpy as np
import pytest
from pulsar_files import DAY, YEAR, dense_power, fourier_basis, make_pulsar, write_feather

pytest.importorskip("pyarrow")

NAME = "J0001+0001"
STATED = ["--noise-model", "stated"]
HIGH = 200e-9  # above the 30th component of twelve years


def search(cwswarm, frequency, *options):
    """Only what the options name is fitted, so that dense algebra can give the answer."""
    for option, value in (
        ("--white-noise", "file"),
        ("--red-noise", "file"),
        ("--common-amplitude", 0),
    ):
        if option not in options:
            options += (option, value)
    return cwswarm.json(
        "search", "a", "--statistic", "fp", "--target-frequency", frequency, *options
    )


def power(cwswarm, frequency, *options):
    return search(cwswarm, frequency, *options)["results"]["fp"]["value"]


def notices(cwswarm, *options):
    return " ".join(search(cwswarm, HIGH, *options)["notices"])


def years_of(pulsar):
    return (pulsar["toas"] - pulsar["toas"].mean()) / YEAR


def astrometric(pulsar):
    phase = 2 * np.pi * years_of(pulsar)
    waves = [wave(n * phase) for n in (1, 2) for wave in (np.cos, np.sin)]
    return np.column_stack([np.vander(years_of(pulsar), 3), *waves])


def dm_drift(pulsar):
    return np.vander(years_of(pulsar), 3) * (1400 / pulsar["freqs"][:, None]) ** 2


def with_columns(pulsar, *columns):
    return pulsar | {"design": np.column_stack(columns)}


def with_law(pulsar, name, log10_a, gamma, **more):
    keys = {"log10_A": log10_a, "gamma": gamma} | more
    return pulsar | {"noisedict": pulsar["noisedict"] | {f"{name}_{k}": v for k, v in keys.items()}}


def count_past(pulsar, frequency, span=None):
    """The manual's rule: one more than reaches 1 / yr past the band."""
    return int(np.ceil((frequency + 1 / YEAR) * (span or np.ptp(pulsar["toas"])))) + 1


@pytest.fixture
def pulsar():
    """In one radio band, and with a complete timing model."""
    one = make_pulsar(NAME, seed=1, rows=400)
    return with_columns(one | {"freqs": np.linspace(1380, 1420, 400)}, astrometric(one))


@pytest.mark.parametrize(
    ("name", "index", "stated"),
    [
        ("red_noise", 0, {}),
        ("red_noise", 0, {"components": 8}),
        ("dm_gp", 2, {}),
        ("chrom_gp", 4, {}),
    ],
)
def test_a_power_law_goes_on_past_the_band(cwswarm, pulsar, name, index, stated):
    write_feather(with_law(pulsar, name, -12.5, 1, **stated), cwswarm.folder / "a")
    unit = ["--dm-unit", "enterprise"]

    def dense(count):
        basis = fourier_basis(pulsar, -12.5, 1, count) * (1400 / pulsar["freqs"][:, None]) ** index
        return pytest.approx(dense_power(pulsar, HIGH, basis), rel=1e-6)

    assert power(cwswarm, HIGH, *unit) == dense(count_past(pulsar, HIGH))
    assert power(cwswarm, HIGH, *unit, *STATED) == dense(stated.get("components", 30))
    assert power(cwswarm, HIGH, *unit, "--noise-components", 12) == dense(12)


@pytest.mark.parametrize("amplitude", [1e-15, 3e-14, 1e-11])
@pytest.mark.parametrize("frequency", [90e-9, HIGH])
def test_components_that_are_left_out_change_nothing(cwswarm, pulsar, amplitude, frequency):
    """Each has less than 1e-4 of the white noise, and the correlated ones less than 1e-2."""
    write_feather(pulsar, cwswarm.folder / "a")
    basis = fourier_basis(pulsar, np.log10(amplitude), 13 / 3, count_past(pulsar, frequency))
    expected = dense_power(pulsar, frequency, basis)
    common = ["--common-amplitude", amplitude]
    assert power(cwswarm, frequency, *common) == pytest.approx(expected, abs=1e-3)
    correlated = power(cwswarm, frequency, *common, "--common-correlation", "hellings-downs")
    assert correlated == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    "fit", [["--red-noise", "fit"], ["--common-amplitude", "fit", "--common-gamma", 1]]
)
def test_noise_above_the_stated_components_is_no_source(cwswarm, pulsar, fit):
    basis = fourier_basis(pulsar, -12.3, 1, 60)
    pulsar["residuals"] += basis @ np.random.default_rng(2).normal(size=120)
    write_feather(pulsar, cwswarm.folder / "a")
    command = ["search", "a", "--statistic", "fp", "--fmax", "130nHz", *fit]
    # 2Fp has two degrees of freedom, so the largest of 50 frequencies passes 25 once in 5000.
    assert cwswarm.json(*command)["results"]["fp"]["value"] < 25
    assert cwswarm.json(*command, *STATED)["results"]["fp"]["value"] > 25


def test_a_band_past_an_exact_count_is_warned_of(cwswarm, pulsar):
    write_feather(with_law(pulsar, "red_noise", -13, 2), cwswarm.folder / "a")
    warning, common = "past the last component", ["--common-amplitude", 1e-15]
    assert warning not in notices(cwswarm, *common)
    assert warning not in notices(cwswarm, "--noise-components", 100)
    assert warning in notices(cwswarm, *STATED)
    assert warning in notices(cwswarm, "--noise-components", "red=30")
    assert warning in notices(cwswarm, *common, "--common-components", 30)
    assert warning not in " ".join(search(cwswarm, 1e-8, *STATED)["notices"])


def test_a_design_matrix_gets_the_spin_and_then_the_astrometry(cwswarm, pulsar):
    bare = with_columns(pulsar, np.ones(400))
    write_feather(bare, cwswarm.folder / "a")
    spin = with_columns(pulsar, np.vander(years_of(pulsar), 3))
    for frequency in (1.5e-9, 31e-9):
        for options, model in [([], pulsar), (STATED, spin), (["--timing-model", "design"], bare)]:
            assert power(cwswarm, frequency, *options) == pytest.approx(
                dense_power(model, frequency)
            )


def test_a_complete_design_matrix_is_known_in_any_basis(cwswarm, pulsar):
    """Its year is that of an eccentric orbit, its clock the pulsar's, and it has no parallax."""
    anomaly = 2 * np.pi * years_of(pulsar) * 365.25 / 365.2564
    anomaly += 0.0167 * np.sin(anomaly)
    spin = np.vander(years_of(pulsar) + 500 / YEAR * np.cos(anomaly), 3)
    columns = np.column_stack([spin, np.cos(anomaly), np.sin(anomaly)])
    mixed = with_columns(pulsar, columns @ np.random.default_rng(3).normal(size=(5, 5)))
    write_feather(mixed, cwswarm.folder / "a")
    assert search(cwswarm, 1e-8)["account"]["pulsars"][0]["timing_rank"] == 5


def test_several_radio_bands_get_the_columns_of_a_dm_drift(cwswarm, pulsar):
    pulsar["freqs"] = np.resize([820.0, 1400.0], 400)
    pulsar["residuals"] += dm_drift(pulsar) @ [1e-7, 1e-6, 0]
    complete = with_columns(pulsar, pulsar["design"], dm_drift(pulsar))
    for known in (0, 1, 2):
        partial = with_columns(pulsar, pulsar["design"], dm_drift(pulsar)[:, 3 - known :])
        write_feather(partial, cwswarm.folder / "a")
        assert power(cwswarm, 5e-9) == pytest.approx(dense_power(complete, 5e-9))
        for options in (STATED, ["--timing-model", "design"]):
            assert power(cwswarm, 5e-9, *options) == pytest.approx(dense_power(partial, 5e-9))


def test_dm_noise_or_dmx_already_models_a_drift(cwswarm, pulsar):
    pulsar["freqs"] = np.resize([820.0, 1400.0], 400)
    window = (pulsar["toas"] // (30 * DAY))[:, None]
    dmx = (window == np.unique(window)) * (1400 / pulsar["freqs"][:, None]) ** 2
    for one in (with_law(pulsar, "dm_gp", -13, 2), with_columns(pulsar, pulsar["design"], dmx)):
        write_feather(one, cwswarm.folder / "a")
        assert power(cwswarm, 5e-9) == power(cwswarm, 5e-9, *STATED)


def test_rows_of_two_noise_models_never_share_a_file(cwswarm, pulsar):
    write_feather(with_law(pulsar, "red_noise", -13, 1), cwswarm.folder / "a")
    job = ["calibrate", "--data", "a", "--statistic", "fp", "--common-amplitude", 1e-14]

    def values(name, count, *options):
        cwswarm(*job, "--realizations", count, "--out", name, *options)
        with h5py.File(cwswarm.folder / name) as file:
            return file["results/fp/value"][:].tolist()

    values("resumed.h5", 2, *STATED)
    assert values("resumed.h5", 4) == values("stated.h5", 4, *STATED) != values("inferred.h5", 4)
    before = (cwswarm.folder / "inferred.h5").read_bytes()
    more = [*job, "--realizations", 6, "--out", "inferred.h5"]
    assert "--noise-model is inferred" in cwswarm.refuses(*more, *STATED)
    assert "--common-components" in cwswarm.refuses(*more, "--common-components", 30)
    assert (cwswarm.folder / "inferred.h5").read_bytes() == before
    roc = ["roc", *job[1:], "--snr", 5, "--realizations", 2, "--null", "stated.h5", "--out", "r.h5"]
    assert "--noise-model stated" in cwswarm.refuses(*roc)


def test_simulated_noise_is_stated_and_observed_noise_inferred(cwswarm, pulsar):
    write_feather(pulsar, cwswarm.folder / "a")
    assert search(cwswarm, 1e-8)["noise_model"] == "inferred"
    (cwswarm.folder / "a").unlink()
    cwswarm("simulate", "--span", "3yr", "--out", "a")
    assert search(cwswarm, 2e-8, "--timing-model", "quadratic")["noise_model"] == "stated"


@pytest.mark.parametrize(
    ("options", "on_array", "count", "common_count"),
    [
        (["--noise-preset", "ng15"], "", 30, 14),
        (["--noise-preset", "mpta"], "red dm", 120, 120),
        (["--noise-preset", "mpta", "--noise-span", "dm=pulsar"], "red", 120, 120),
        (["--noise-preset", "mpta", "--noise-span", "pulsar"], "", 120, 120),
        (["--noise-span", "array,chromatic=pulsar"], "red dm", 30, 30),
    ],
)
def test_each_term_has_its_own_span(cwswarm, pulsar, options, on_array, count, common_count):
    laws = {"red": ("red_noise", 0), "dm": ("dm_gp", 2), "chromatic": ("chrom_gp", 4)}
    span = np.ptp(pulsar["toas"]) + 1e8
    bases = [fourier_basis(pulsar, -13, 13 / 3, common_count, span)]
    noisy = pulsar
    for word, (name, index) in laws.items():
        noisy = with_law(noisy, name, -13, 2)
        basis = fourier_basis(pulsar, -13, 2, count, span if word in on_array.split() else None)
        bases.append(basis * (1400 / pulsar["freqs"][:, None]) ** index)
    write_feather(noisy, cwswarm.folder / "a")
    later = {"name": "Z", "toas": pulsar["toas"] + 1e8, "residuals": np.zeros(400), "noisedict": {}}
    write_feather(pulsar | later, cwswarm.folder / "b")
    command = ["search", "a", "b", "--statistic", "fp", "--target-frequency", 30e-9, *STATED]
    result = cwswarm.json(
        *command, "--common-amplitude", 1e-13, "--dm-unit", "enterprise", *options
    )
    expected = dense_power(pulsar, 30e-9, np.hstack(bases))
    assert result["results"]["fp"]["value"] == pytest.approx(expected)


@pytest.mark.parametrize("span", ["sky", "white=array", "red=array,red=pulsar", "="])
def test_a_span_that_is_none_is_refused(cwswarm, pulsar, span):
    write_feather(pulsar, cwswarm.folder / "a")
    assert "--noise-span has" in cwswarm.refuses("search", "a", "--noise-span", span)


@pytest.mark.parametrize("preset", ["ng15", "mpta", "ppta-dr3", "epta-dr2"])
@pytest.mark.parametrize("scale", [1, np.sqrt(12) * np.pi / (1400**2 * 2.41e-4)])
def test_no_preset_overrules_the_likelihood_on_the_dm_unit(cwswarm, pulsar, preset, scale):
    pulsar["freqs"] = np.resize([820.0, 1400.0], 400)
    basis = fourier_basis(pulsar, -13, 2, 20) * (1400 / pulsar["freqs"][:, None]) ** 2
    pulsar["residuals"] += basis @ np.random.default_rng(3).normal(size=40)
    write_feather(
        with_law(pulsar, "dm_gp", -13 - np.log10(scale), 2, components=20), cwswarm.folder / "a"
    )
    found = power(cwswarm, 7e-9, "--noise-preset", preset)
    assert found == pytest.approx(dense_power(pulsar, 7e-9, basis))


def test_a_dm_drift_that_the_design_matrices_lack_is_no_source(cwswarm, shared):
    command = ["--statistic", "marginal", "--common-amplitude", 0]
    found, right = (
        cwswarm.json("search", shared / "faults/dm-drift" / folder, *command)["results"]["marginal"]
        for folder in ("data", "reference")
    )
    assert found["value"] == pytest.approx(right["value"], rel=1e-4)


def test_the_noise_above_eptas_last_components_is_no_source(cwswarm, shared):
    command = ["search", shared / "data/epta_dr2", "--statistic", "marginal", "--fmin", "370nHz"]
    command += ["--common-amplitude", 2.4e-15, "--pulsars", "J1909-3744,J1713+0747,J1640+2224"]
    command += ["--calibrate", 200]
    stated, inferred = (
        cwswarm.json(*command, *more)["results"]["marginal"] for more in (STATED, [])
    )
    assert stated["false_alarm"]["probability"] < 0.01 < inferred["false_alarm"]["probability"]
