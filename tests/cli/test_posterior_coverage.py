"""Small seeded versions of the statistical studies of posteriors."""

import sys

import pytest
from engine_tools import datasets
from scipy import stats

NARROW = "--fmin 9nHz --fmax 11.5nHz".split()
STEADY = [*NARROW, "--model", "steady"]


@pytest.mark.parametrize(("model", "count"), [("steady", 150), ("evolving", 40)])
def test_the_truths_quantiles_are_uniform(cwswarm, model, count):
    report = cwswarm.json(
        *f"localize --source prior --model {model} --statistic bayes --out a.h5".split(),
        *(*NARROW, "--prior-h0", "1e-15,3e-15", "--realizations", count, "--threads", 2),
    )
    quantiles = datasets(cwswarm.folder / "a.h5")["results/bayes/quantiles"]
    tests = [stats.kstest(column, "uniform") for column in quantiles.T]
    assert len(tests) == 12 + (7 if model == "steady" else 8)
    assert min(test.pvalue for test in tests) > 0.001 / len(tests)
    for test, own in zip(tests, report["cases"][0]["quantiles"].values(), strict=True):
        assert own["distance"] == pytest.approx(test.statistic)
        assert own["p_value"] == pytest.approx(test.pvalue, abs=0.03)
    assert any(name.endswith("p-p.png") for name in cwswarm.json("plot", "a.h5")["files"])


def test_the_study_script_runs(cwswarm, project):
    python = type(cwswarm)(sys.executable, cwswarm.folder)
    parts = ("error", "quantiles", "odds", "detection", "distances")
    script = project / "scripts/study_posterior.py"
    text = python(script, "--quick", *parts, env={"CWSWARM": str(cwswarm.path)}).stdout
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("|")]
    assert sum(row[0] == "---" for row in rows) == len(parts)
    direct = cwswarm.json("posterior", "posterior-results/error-steady-8", *STEADY, "--seed", 9)
    studied = float(next(row for row in rows if row[:2] == ["steady", "8"])[3])
    assert studied == pytest.approx(direct["log_bayes_factor"], abs=5 * direct["log_bayes_error"])
