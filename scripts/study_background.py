#!/usr/bin/env python3
"""The figures of docs/background.md. It needs the Python package, and --data needs pyarrow."""

import json
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from dense_background import (
    YEAR_S,
    Array,
    Background,
    Sampling,
    averaged_log_bayes_factor,
    basis,
    prior_signals,
    small_array,
    span_of,
)
from study_tools import FALSE_ALARM, Study, Table, percent, run_parts

import cwswarm

AMPLITUDE = 2.4e-15
STATISTICS = ["earth", "marginal", "full"]
CORRELATED = {"common_correlation": "hellings-downs"}
STATED: dict[str, Any] = {"noise_model": "stated", "timing_model": "quadratic"}
EPOCHS_S = 14 * 86400.0 * np.arange(392)


def analysis_of(pulsars: list[Sampling], residuals: list[Array], **model: Any) -> cwswarm.Analysis:
    data = [cwswarm.Pulsar(**one.with_residuals(own)) for one, own in zip(pulsars, residuals)]
    return cwswarm.Analysis(cwswarm.DataSet(data), quiet=True, **STATED, **model)


def built_in(name: str) -> list[Sampling]:
    table = cwswarm.Analysis(array=name).calibrate(realizations=1, statistic="fp")
    columns = [table[f"array/{key}"] for key in ("names", "ra_rad", "dec_rad", "rms_s")]
    return [
        Sampling(str(name), ra, dec, 53000 * 86400 + EPOCHS_S, np.full(len(EPOCHS_S), rms))
        for name, ra, dec, rms in zip(*columns)
    ]


def sampling_in(folder: Path) -> list[Sampling]:
    import pyarrow.feather

    pulsars = []
    for path in sorted(folder.glob("*.feather")):
        table = pyarrow.feather.read_table(path)
        x, y, z = json.loads(table.schema.metadata[b"json"])["pos"]
        columns = [table[key].to_numpy() for key in ("toas", "toaerrs")]
        pulsars.append(Sampling(path.stem, np.arctan2(y, x) % (2 * np.pi), np.arcsin(z), *columns))
    return pulsars


def alarms(study: Study) -> Table:
    """How many sets of a correlated background, drawn in numpy, pass the 1% threshold."""
    yield ["array", "sets", "calibration", *STATISTICS]
    arrays = {"ipta30": built_in("ipta30")}
    if study.data:
        arrays[study.data.name] = sampling_in(study.data)
    model = {"fmax": "30nHz", "common_amplitude": AMPLITUDE}
    for name, pulsars in arrays.items():
        background = Background(pulsars, 30, span_of(pulsars))
        random = np.random.default_rng(1)
        values = []
        for _ in range(study.count(1000)):
            analysis = analysis_of(pulsars, background.draw(AMPLITUDE, random), **model)
            found = analysis.search(STATISTICS).results
            values.append([getattr(found, statistic).value for statistic in STATISTICS])
        for correlation in ("none", "hellings-downs"):
            null = analysis.calibrate(
                statistic=STATISTICS, realizations=study.count(3000), common_correlation=correlation
            )
            levels = [np.quantile(null[f"results/{s}/value"], 1 - FALSE_ALARM) for s in STATISTICS]
            shares = (np.array(values) > levels).mean(0)
            yield [name, str(len(values)), correlation, *[f"{100 * s:.1f}%" for s in shares]]


def amplitude(study: Study) -> Table:
    """How often the fit's 90% interval holds the amplitude of 2.4e-15."""
    yield ["array", "correlation", "red noise", "sets", "inside", "median of the medians"]
    random = np.random.default_rng(2)
    pulsars = built_in("ipta12")
    for correlated, red_noise in [(False, "file"), (True, "file"), (False, "fit"), (True, "fit")]:
        components = 30 if red_noise == "file" else 8
        background = Background(pulsars, components, span_of(pulsars), correlated)
        fits = []
        for _ in range(study.count(300 if red_noise == "file" else 120)):
            residuals = background.draw(AMPLITUDE, random)
            for own in residuals if red_noise == "fit" else []:
                # The prior's strongest noise would be seconds long, which is no pulsar's.
                columns = basis(EPOCHS_S, EPOCHS_S[-1], components, random.uniform(0, 7))
                own += 10 ** random.uniform(-20, -12) * columns @ random.normal(size=2 * components)
            data = [cwswarm.Pulsar(**p.with_residuals(r)) for p, r in zip(pulsars, residuals)]
            analysis = cwswarm.Analysis(
                cwswarm.DataSet(data, noise_components=components),
                **STATED,
                target_frequency="5nHz",
                common_amplitude="fit",
                common_components=components,
                red_noise=red_noise,
            )
            noise = analysis.search("fp").noise
            fits.append([*noise.common_amplitude_interval, noise.common_amplitude_median])
        low, high, median = np.transpose(fits)
        inside = percent((low < AMPLITUDE) & (high > AMPLITUDE))
        kind = "hellings-downs" if correlated else "none"
        yield ["ipta12", kind, red_noise, str(len(fits)), inside, f"{np.median(median):.3g}"]


