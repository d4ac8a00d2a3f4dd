"""Data sets from arrays and from enterprise's objects."""

import dataclasses
import json
import pickle
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

cw = pytest.importorskip("cwswarm")
pytestmark = pytest.mark.filterwarnings("ignore::cwswarm.CwswarmWarning")

DAY_S = 86400.0


def pulsar(seed=0, **changes):
    """Its numbers are exact in single precision."""
    random = np.random.default_rng(seed)
    arrays = {
        "toas_s": 53000 * DAY_S + np.sort(random.uniform(0, 4000 * DAY_S, 80)),
        "errors_s": random.uniform(1e-7, 2e-7, 80),
        "residuals_s": random.normal(0, 1.5e-7, 80),
    }
    exact = {name: values.astype("f4").astype("f8") for name, values in arrays.items()}
    return cw.Pulsar(**({"name": f"P{seed}", "ra_rad": seed, "dec_rad": 0.3} | exact | changes))


def power(data, **model):
    return cw.Analysis(data, target_frequency=2e-8, **model).search("fp").value


def test_arrays_give_the_dense_likelihood_with_their_design_matrix_and_noise():
    one = pulsar()
    times = one.toas_s - one.toas_s[0]
    design = np.vander(times / times[-1], 3)
    noise = {"A_efac": 1.5, "A_log10_tnequad": -7.0, "B_efac": 0.8}
    backends = ["A"] * 40 + ["B"] * 40
    data = cw.DataSet([dataclasses.replace(one, design=design, backends=backends, noise=noise)])

    sigma = np.where(np.arange(80) < 40, np.hypot(1.5 * one.errors_s, 1e-7), 0.8 * one.errors_s)
    wave = np.column_stack([f(2 * np.pi * 2e-8 * times) for f in (np.sin, np.cos)])

    def misfit(columns):
        return np.linalg.lstsq(columns / sigma[:, None], one.residuals_s / sigma, rcond=None)[1][0]

    assert power(data) == pytest.approx(
        misfit(design) - misfit(np.hstack([design, wave])), rel=1e-6
    )
    assert power(pickle.loads(pickle.dumps(data))) == power(data)


@pytest.mark.parametrize(
    "form",
    [list, lambda a: a.astype("f4"), lambda a: a.astype(">f8"), lambda a: np.repeat(a, 2)[::2]],
    ids=["list", "float32", "big-endian", "strided"],
)
def test_any_kind_of_array_gives_the_same_bits(form):
    one = pulsar()
    changed = {name: form(getattr(one, name)) for name in ("toas_s", "residuals_s", "errors_s")}
    assert power(cw.DataSet([pulsar(**changed)])) == power(cw.DataSet([one]))


def test_quantities_are_converted_and_never_stripped_of_their_unit():
    units = pytest.importorskip("astropy.units")
    one = pulsar()
    data = cw.DataSet([pulsar(errors_s=one.errors_s * 1e6 * units.us, dec_rad=0.3 * units.rad)])
    found = cw.Analysis(data, target_frequency=20 * units.nHz).search("fp")
    assert found.value == pytest.approx(power(cw.DataSet([one])), rel=1e-12)
    with pytest.raises(ValueError, match="fmax= has the unit m; it must be convertible to Hz"):
        cw.Analysis(data, fmax=3 * units.m)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"residuals_s": [np.nan] * 80}, r"P0: residuals_s\[0\] is nan"),
        ({"residuals_s": np.ma.masked_greater(np.arange(80.0), 6)}, r"residuals_s\[7\] is nan"),
        ({"toas_s": [], "residuals_s": [], "errors_s": []}, "toas_s is empty"),
        ({"errors_s": [1e-7] * 79}, "length of errors_s is 79, and that of toas_s is 80"),
        ({"errors_s": np.zeros(80)}, r"errors_s\[0\] is 0; it must be finite and above 0"),
        ({"toas_s": np.linspace(53000, 57000, 80)}, "toas_s runs from .* looks like days"),
        ({"name": "P1"}, "P1.*twice|twice.*P1"),
        ({"toas_s": np.ones((80, 1))}, r"toas_s has the shape \(80, 1\)"),
        ({"residuals_s": np.ones(80) * 1j}, "residuals_s is .* real numbers"),
        ({"design": np.ones((3, 80))}, "design has 3 rows"),
        ({"dec_rad": 45}, "P0.*45"),
        ({"noise": {"efac": "high"}}, "efac"),
    ],
)
def test_bad_arrays_are_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=message):
        cw.DataSet([pulsar(**changes), pulsar(1)])


def test_an_object_with_times_in_days_gets_the_warning_that_a_file_does():
    one = pulsar()
    arrays = {"toas": one.toas_s / DAY_S, "residuals": one.residuals_s, "toaerrs": one.errors_s}
    with pytest.warns(cw.CwswarmWarning, match="taken as MJD") as caught:
        cw.from_enterprise([SimpleNamespace(name="A", pos=[1, 0, 0], **arrays)])
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="has no pos"):
        cw.from_enterprise([SimpleNamespace(name="A", **arrays)])


@pytest.fixture(scope="module")
def enterprise():
    # enterprise imports scikit-sparse for its likelihoods, which reading a pulsar does not use.
    for name in ("sksparse", "sksparse.cholmod"):
        sys.modules.setdefault(name, mock.Mock())
    return pytest.importorskip("enterprise.pulsar")


def value_and_warnings(make_data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = cw.Analysis(make_data(), fmin="3nHz", fmax="12nHz").search(["earth", "fp"])
    ours = [one for one in caught if one.category is cw.CwswarmWarning]
    return [found.results.earth.value, found.results.fp.value], len(ours)


@pytest.mark.parametrize(
    "folder, noise", [("epta_dr2", None), ("ng15_feather", "noise_files/v1p1_all_dict.json")]
)
def test_enterprises_objects_give_the_files_values(enterprise, shared, cwswarm, folder, noise):
    files = sorted((shared / "data" / folder).glob("*.feather"))[:6]
    path = noise and shared / "data" / noise
    objects = [enterprise.Pulsar(str(file)) for file in files]
    dictionary = path and json.loads(path.read_text())
    expected, warned = value_and_warnings(lambda: cw.read(files, noise=path))
    values, count = value_and_warnings(lambda: cw.from_enterprise(objects, noise=dictionary))
    assert (values, count) == (pytest.approx(expected, rel=1e-9), warned)

    cw.from_enterprise(objects, noise=dictionary).write(cwswarm.folder / "saved")
    printed = cwswarm.json("search", "saved", "--fmin=3nHz", "--fmax=12nHz", "--statistic=earth,fp")
    assert [printed["results"][name]["value"] for name in ("earth", "fp")] == values


def test_par_and_tim_files_give_what_their_feather_file_does(project, tmp_path):
    pytest.importorskip("pint")
    from cwswarm import partim

    ephemeris = Path(pytest.importorskip("skyfield_data").__file__).parent / "data" / "de421.bsp"
    folder = project / "tests/fixtures/par_tim"
    options = ["--offline", "--ephemeris", str(ephemeris), "--out", str(tmp_path)]
    assert partim.main([str(folder), *options]) == 0
    direct = cw.from_par_tim(folder, ephemeris=ephemeris, offline=True)
    assert power(direct) == power(cw.read(tmp_path))
    assert direct.pulsars[0].distance_from_parallax
