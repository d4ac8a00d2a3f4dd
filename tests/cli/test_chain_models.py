"""HyperModel chains, and the conventions that a chain need not share with the files."""

import json
import lzma

import numpy as np
import pytest
from pulsar_files import dense_power, fourier_basis, make_pulsar, write_feather
from results import datasets, job_bits

pytest.importorskip("pyarrow")

FREQUENCY = 1.1e-8
ONE_BIN = ["--statistic", "fp", "--target-frequency", FREQUENCY, "--noise-model", "stated"]
ONE_BIN += ["--noise-draws", 5, "--noise-burn-in", 0]
A, B, C = NAMES = ["psr1", "psr2", "psr3"]
ROWS = 400
TEMPONEST = np.log10(np.sqrt(12) * np.pi / (1400**2 * 2.41e-4))


def basis_of(pulsar, span, values):
    """The power laws among `values`, which are keyed as a chain is."""
    columns = [np.zeros((len(pulsar["toas"]), 0))]
    for key, amplitude in values.items():
        if not key.endswith("_log10_A") or not key.startswith((pulsar["name"], "gw")):
            continue
        gamma = values.get(key.replace("log10_A", "gamma"), 13 / 3)
        basis = fourier_basis(pulsar, amplitude, gamma, 30, span if key[0] == "g" else None)
        index = 2 if "_dm_gp" in key else 4 if "_chrom" in key else 0
        columns.append(basis * (1400 / pulsar["freqs"][:, None]) ** index)
    return np.hstack(columns)


class Array:
    """Three pulsars with this noise, as files and by dense algebra."""

    def __init__(self, folder, truth, stated=None):
        self.pulsars = [make_pulsar(name, seed) for seed, name in enumerate(NAMES)]
        self.span = np.ptp(np.concatenate([pulsar["toas"] for pulsar in self.pulsars]))
        self.folder = folder
        folder.mkdir(exist_ok=True)
        random = np.random.default_rng(7)
        for pulsar in self.pulsars:
            basis = basis_of(pulsar, self.span, truth)
            pulsar["residuals"] += basis @ random.normal(size=basis.shape[1])
            pulsar["noisedict"] |= {k: v for k, v in (stated or {}).items() if pulsar["name"] in k}
            write_feather(pulsar, folder / f"{pulsar['name']}.feather")

    def power(self, values):
        return sum(dense_power(p, FREQUENCY, basis_of(p, self.span, values)) for p in self.pulsars)

    def log_likelihood(self, pulsar, values):
        basis = basis_of(pulsar, self.span, values)
        root = np.linalg.cholesky(np.diag((1.5 * pulsar["toaerrs"]) ** 2) + basis @ basis.T)
        columns = np.column_stack([pulsar["design"], pulsar["residuals"]])
        diagonal = np.abs(np.diag(np.linalg.qr(np.linalg.solve(root, columns), mode="r")))
        return -(diagonal[-1] ** 2) / 2 - np.log(diagonal[:-1]).sum() - np.log(np.diag(root)).sum()


def uniform(low, high, seed=0):
    return np.random.default_rng([seed, abs(int(100 * high))]).uniform(low, high, ROWS)


def around(value, seed=0):
    return np.random.default_rng(seed).normal(value, 0.05, ROWS)


def law_prior(name, seed=0):
    return {f"{name}_log10_A": uniform(-20, -11, seed), f"{name}_gamma": uniform(0, 7, seed)}


def renamed(chain, name):
    return {key.replace("gw_", f"{name}_"): values for key, values in chain.items()}