def averaged(study: Study) -> Table:
    """ln B with the common amplitude averaged out, on four pulsars, against brute force."""
    yield ["h0", "correlation", "posterior", "brute force"]
    frequency_hz = 2.3 / (12 * YEAR_S)
    for strain in [1e-14] if study.quick else [1e-14, 3e-14]:
        random = np.random.default_rng(3)
        pulsars = small_array(4, 40, random)
        residuals = Background(pulsars, 5, span_of(pulsars)).draw(1e-14, random)
        source = prior_signals(pulsars, frequency_hz, np.array([strain]), random).view(complex)[0]
        for one, own, term in zip(pulsars, residuals, source):
            own += (term * np.exp(2j * np.pi * frequency_hz * one.toas_s)).real
        ends = (strain / 3, 5 * strain / 3)
        h0 = np.exp(random.uniform(*np.log(ends), 50_000 if study.quick else 500_000))
        signals = prior_signals(pulsars, frequency_hz, h0, random)
        model = {
            "target_frequency": frequency_hz,
            "common_amplitude": "fit",
            "common_components": 5,
        }
        analysis = analysis_of(pulsars, residuals, **model)
        for correlation in ("none", "hellings-downs"):
            options = {"model": "steady", "prior_h0": ends, "common_correlation": correlation}
            ours = analysis.posterior(**options)
            background = Background(pulsars, 5, span_of(pulsars), correlation != "none")
            plain, error = averaged_log_bayes_factor(background, residuals, frequency_hz, signals)
            yield [
                f"{strain:g}",
                correlation,
                f"{ours.log_bayes_factor:.3f} ± {ours.log_bayes_error:.3f}",
                f"{plain:.3f} ± {error:.3f}",
            ]


def sources(study: Study) -> Table:
    """Two sources at S/N 30 and 15, 3 / span apart, anywhere on the sky of ipta12."""
    yield [
        "sets",
        "both frequencies within 0.25 / span",
        "and both above the 1% threshold",
        "offsets",
    ]
    pulsars = built_in("ipta12")
    span_s = span_of(pulsars)
    random = np.random.default_rng(4)
    right, loud, offsets = [], [], []
    for n in range(study.count(200)):
        residuals = [random.normal(0, one.errors_s) for one in pulsars]
        first_hz = random.uniform(1e-8, 2.2e-8)
        truths = []
        for snr, frequency_hz in [(30, first_hz), (15, first_hz + random.choice([-3, 3]) / span_s)]:
            ra, dec = random.uniform(0, 2 * np.pi), np.arcsin(random.uniform(-1, 1))
            angles = random.uniform([-1, 0, 0], [1, np.pi, 2 * np.pi])
            source = dict(zip(["cos_inclination", "psi", "phi0"], angles))
            source |= {"ra": ra, "dec": dec, "frequency": frequency_hz, "h0": 1e-14}
            waves = [
                cwswarm.waveform(
                    cwswarm.Pulsar(name=p.name, ra_rad=p.ra_rad, dec_rad=p.dec_rad),
                    EPOCHS_S,
                    seed=2 * n + len(truths) + 1,
                    random_phases=True,
                    **source,
                )
                for p in pulsars
            ]
            scale = snr / np.linalg.norm([w / p.errors_s for w, p in zip(waves, pulsars)])
            residuals = [own + scale * wave for own, wave in zip(residuals, waves)]
            truths.append((frequency_hz, Sampling("", ra, dec, EPOCHS_S, EPOCHS_S).direction))
        analysis = analysis_of(pulsars, residuals, fmax="40nHz")
        if n == 0:
            null = analysis.calibrate(statistic="marginal", realizations=study.count(1000))
            level = np.quantile(null["results/marginal/value"], 1 - FALSE_ALARM)
        found = [one.marginal for one in analysis.search("marginal", sources=2).sources]
        pairs = list(zip(found, truths))
        right.append(all(abs(one.frequency_hz - truth[0]) * span_s < 0.25 for one, truth in pairs))
        loud.append(right[-1] and all(one.value > level for one in found))
        places = [Sampling("", one.ra_rad, one.dec_rad, EPOCHS_S, EPOCHS_S) for one in found]
        offsets.append([np.arccos(p.direction @ truth[1]) for p, truth in zip(places, truths)])
    medians = " and ".join(f"{angle:.0f} deg" for angle in np.degrees(np.median(offsets, 0)))
    yield [str(len(right)), percent(np.array(right)), percent(np.array(loud)), medians]


def tempering(study: Study) -> Table:
    """The error of ln B against a correlated background on ipta30, over seeds."""
    yield ["S/N", "seeds", "ln B", "scatter", "stated error", "ln B, independent", "seconds"]
    model = {"common_amplitude": AMPLITUDE, "common_components": 10, **CORRELATED}
    for snr in (1, 8, 30):
        data = cwswarm.simulate(
            array="ipta30", snr=snr, frequency="5nHz", no_evolution=True, **model
        )
        analysis = cwswarm.Analysis(
            data, noise_model="stated", fmin="4.5nHz", fmax="5.5nHz", **model
        )
        start = time.perf_counter()
        runs = [
            analysis.posterior(model="steady", seed=seed, effort=0.25)
            for seed in range(study.count(8))
        ]
        seconds = (time.perf_counter() - start) / len(runs)
        values = [run.log_bayes_factor for run in runs]
        numbers = [
            np.mean(values),
            np.std(values, ddof=1),
            np.mean([run.log_bayes_error for run in runs]),
            np.mean([run.independent_log_bayes_factor for run in runs]),
        ]
        yield [str(snr), str(len(runs)), *[f"{x:.2f}" for x in numbers], f"{seconds:.1f}"]


if __name__ == "__main__":
    warnings.simplefilter("ignore", cwswarm.CwswarmWarning)
    run_parts(
        __doc__, [alarms, amplitude, averaged, sources, tempering], Path("background-results")
    )
