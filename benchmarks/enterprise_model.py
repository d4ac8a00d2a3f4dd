"""EPTA DR2 with its own noise models, as enterprise objects."""

import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np
from enterprise.pulsar import FeatherPulsar
from enterprise.signals import gp_signals, parameter, selections, signal_base, utils, white_signals

TEMPONEST_DM_UNIT = np.sqrt(12) * np.pi / (1400**2 * 2.41e-4)


def subtract_dips(pulsar: Any) -> None:
    noise = pulsar.noisedict
    for dip in (key.removesuffix("t0") for key in noise if key.endswith("_t0")):
        days = pulsar.toas / 86400 - noise[dip + "t0"]
        decay = (days >= 0) * np.exp(-np.abs(days) / 10 ** noise[dip + "log10_tau"])
        depth = 10 ** noise[dip + "log10_Amp"] * 1400 / pulsar.freqs
        pulsar.residuals = pulsar.residuals + depth * decay


def noise_model(pulsar: Any) -> Any:
    """The file's own model, built from enterprise's signals."""
    by_backend = selections.Selection(selections.by_backend)
    model = gp_signals.TimingModel(use_svd=True) + white_signals.MeasurementNoise(
        efac=parameter.Constant(), log10_t2equad=parameter.Constant(), selection=by_backend
    )
    for name, count, index in [("rn", "red", 0), ("dm_gp", "dm_gp", 2), ("cn_4.0_gp", "chrom", 4)]:
        amplitude = f"{pulsar.name}_{name}_log10_A"
        if amplitude not in pulsar.noisedict:
            continue
        if name == "dm_gp":
            pulsar.noisedict[amplitude] += np.log10(TEMPONEST_DM_UNIT)
        modes = pulsar.noisedict[f"{pulsar.name}_{count}_components"]
        basis = utils.createfourierdesignmatrix_chromatic(nmodes=modes, idx=index)
        prior = utils.powerlaw(log10_A=parameter.Constant(), gamma=parameter.Constant())
        model += gp_signals.BasisGP(prior, basis, name=name, combine=False)
    return model(pulsar)


def read_array(folder: Path) -> tuple[list[Any], Any, dict[str, float]]:
    """Returns the pulsars, their PTA object and the noise parameters."""
    with contextlib.redirect_stdout(io.StringIO()):
        pulsars = [FeatherPulsar.read_feather(path) for path in sorted(folder.glob("*.feather"))]
    for pulsar in pulsars:
        subtract_dips(pulsar)
    array = signal_base.PTA([noise_model(pulsar) for pulsar in pulsars])
    noise = {key: value for pulsar in pulsars for key, value in pulsar.noisedict.items()}
    array.set_default_params(noise)
    return pulsars, array, noise
