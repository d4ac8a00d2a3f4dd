"""The default search against maxima that a far heavier, independent search found.

The sets are synthetic. tests/fixtures/known_maxima holds ten of the 340, taken at even steps.
"""

import csv
import json

import h5py
import numpy as np
import pytest
from pulsar_files import DAY, unit_vector
from scipy.special import i0e

STATISTICS = ["full", "earth", "marginal", "fp"]


def write_data_set(folder, pulsars, residuals_s):
    folder.mkdir()
    rows = [f"{p['name']},{p['ra_rad']},{p['dec_rad']}" for p in pulsars]
    (folder / "pulsars.csv").write_text("\n".join(["name,ra_rad,dec_rad", *rows]))
    for pulsar, series in zip(pulsars, residuals_s.tolist()):
        rows = [f"{53000 + 14 * n},{r!r},{pulsar['rms_ns']}" for n, r in enumerate(series)]
        text = "\n".join(["mjd,residual_s,uncertainty_ns", *rows])
        (folder / f"{pulsar['name']}.csv").write_text(text)


def value_at(statistic, found, pulsars, residuals_s):
    """The definitions of docs/method.md, at the parameters that the search reports."""
    ra, dec, rms_ns = ([float(p[key]) for p in pulsars] for key in ["ra_rad", "dec_rad", "rms_ns"])
    epochs = residuals_s.shape[1]
    omega = 2 * np.pi * found["frequency_hz"]
    weights = np.sqrt(epochs / 2) / (1e-9 * np.array(rms_ns))
    data = residuals_s @ np.exp(-1j * omega * 14 * DAY * np.arange(epochs)) * weights * 2 / epochs

    at = found["ra_rad"], found["dec_rad"]
    axes = [unit_vector(at[0], at[1] + np.pi / 2), unit_vector(at[0] - np.pi / 2, 0)]
    north, west, along = np.array([*axes, unit_vector(*at)]) @ unit_vector(np.array(ra), dec)
    plus, cross = weights * np.array([north**2 - west**2, 2 * north * west]) / (2 - 2 * along)

    if statistic == "marginal":
        cos_i, turn = found["cos_inclination"], 2 * found["psi_rad"]
        wave = found["h0"] / omega * np.exp(1j * found["phi0_rad"])
        s_plus, s_cross = -1j * (1 + cos_i**2) * wave, 2 * cos_i * wave
        z = plus * (s_plus * np.cos(turn) + s_cross * np.sin(turn))
        z += cross * (s_plus * np.sin(turn) - s_cross * np.cos(turn))
        misfit = abs(data - z) - abs(z)
        return np.sum(abs(data) ** 2 - misfit**2 + 2 * np.log(i0e(abs(data - z) * abs(z))))
    terms = 1 - np.exp(-1j * np.array(found["phases_rad"])) if statistic == "full" else 1
    streams, _ = np.linalg.qr(np.column_stack([plus * terms, cross * terms]))
    return np.sum(abs(streams.conj().T @ data) ** 2)


@pytest.fixture(scope="module", params=["ten sets", "all sets"])
def searched(request, module_cwswarm, project):
    """For each set: its pulsars, its residuals, what the search found and what is known."""
    reference = array = project / "tests" / "fixtures" / "known_maxima"
    if request.param == "all sets":
        reference = request.getfixturevalue("shared") / "reference"
    with open(array / "array30.csv") as table, open(reference / "maxima.csv") as maxima:
        pulsars, known = list(csv.DictReader(table)), list(csv.DictReader(maxima))
    with h5py.File(reference / "residuals.h5") as file:
        sets = [file[f"ipta{row['pulsars']}"][int(row["index"])].astype(float) for row in known]
    folders = [module_cwswarm.folder / f"{request.param} {n}" for n in range(len(known))]
    for folder, residuals_s, row in zip(folders, sets, known):
        assert residuals_s[0, 0] == pytest.approx(float(row["first_residual_s"]), rel=1e-6)
        write_data_set(folder, pulsars[: len(residuals_s)], residuals_s)
    options = ["--transform", "dft", "--timing-model", "none", "--statistic", ",".join(STATISTICS)]
    lines = module_cwswarm("search", *folders, *options, "--json").stdout.splitlines()
    assert len(lines) == len(known) == (340 if request.param == "all sets" else 10)
    found = [json.loads(line)["results"] for line in lines]
    return [(pulsars[: len(r)], r, f, k) for r, f, k in zip(sets, found, known)]


def found_and_known(searched, statistic):
    return np.array([(f[statistic]["value"], float(k[statistic])) for _, _, f, k in searched]).T


@pytest.mark.parametrize("statistic", ["full", "earth", "marginal"])
def test_default_search_misses_under_one_percent_of_the_sets(searched, statistic):
    found, known = found_and_known(searched, statistic)
    missed = np.flatnonzero(found < known - np.minimum(0.5, 1e-3 * known))
    assert len(missed) <= len(found) // 100, missed
    assert np.all(found <= found_and_known(searched, "fp")[0])


@pytest.mark.parametrize("statistic", ["full", "earth", "marginal"])
def test_every_value_is_attained_also_above_the_known_maximum(searched, statistic):
    """The known maxima are lower bounds, so they cannot show that a value is too high."""
    for pulsars, residuals_s, found, _ in searched:
        attained = value_at(statistic, found[statistic], pulsars, residuals_s)
        assert found[statistic]["value"] == pytest.approx(attained, rel=1e-6)


def test_incoherent_statistic_is_exact(searched):
    found, known = found_and_known(searched, "fp")
    np.testing.assert_allclose(found, known, rtol=1e-6, atol=1e-4)
