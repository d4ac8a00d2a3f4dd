#!/usr/bin/env python3
"""The analyses of docs/worked-analyses.md. --data is the folder that holds the data sets."""

import json
import shlex
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from study_tools import Study, Table, run_parts

STATISTICS = ("marginal", "earth")


def result_of(study: Study, name: str, command: str) -> Any:
    """It stays in the study's folder, and a later run takes it from there."""
    path = study.folder / f"{name}.json"
    if not path.exists():
        start = time.perf_counter()
        path.write_text(study.call(command))
        print(f"{name}: {time.perf_counter() - start:.0f} s", file=sys.stderr)
    return json.loads(path.read_text())


def probability(alarm: dict[str, Any]) -> str:
    return f"{'below ' if alarm['bound'] == 'below' else ''}{alarm['probability']:.2g}"


def bayes_factors(strips: list[dict[str, Any]]) -> str:
    """For a source in these strips, without and with the correlation."""
    shares = [strip["prior_share"] for strip in strips]
    keys = ("independent_log_bayes_factor", "log_bayes_factor")
    means = [np.average(np.exp([strip[key] for strip in strips]), weights=shares) for key in keys]
    return f"{means[0]:.2f}, {means[1]:.2f}"


def analysis(study: Study, name: str, folders: list[str]) -> Table:
    if study.data is None:
        raise SystemExit("give --data")
    files = [path for folder in folders for path in sorted((study.data / folder).glob("*.feather"))]
    data = " ".join(shlex.quote(str(path)) for path in files[: 3 if study.quick else None])
    data += f" --fmax {'10nHz' if study.quick else '100nHz'}"
    search = result_of(
        study,
        f"{name}-search",
        f"search {data} --statistic {','.join(STATISTICS)} --calibrate {study.count(1000)}",
    )
    effort = "--effort 0.05" if study.quick else ""
    posterior = result_of(
        study,
        f"{name}-posterior",
        f"posterior {data} --model steady --fmin 1nHz {effort} --out {name}-posterior.h5",
    )
    study.call(f"plot {name}-posterior.h5")

    yield ["quantity", "value"]
    noise = posterior["noise"]
    low, high = noise["common_amplitude_interval"]
    yield ["common amplitude", f"{noise['common_amplitude_median']:.3g} ({low:.3g} to {high:.3g})"]
    for statistic in STATISTICS:
        best = search["results"][statistic]
        found = f"{best['value']:.1f} at {1e9 * best['frequency_hz']:.1f} nHz"
        yield [f"{statistic}; false alarm", f"{found}; {probability(best['false_alarm'])}"]
    strips = posterior["frequencies"]
    yield ["B without and with the correlation", bayes_factors(strips)]
    near_four = [strip for strip in strips if 3.2e-9 < strip["frequency_hz"] < 6e-9]
    yield ["B from 3.2 to 6 nHz", bayes_factors(near_four)]
    for strip in sorted(strips, key=lambda strip: -strip["log_bayes_factor"])[:3]:
        yield [f"B at {1e9 * strip['frequency_hz']:.1f} nHz", bayes_factors([strip])]
    frequencies, limits = np.log([[one["frequency_hz"], one["h0_upper_limit"]] for one in strips]).T
    for nhz in (2, 4, 6, 10, 20, 50, 90):
        yield [
            f"limit at {nhz} nHz",
            f"{np.exp(np.interp(np.log(1e-9 * nhz), frequencies, limits)):.2g}",
        ]
    best = np.argmin(limits)
    yield [
        "lowest limit",
        f"{np.exp(limits[best]):.2g} at {1e9 * np.exp(frequencies[best]):.1f} nHz",
    ]


def epta(study: Study) -> Table:
    """EPTA DR2"""
    return analysis(study, "epta", ["epta_dr2"])


def nanograv(study: Study) -> Table:
    """48 pulsars of NANOGrav's 15-year set"""
    return analysis(study, "nanograv", ["ng15_feather", "ng15_more"])


if __name__ == "__main__":
    run_parts(__doc__, [epta, nanograv], Path("public-results"))
