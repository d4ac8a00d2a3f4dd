"""The default search against maxima that a far heavier, independent search found."""

import csv
import json

import h5py
import numpy as np
import pytest

STATISTICS = ["full", "earth", "marginal", "fp"]


def write_data_set(folder, pulsars, residuals_s):
    folder.mkdir()
    rows = [f"{p['name']},{p['ra_rad']},{p['dec_rad']}" for p in pulsars]
    (folder / "pulsars.csv").write_text("\n".join(["name,ra_rad,dec_rad", *rows]))
    for pulsar, series in zip(pulsars, residuals_s.tolist()):
        rows = [f"{53000 + 14 * n},{r!r},{pulsar['rms_ns']}" for n, r in enumerate(series)]
        text = "\n".join(["mjd,residual_s,uncertainty_ns", *rows])
        (folder / f"{pulsar['name']}.csv").write_text(text)


@pytest.fixture(scope="module")
def found_and_known(module_cwswarm, shared):
    with open(shared / "paper" / "array30.csv") as table:
        pulsars = list(csv.DictReader(table))
    with open(shared / "reference" / "maxima.csv") as table:
        known = list(csv.DictReader(table))
    folders = [module_cwswarm.folder / f"set{n}" for n in range(len(known))]
    with h5py.File(shared / "reference" / "residuals.h5") as sets:
        for folder, row in zip(folders, known):
            residuals_s = sets[f"ipta{row['pulsars']}"][int(row["index"])]
            assert residuals_s[0, 0] == pytest.approx(float(row["first_residual_s"]), rel=1e-6)
            write_data_set(folder, pulsars[: len(residuals_s)], residuals_s)
    options = ["--transform", "dft", "--timing-model", "none", "--statistic", ",".join(STATISTICS)]
    lines = module_cwswarm("search", *folders, *options, "--json").stdout.splitlines()
    assert len(lines) == len(known) == 340
    found = [json.loads(line)["results"] for line in lines]
    return {
        name: np.array([(f[name]["value"], float(k[name])) for f, k in zip(found, known)]).T
        for name in STATISTICS
    }


@pytest.mark.parametrize("statistic", ["full", "earth", "marginal"])
def test_default_search_misses_at_most_three_of_the_sets(found_and_known, statistic):
    found, known = found_and_known[statistic]
    tolerance = np.minimum(0.5, 1e-3 * known)
    missed = np.flatnonzero(found < known - tolerance)
    print(f"{statistic}: missed {missed}, exceeded {np.flatnonzero(found > known + tolerance)}")
    assert len(missed) <= 3
    assert np.all(found <= found_and_known["fp"][0])


def test_incoherent_statistic_is_exact(found_and_known):
    found, known = found_and_known["fp"]
    np.testing.assert_allclose(found, known, rtol=1e-6, atol=1e-4)
