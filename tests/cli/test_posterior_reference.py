"""Bayes factors and Bayesian limits against brute force."""

import csv
import json
import sys

import numpy as np
import pytest

REFERENCE = "--timing-model quadratic --fmin 5nHz --fmax 40nHz --prior-h0 1e-15,3e-14".split()
REFERENCE += ["--noise-model", "stated"]
MASSES = ["--prior-chirp-mass", "3e8,3e9"]

# The reference's limits for these two sets, under the evolving model, rest on a few of its draws.
# These are from scripts/plain_posterior.py with 6e5 draws, and are good to 5% and 1.2%.
BETTER_LIMITS = {("steady", "evolving"): 2.02e-14, ("evolving", "evolving"): 2.41e-14}


@pytest.mark.parametrize("model", ["steady", "evolving"])
@pytest.mark.parametrize("name", ["noise", "steady", "evolving"])
def test_the_brute_force_values(cwswarm, shared, name, model):
    folder = shared / "reference/evidence"
    with open(folder / "expected.csv") as file:
        row = next(r for r in csv.DictReader(file) if (r["set"], r["model"]) == (name, model))
    found = cwswarm.json("posterior", folder / name, "--model", model, *REFERENCE, *MASSES)
    allowed = 0.15 + 3 * float(row["error"])
    assert found["log_bayes_factor"] == pytest.approx(float(row["log_bayes_factor"]), abs=allowed)
    assert found["log_bayes_error"] < 0.05
    limit = BETTER_LIMITS.get((name, model), float(row["h0_upper_limit"]))
    assert found["h0_upper_limit"] == pytest.approx(limit, rel=0.07)
    if model == "evolving":
        mean = found["parameters"]["log10_chirp_mass"]["mean"]
        assert mean == pytest.approx(float(row["mean_log10_chirp_mass"]), abs=0.06)


@pytest.mark.parametrize(
    "model", [["steady"], ["evolving", "--prior-chirp-mass", "1e5,2e5", "--effort", "0.5"]]
)
def test_the_brute_force_values_with_a_background(cwswarm, shared, model):
    """Binaries as light as those of the second model are steady too."""
    folder = shared / "reference/evidence"
    with open(folder / "expected.csv") as file:
        rows = {r["background"]: r for r in csv.DictReader(file) if r["set"] == "background"}
    command = [folder / "background", "--model", *model, *REFERENCE, "--common-amplitude", 4e-15]
    runs = {
        "hellings-downs": cwswarm.json(
            "posterior", *command, "--common-correlation", "hellings-downs"
        )
    }
    if model == ["steady"]:
        runs["independent"] = cwswarm.json("posterior", *command, "--common-correlation", "none")
        assert "log_likelihood_gain" not in runs["independent"]
    for name, found in runs.items():
        expected = {key: float(rows[name][key]) for key in list(rows[name])[3:6]}
        error = np.hypot(found["log_bayes_error"], expected["error"])
        assert found["log_bayes_error"] < 0.05
        assert abs(found["log_bayes_factor"] - expected["log_bayes_factor"]) < 4 * error
        assert found["h0_upper_limit"] == pytest.approx(expected["h0_upper_limit"], rel=0.07)
    found = runs["hellings-downs"]
    gain = float(rows["hellings-downs"]["log_likelihood_gain"])
    assert found["log_likelihood_gain"] == pytest.approx(gain, abs=1e-3)
    independent = float(rows["independent"]["log_bayes_factor"])
    assert found["independent_log_bayes_factor"] == pytest.approx(independent, abs=0.15)


def test_importance_sampling_in_numpy_agrees(cwswarm, shared, project):
    folder = shared / "reference/evidence/evolving"
    found = cwswarm.json("posterior", folder, *REFERENCE, *MASSES, "--out", "a.h5")
    python = type(cwswarm)(sys.executable, cwswarm.folder)
    script = project / "scripts/plain_posterior.py"
    plain = json.loads(python(script, folder, "a.h5", 2e4, env={"OMP_NUM_THREADS": "1"}).stdout)
    assert plain["log_bayes_error"] < 0.2
    error = np.hypot(plain["log_bayes_error"], found["log_bayes_error"])
    assert found["log_bayes_factor"] == pytest.approx(plain["log_bayes_factor"], abs=4 * error)
