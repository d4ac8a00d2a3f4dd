"""The quick mode of scripts/reproduce-paper."""

import json
import sys


def test_quick_mode_runs_every_study_and_draws_the_papers_figures(cwswarm, project):
    script = type(cwswarm)(project / "scripts/reproduce-paper", cwswarm.folder)
    env = {"CWSWARM": str(cwswarm.path), "CWSWARM_PYTHON": sys.executable}
    script("--quick", "the results", env=env)
    folder = cwswarm.folder / "the results"

    reports = {file.stem: json.loads(file.read_text()) for file in folder.glob("*.json")}
    virgo = {f"virgo{kind}-{snr}" for kind in ("", "-evolving", "-pso") for snr in (100, 30, 8)}
    assert set(reports) == virgo | {"roc", "survey"}
    assert all(report["finished"] == report["jobs"] > 0 for report in reports.values())
    assert reports["virgo-evolving-8"]["cases"][0]["chirp_mass_msun"] == 1e9
    figures = {file.stem for file in folder.glob("*-figures/*.png")}
    assert figures >= {"sky", "errors", "phases-full", "distances-full", "roc", "survey", "bias"}
