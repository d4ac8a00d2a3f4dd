#!/usr/bin/env python3
"""The figures of docs/rare-events.md."""

import json
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import chi2, norm
from study_tools import Study, Table, run_parts

STATISTICS = ("full", "earth", "marginal", "fp")
FIVE_SIGMA = float(norm.sf(5))
WEIGHTED = "--importance-sampling"
BACKGROUND = "--common-amplitude 2.4e-15 --common-correlation hellings-downs"


def arrays(study: Study) -> dict[str, str]:
    return {
        name: a if name == "ipta12" else f"{a} --fmax 100nHz" for name, a in study.arrays().items()
    }


def thresholds(study: Study, name: str, command: str, levels: list[float]) -> list[dict[str, Any]]:
    """Of the campaign's one statistic."""
    study.call(f"calibrate {command} --out {name}.h5")
    report = json.loads(study.call(f"report {name}.h5 --false-alarm {','.join(map(str, levels))}"))
    (own,) = report["statistics"].values()
    return [{k: np.nan if v is None else v for k, v in one.items()} for one in own["thresholds"]]


def cell(threshold: dict[str, Any]) -> str:
    return f"{threshold['value']:.2f} ± {threshold['uncertainty']:.2f}"


def compare(study: Study, name: str, search: str, sets: int, levels: list[float]) -> Table:
    for statistic in STATISTICS:
        own = f"{search} --statistic {statistic} --realizations"
        weighted = thresholds(
            study,
            f"{name}-{statistic}",
            f"{own} {study.count(10000)} {WEIGHTED}",
            [*levels, FIVE_SIGMA],
        )
        plain = thresholds(
            study, f"{name}-{statistic}-plain", f"{own} {study.count(sets)} --seed 2", levels
        )
        for one, other in zip(weighted, plain):
            error = np.hypot(one["uncertainty"], other["uncertainty"])
            sigmas = f"{(one['value'] - other['value']) / error:+.1f}"
            yield [name, statistic, f"{one['false_alarm']:g}", cell(one), cell(other), sigmas]
        yield [name, statistic, "5 sigma", cell(weighted[-1]), "", ""]


HEADER = ["array", "statistic", "false alarm", "weighted", "plain", "difference in sigma"]


def plain(study: Study) -> Table:
    """Thresholds from 10^4 weighted realizations, and from 10^6 plain ones (10^5 on real data)."""
    yield HEADER
    for name, array in arrays(study).items():
        sets, levels = (10**6, [1e-2, 1e-3, 1e-4]) if name == "ipta12" else (10**5, [1e-2, 1e-3])
        yield from compare(study, name, array, sets, levels)


def settings(study: Study) -> Table:
    """The same with a correlated background, and with a target, against 30,000 plain ones."""
    yield HEADER
    searches = {
        "background": f"--array ipta30 --fmax 30nHz {BACKGROUND}",
        "target": "--array ipta12 --fmax 50nHz --target-ra 186.75deg --target-dec 12.7deg",
    }
    for name, search in searches.items():
        yield from compare(study, name, search, 30000, [1e-2, 1e-3])


def exact(study: Study) -> Table:
    """2Fp of ipta12 at one frequency, against the chi-square distribution."""
    yield ["false alarm", "weighted", "exact"]
    search = "--array ipta12 --transform likelihood --target-frequency 10nHz --statistic fp"
    levels = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12]
    command = f"{search} --realizations {study.count(10**5)} {WEIGHTED}"
    for level, one in zip(levels, thresholds(study, "exact", command, levels)):
        yield [f"{level:g}", cell(one), f"{chi2.isf(level, 24):.2f}"]


def coverage(study: Study) -> Table:
    """Over 40 seeds on ipta12, how often the 95% interval at 5 sigma holds the pooled threshold."""
    yield ["statistic", "realizations", "pooled threshold", "inside"]
    seeds, sets = range(101, 103 if study.quick else 141), study.count(4000)
    for statistic in STATISTICS:
        command = f"--array ipta12 --statistic {statistic} --realizations {sets} {WEIGHTED}"
        intervals, values, weights = [], [], []
        for seed in seeds:
            name, own = f"coverage-{statistic}-{seed}", f"{command} --seed {seed}"
            intervals.append(thresholds(study, name, own, [FIVE_SIGMA])[0]["interval"])
            rows = study.run(name, f"calibrate {own}")
            values += list(rows[f"results/{statistic}/value"])
            weights += list(np.exp(rows[f"results/{statistic}/log_weight"]))
        order = np.argsort(values)[::-1]
        tail = np.cumsum(np.array(weights)[order]) / len(order)
        pooled = np.interp(FIVE_SIGMA, tail, np.array(values)[order])
        low, high = np.array(intervals, dtype=float).T
        inside = np.sum((low <= pooled) & (high >= pooled))
        yield [statistic, str(sets), f"{pooled:.2f}", f"{inside} of {len(seeds)}"]


def speed(study: Study) -> Table:
    """The time to know the probability at 5 sigma to 10%."""
    yield ["array", "statistic", "realizations", "seconds", "relative error", "seconds to 10%"]
    for name, array in arrays(study).items():
        for statistic in ("full", "marginal"):
            sets = study.count(10000)
            command = (
                f"{array} --statistic {statistic} --realizations {sets} {WEIGHTED} --overwrite"
            )
            start = time.perf_counter()
            (found,) = thresholds(study, f"speed-{name}-{statistic}", command, [FIVE_SIGMA])
            seconds, error = (
                time.perf_counter() - start,
                found.get("effective_sets", np.nan) ** -0.5,
            )
            cells = [f"{seconds:.0f}", f"{error:.1%}", f"{seconds * (error / 0.1) ** 2:.0f}"]
            yield [name, statistic, str(sets), *cells]


if __name__ == "__main__":
    run_parts(__doc__, [plain, settings, exact, coverage, speed], Path("rare-event-results"))