def row_of(chain, row=None):
    return {k: np.sort(v)[len(v) // 2] if row is None else v[row] for k, v in chain.items()}


def written(cwswarm, chain, nmodel=None, name="chain"):
    if nmodel is not None:
        chain = chain | {"nmodel": nmodel + uniform(-0.49, 0.49)}
    folder = cwswarm.folder / name
    folder.mkdir(exist_ok=True)
    (folder / "pars.txt").write_text("\n".join(chain))
    np.savetxt(folder / "chain_1.txt", np.column_stack(list(chain.values())))
    return ["--noise-chain", folder]


def check_search(cwswarm, array, chain, expected, *options, files=None):
    """The medians and a draw against dense algebra. Returns what the program said."""
    done = cwswarm("search", array.folder, *ONE_BIN, *chain, *options, "--out", "a.h5")
    stored = datasets(cwswarm.folder / "a.h5")
    rows = len(next(iter(expected.values())))
    for found, row in [
        (stored["observed/fp/value"][0], None),
        (stored["noise_draws/fp/value"][1], 3 * rows // 10),
    ]:
        assert found == pytest.approx(array.power((files or {}) | row_of(expected, row)), 1e-4)
    return done


@pytest.fixture(scope="module")
def array(module_cwswarm):
    return Array(module_cwswarm.folder / "data", {"gw_log10_A": -14})


@pytest.fixture(scope="module")
def posterior(array):
    """By importance resampling: the common amplitude, and in A a red noise that is not there."""
    random = np.random.default_rng(3)
    tried = random.uniform([-14.4, -20, 0], [-13.6, -11, 7], (1500, 3))
    keys = ["gw_log10_A", f"{A}_red_noise_log10_A", f"{A}_red_noise_gamma"]
    tried[:, 0] = tried[:, 0].round(2)
    others = {
        value: sum(array.log_likelihood(p, {keys[0]: value}) for p in array.pulsars[1:])
        for value in set(tried[:, 0])
    }
    logs = [
        array.log_likelihood(array.pulsars[0], dict(zip(keys, t))) + others[t[0]] for t in tried
    ]
    weights = np.exp(logs - np.max(logs))
    chain = dict(zip(keys, tried[random.choice(len(tried), ROWS, p=weights / weights.sum())].T))
    # The check of the common process then covers every pulsar.
    return chain | {f"{name}_L_efac": np.full(ROWS, 1.5) for name in [B, C]}


def test_a_weak_posterior_is_kept(cwswarm, array, posterior):
    assert np.ptp(posterior[f"{A}_red_noise_log10_A"]) > 5
    done = check_search(cwswarm, array, written(cwswarm, posterior, 0), posterior)
    assert "dropped:" not in done.stderr


def test_a_posterior_of_slightly_other_data_is_kept(cwswarm, array, posterior):
    """Its loudest draws lose about as much as a modest prior's, but they depend on the slope."""
    keys = f"{A}_red_noise_log10_A", f"{A}_red_noise_gamma"
    gamma = uniform(0, 7)
    chain = posterior | {keys[0]: uniform(-18, -12) - 0.25 * gamma, keys[1]: gamma}
    loud = row_of(chain, np.argsort(chain[keys[0]])[-9])
    without = {"gw_log10_A": loud["gw_log10_A"]}
    first = array.pulsars[0]
    assert array.log_likelihood(first, without) - array.log_likelihood(first, loud) > 10
    check_search(cwswarm, array, written(cwswarm, chain, 0), chain)


OTHER_MODELS = {
    "dm": law_prior(f"{A}_dm_gp") | law_prior(f"{B}_dm_gp", 1),
    "red": law_prior(f"{C}_red_noise"),
    "modest": law_prior(f"{C}_red_noise") | {f"{C}_red_noise_log10_A": uniform(-18, -12.5)},
    "linear": law_prior(f"{C}_red_noise")
    | {f"{C}_red_noise_log10_A": np.log10(uniform(0, 1) / 1e12)},
    "chromatic": law_prior(f"{B}_chromatic_gp") | {f"{B}_chromatic_gp_idx": uniform(2, 6)},
    "rival chromatic": law_prior(f"{B}_chrom_gp") | law_prior(f"{B}_chrom_wide_gp", 1),
    "common": law_prior("gw_hd"),
    "quiet common": {"gw_hd_log10_A": uniform(-18, -14.2)},
    "common slope": {"gw_gamma": uniform(0, 7, 5)},
    "efac": {f"{A}_L_efac": uniform(0.1, 5)},
    "equad": {f"{B}_{name}_log10_tnequad": uniform(-9, -4, len(name)) for name in ["L", "430_ASP"]},
    "dip": {
        f"{C}_dmexp_1_log10_Amp": uniform(-10, -2),
        f"{C}_dmexp_1_log10_tau": uniform(0, 2.5),
        f"{C}_dmexp_1_t0": uniform(54000, 56000),
    },
    "solar wind": {"n_earth": uniform(0, 30)},
}
OTHER_MODELS["many"] = {
    key: values
    for name in ["dm", "red", "common", "efac", "equad", "dip"]
    for key, values in OTHER_MODELS[name].items()
}


@pytest.mark.parametrize("name", OTHER_MODELS)
def test_another_models_prior_is_dropped_and_named(cwswarm, array, posterior, name):
    chain = written(cwswarm, posterior | OTHER_MODELS[name], 0)
    said = check_search(cwswarm, array, chain, posterior).stderr
    line = next(line for line in said.splitlines() if "dropped:" in line)
    assert "nmodel" in line
    assert set(line.split("dropped: ")[1].split(", ")) == set(OTHER_MODELS[name])


def test_a_calibration_is_that_of_the_models_own_columns(cwswarm, array, posterior):
    command = ["calibrate", "--data", array.folder, *ONE_BIN, "--realizations", 20]
    cwswarm(*command, *written(cwswarm, posterior), "--out", "own.h5")
    chain = written(cwswarm, posterior | OTHER_MODELS["many"], 0)
    cwswarm(*command, *chain, "--threads", 2, "--out", "threads.h5")
    assert job_bits(cwswarm.folder / "threads.h5") == job_bits(cwswarm.folder / "own.h5")
    cwswarm(*command, *chain, "--out", "ranks.h5", ranks=2)
    assert job_bits(cwswarm.folder / "ranks.h5") == job_bits(cwswarm.folder / "own.h5")


def test_a_prior_is_refused_where_the_data_need_the_term(cwswarm, posterior):
    dm = {f"{B}_dm_gp_log10_A": -13, f"{B}_dm_gp_gamma": 2}
    chain = written(cwswarm, posterior | law_prior(f"{B}_dm_gp"), 0)
    array = Array(cwswarm.folder / "data", {"gw_log10_A": -14} | dm)
    said = cwswarm.refuses("search", array.folder, *ONE_BIN, *chain)
    assert "nmodel" in said and f"{B}_dm_gp_log10_A" in said
    array = Array(cwswarm.folder / "data", {"gw_log10_A": -14} | dm, stated=dm)
    check_search(cwswarm, array, chain, posterior, files=dm)


@pytest.mark.parametrize(
    "chain",
    [law_prior("gw"), {"gw_crn_log10_A": around(-14), "gw_hd_log10_A": around(-14, 1)}],
    ids=["only a prior", "two that fit alike"],
)
def test_a_refusal_names_nmodel(cwswarm, array, chain):
    assert "nmodel" in cwswarm.refuses(
        "search", array.folder, *ONE_BIN, *written(cwswarm, chain, 0)
    )


def test_an_array_cannot_judge_what_looks_like_a_prior(cwswarm):
    command = ["calibrate", "--statistic", "fp", "--target-frequency", FREQUENCY, "--check"]
    narrow = {"gw_log10_A": around(-14)}
    cwswarm(*command, *written(cwswarm, narrow, 0))
    assert "nmodel" in cwswarm.refuses(*command, *written(cwswarm, narrow | law_prior("gw_hd"), 0))


@pytest.mark.parametrize("nmodel", [None, 1])
def test_a_correlated_chain_is_refused(cwswarm, array, posterior, nmodel):
    chain = renamed(posterior, "gw_hd") | (law_prior("gw_crn") if nmodel else {})
    said = cwswarm.refuses("search", array.folder, *ONE_BIN, *written(cwswarm, chain, nmodel))
    assert "correlated between pulsars (gw_hd_log10_A)" in said
    assert ("nmodel" in said) == bool(nmodel)


def test_the_uncorrelated_model_is_taken_though_it_is_visited_less(cwswarm, array, posterior):
    is_crn = np.arange(ROWS) % 4 == 0
    own, prior = posterior["gw_log10_A"], uniform(-18, -11)
    chain = renamed(posterior, "gw_crn") | {
        "gw_crn_log10_A": np.where(is_crn, own, prior),
        "gw_hd_log10_A": np.where(is_crn, prior, own),
    }
    expected = {key: values[is_crn] for key, values in posterior.items()}
    done = check_search(cwswarm, array, written(cwswarm, chain, 1.0 * ~is_crn), expected)
    assert "100 samples with nmodel 0" in done.stderr


@pytest.mark.parametrize(
    "name",
    ["gw_crn", "gw_pl_nocorr", "gw_pl_nocorr_freegam", f"{B}_chromatic_gp", f"{B}_chrom_wide_gp"],
)
def test_the_collaborations_names_in_chains_and_noise_files(cwswarm, array, name):
    chain = {f"{name}_log10_A": around(-13.5), f"{name}_gamma": around(3, 1)}
    check_search(cwswarm, array, written(cwswarm, chain), chain)
    (cwswarm.folder / "noise.json").write_text(json.dumps(row_of(chain)))
    found = cwswarm.json("search", array.folder, *ONE_BIN[:6], "--noise", "noise.json")
    assert found["results"]["fp"]["value"] == pytest.approx(array.power(row_of(chain)), 1e-4)


@pytest.mark.parametrize("key", ["gw_log10_rho_0", "common_log10_A", f"{A}_dm_gp_log10_ell"])
def test_unknown_noise_is_refused(cwswarm, array, posterior, key):
    command = ["search", array.folder, *ONE_BIN, *written(cwswarm, posterior | {key: around(-7)})]
    assert key in cwswarm.refuses(*command)
    assert key in cwswarm(*command, "--unknown-noise", "warn").stderr


def test_pulsars_outside_the_data_are_no_unknown_noise(cwswarm, array, posterior):
    chain = written(cwswarm, posterior | law_prior("psr9_red_noise"))
    assert "lack them: psr9" in check_search(cwswarm, array, chain, posterior).stdout


def dm_law(name, amplitude):
    return {f"{name}_dm_gp_log10_A": amplitude, f"{name}_dm_gp_gamma": 2}


@pytest.mark.parametrize(
    ("in_files", "in_chain", "options"),
    [
        (TEMPONEST, 0, []),
        (0, TEMPONEST, []),
        (TEMPONEST, TEMPONEST, []),
        (TEMPONEST, 0, ["--dm-unit", "temponest"]),
        (TEMPONEST, 0, ["--noise-preset", "epta-dr2"]),
    ],
)
def test_a_chains_dm_unit_is_judged_apart(cwswarm, in_files, in_chain, options):
    truth = dm_law(A, -13) | dm_law(B, -13)
    stated = dm_law(A, -13 - in_files) | dm_law(B, -13 - in_files)
    array = Array(cwswarm.folder / "data", truth, stated)
    meant = {f"{A}_dm_gp_log10_A": around(-13), f"{A}_dm_gp_gamma": around(2, 1)}
    chain = written(cwswarm, meant | {f"{A}_dm_gp_log10_A": around(-13) - in_chain})
    done = check_search(cwswarm, array, chain, meant, *options, files=truth)
    unit = "TempoNest's" if in_chain else "enterprise's"
    assert f"the chain's DM amplitudes are taken in {unit}" in done.stdout


def test_weak_dm_noise_stays_in_enterprises_unit(cwswarm, array, posterior):
    chain = posterior | {f"{B}_dm_gp_log10_A": around(-14.3), f"{B}_dm_gp_gamma": around(2)}
    check_search(cwswarm, array, written(cwswarm, chain), chain)


def test_the_option_gives_the_chains_unit_where_no_file_has_dm_noise(cwswarm):
    array = Array(cwswarm.folder / "data", dm_law(A, -13))
    chain = {f"{A}_dm_gp_log10_A": around(-13), f"{A}_dm_gp_gamma": around(2, 1)}
    meant = chain | {f"{A}_dm_gp_log10_A": around(-13) + TEMPONEST}
    done = check_search(cwswarm, array, written(cwswarm, chain), meant, "--dm-unit", "temponest")
    assert "makes ln L lower" in done.stderr


@pytest.mark.parametrize("options", [[], ["--negative-gamma", "flip"]])
@pytest.mark.parametrize(("slope", "sign"), [(-4, 1), (4, -1)])
def test_a_chains_negative_slope_is_judged_apart(cwswarm, slope, sign, options):
    def red(name, gamma):
        return {f"{name}_red_noise_log10_A": -13, f"{name}_red_noise_gamma": gamma}

    truth = red(A, slope) | red(B, 4)
    array = Array(cwswarm.folder / "data", truth, stated=red(B, -4))
    meant = {f"{A}_red_noise_log10_A": around(-13), f"{A}_red_noise_gamma": around(slope, 1)}
    chain = written(cwswarm, meant | {f"{A}_red_noise_gamma": sign * around(slope, 1)})
    check_search(cwswarm, array, chain, meant, *options, files=truth)


def sweep(low, high, stride):
    """The same numbers on every machine."""
    return low + (high - low) * (np.arange(ROWS) * stride % ROWS) / ROWS


COMMON = {"gw_log10_A": sweep(-14.1, -13.9, 37)}
A_DM = {f"{A}_dm_gp_log10_A": sweep(-13.1, -12.9, 91), f"{A}_dm_gp_gamma": sweep(1.9, 2.1, 53)}
PRIOR = {f"{C}_red_noise_log10_A": sweep(-20, -11, 143), f"{C}_red_noise_gamma": sweep(0, 7, 59)}
RELEASED_CASES = {
    "right": (A_DM | COMMON, 0, []),
    "overruled": (A_DM | renamed(COMMON, "gw_pl_nocorr"), 0, ["--common-amplitude", 1e-14]),
    "misread prior": (A_DM | COMMON | PRIOR, 0, []),
    "misread name": (A_DM | renamed(COMMON, "gw_pl_nocorr"), 0, []),
    "misread unit": (A_DM | COMMON, TEMPONEST, []),
}
FINGERPRINTS_OF_1_1 = {
    "right": "3 parameters, digest f6f30687f61d4ce5",
    "overruled": "2 parameters, digest 004b67332e09b1eb",
    "misread prior": "5 parameters, digest 680300796bf0aefb",
    "misread name": "2 parameters, digest 004b67332e09b1eb",
    "misread unit": "3 parameters, digest f6f30687f61d4ce5",
}


@pytest.mark.parametrize("case", RELEASED_CASES)
def test_only_a_misread_chain_has_another_fingerprint_than_in_version_1_1(cwswarm, case):
    """An unfinished result file resumes only with the fingerprint that it recorded."""
    chain, unit, options = RELEASED_CASES[case]
    truth = {"gw_log10_A": -14} | dm_law(A, -13) | dm_law(B, -13)
    array = Array(cwswarm.folder / "data", truth, dm_law(B, -13 - unit))
    command = ["search", array.folder, *ONE_BIN, *written(cwswarm, chain, 0), *options]
    lines = cwswarm(*command, "--check").stdout.splitlines()
    found = next(line for line in lines if line.startswith("noise-chain = "))
    assert (found != "noise-chain = " + FINGERPRINTS_OF_1_1[case]) == case.startswith("misread")


def test_a_file_that_lost_its_chains_common_process_does_not_resume(cwswarm, project):
    """Version 1.1 wrote it by this command, with two realizations."""
    fixtures = project / "tests/fixtures"
    stored = lzma.decompress((fixtures / "chain_1.1.h5.xz").read_bytes())
    (cwswarm.folder / "a.h5").write_bytes(stored)
    chain = renamed(COMMON, "gw_pl_nocorr")
    chain |= {key.replace(C, "J0120+1500"): values for key, values in PRIOR.items()}
    command = ["calibrate", "--data", fixtures / "released/data", *ONE_BIN[:4], *ONE_BIN[6:]]
    command += [*written(cwswarm, chain), "--realizations", 4, "--out", "a.h5"]
    assert "An earlier release began it" in cwswarm.refuses(*command)
    assert (cwswarm.folder / "a.h5").read_bytes() == stored
    cwswarm(*command, "--common-amplitude", 0)


def test_a_chain_in_memory_is_read_alike(array, posterior):
    cw = pytest.importorskip("cwswarm")
    analysis = cw.Analysis(array.folder, target_frequency=FREQUENCY, noise_model="stated")
    chain = posterior | OTHER_MODELS["many"] | {"nmodel": np.zeros(ROWS)}
    rows = np.column_stack([np.arange(ROWS), *chain.values()])
    extras = {"diverging": np.zeros(ROWS, bool), "__index_level_0__": ["a"] * ROWS}
    for given in [chain | extras, (list(chain), rows)]:
        with pytest.warns(UserWarning) as warnings:
            found = analysis.search("fp", noise_chain=given, noise_draws=2)
        assert any("dropped:" in str(warning.message) for warning in warnings)
        assert found.value == pytest.approx(array.power(row_of(posterior)), 1e-4)
