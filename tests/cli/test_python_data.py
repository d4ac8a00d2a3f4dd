"""Data sets from arrays and from enterprise's objects."""

import dataclasses
import json
import pickle
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import h5py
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
    unfitted = {"white_noise": "file", "red_noise": "file", "common_amplitude": 0}
    return cw.Analysis(data, target_frequency=2e-8, **(unfitted | model)).search("fp").value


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

    assert power(data, noise_model="stated") == pytest.approx(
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
    found = cw.Analysis(data, target_frequency=20 * units.nHz, noise_model="stated").search("fp")
    assert found.value == pytest.approx(power(cw.DataSet([one]), noise_model="stated"), rel=1e-12)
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


@pytest.mark.parametrize("flags", [{}, np.zeros(80, dtype=[])])
def test_a_pulsar_of_enterprise_needs_no_flags(enterprise, flags):
    one, bare = pulsar(), enterprise.BasePulsar()
    arrays = {"_toas": one.toas_s, "_residuals": one.residuals_s, "_toaerrs": one.errors_s}
    vars(bare).update(arrays, name="P0", _pos=np.array([1.0, 0, 0]), _flags=flags, _isort=slice(80))
    assert power(cw.from_enterprise([bare])) == power(cw.DataSet([one]))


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


def test_dictionaries_in_memory_read_like_their_files(tmp_path):
    one = pulsar(backends=["A"] * 40 + ["B"] * 40)
    layers = [{"P0": {"A_efac": "3", "B_efac": 2}}, {"P0_efac": 0.5}]
    for n, layer in enumerate(layers):
        (tmp_path / f"{n}.json").write_text(json.dumps(layer))
    plain = power(cw.DataSet([one]))
    assert (
        power(cw.DataSet([one], noise=layers[0]))
        == power(cw.DataSet([one], noise=tmp_path / "0.json"))
        != plain
    )
    assert power(cw.DataSet([one], noise=layers)) == pytest.approx(4 * plain, rel=1e-12)


@pytest.mark.parametrize(
    "own, given, message",
    [
        ({"J1751-2857_efac": 2}, None, "J1751-2857_efac.*all for other pulsars"),
        (None, {"P0": [-13.5, 4]}, "P0"),
        (None, {"P0_efac": 1, "common_efac": 2}, "common_efac"),
        ({"dm_gp_log10_A": -13, "dm_gp_gamma": 2}, None, "looks like GHz"),
    ],
)
def test_noise_that_would_be_lost_or_misread_is_refused(own, given, message):
    with pytest.raises(ValueError, match=message):
        cw.DataSet([pulsar(noise=own, radio_mhz=np.linspace(1.2, 2.6, 80))], noise=given)


def test_a_gap_in_a_column_with_a_unit_is_no_measurement():
    column = pytest.importorskip("astropy.table").MaskedColumn
    with pytest.raises(ValueError, match=r"residuals_s\[3\] is nan"):
        cw.DataSet([pulsar(residuals_s=column(np.ones(80), mask=np.arange(80) == 3, unit="us"))])


def test_writing_removes_no_data_and_a_data_set_outlasts_its_folder(tmp_path):
    simulated = cw.simulate(out=tmp_path / "own")
    (tmp_path / "own/settings.ini").write_text("timing-model = quadratic\n")
    files = sorted((tmp_path / "own").iterdir())
    with pytest.raises(ValueError, match="holds other data"):
        cw.read(tmp_path / "own", exclude=simulated.names[0]).write(
            tmp_path / "own", overwrite=True
        )
    cw.simulate(pulsars=simulated.names[:3], out=tmp_path / "own", overwrite=True)
    assert sorted((tmp_path / "own").iterdir()) == files

    data = cw.DataSet([pulsar(design=np.ones((80, 1)))])
    data.write(tmp_path / "saved")
    copy = cw.read(tmp_path / "saved")
    (tmp_path / "saved/data_set.cwswarm").unlink()
    assert power(copy) == power(data)


def test_saved_settings_never_act_on_other_data(tmp_path):
    for n in range(2):
        cw.DataSet([pulsar(n)], noise={"gw_log10_A": -13 - n}).write(tmp_path / f"common{n}")
    with pytest.raises(ValueError, match="saved with other settings"):
        cw.read([tmp_path / "common0", tmp_path / "common1"])
    cw.DataSet([pulsar()], noise_terms="white").write(tmp_path / "white")
    cw.simulate(out=tmp_path / "tables")
    with pytest.raises(ValueError, match="its own noise_terms="):
        cw.read([tmp_path / "white", tmp_path / "tables"])


def test_the_config_of_data_in_memory_runs_only_with_those_data(cwswarm):
    data = cw.DataSet([pulsar()], noise={"P0_efac": 2})
    first = cw.Analysis(data, fmax="20nHz").calibrate(
        statistic="fp", realizations=3, out=cwswarm.folder / "a.h5"
    )
    with h5py.File(cwswarm.folder / "a.h5") as file:
        (cwswarm.folder / "again.ini").write_text(file.attrs["config"])
    again = ["calibrate", "--config=again.ini", "--out=b.h5"]
    assert "the data were in memory" in cwswarm.refuses(*again)
    data.write(cwswarm.folder / "saved")
    cwswarm(*again, "--data=saved")
    assert list(cw.open(cwswarm.folder / "b.h5")["results/fp/value"]) == list(
        first["results/fp/value"]
    )


def test_a_par_files_global_white_noise_acts_on_top_of_a_backends(tmp_path):
    one = pulsar()
    rows = zip(one.toas_s / DAY_S, one.residuals_s, one.errors_s, "AB" * 40)
    table = "".join(f"{t!s},{r!s},{e!s},{backend}\n" for t, r, e, backend in rows)
    (tmp_path / "J0440-3000.csv").write_text("mjd,residual_s,uncertainty_s,backend\n" + table)

    def with_lines(*lines):
        head = ["PSRJ J0440-3000", "RAJ 04:40:00", "DECJ -30:00:00"]
        (tmp_path / "J0440-3000.par").write_text("\n".join([*head, *lines]))
        return power(cw.read(tmp_path, uncertainties="raw"))

    both = with_lines("TNGlobalEF 1.5", "TNEF -f A 2", "TNGlobalEQ -7", "TNEQ -f A -7")
    alone = with_lines(
        "TNEF -f A 3", "TNEF -f B 1.5", f"TNEQ -f A {np.log10(2e-14) / 2}", "TNEQ -f B -7"
    )
    assert both == pytest.approx(alone, rel=1e-12)
