"""The noise models of published releases, and small inputs that each hold one of their traps."""

import json

import h5py
import numpy as np
import pytest
from noise_models import make_wideband_pulsar
from pulsar_files import unit_vector, write_feather

feather = pytest.importorskip("pyarrow.feather")

PPTA = ["--noise-preset", "ppta-dr3"]
STATED = "--noise-model=stated"


@pytest.mark.parametrize(
    ("folder", "options", "value", "frequency_nhz"),
    [
        ("band-ecorr", [], 16.4, 273.8),
        ("band-and-hf-noise", PPTA, 10.8, 323.2),
        ("negative-gamma", [], 11.8, 185.9),
        ("noise-replaces-white", [], 13.9, 210.2),
        ("sampler-keys", [], 11.8, 185.9),
        ("spec-ind", [], 11.8, 185.9),
    ],
)
def test_noise_alone_gives_no_source(cwswarm, shared, folder, options, value, frequency_nhz):
    files = [
        shared / "faults" / folder / "data",
        "--noise",
        shared / "faults" / folder / "noise.json",
    ]
    result = cwswarm.json(
        "search", *files, *options, STATED, "--statistic", "fp", "--common-amplitude", 0
    )
    assert result["results"]["fp"]["value"] == pytest.approx(value, abs=0.05)
    assert result["results"]["fp"]["frequency_hz"] * 1e9 == pytest.approx(frequency_nhz, abs=0.05)


def test_ppta_equals_the_reference(cwswarm, shared):
    data = shared / "data" / "ppta_dr3"
    rows = np.genfromtxt(
        shared / "reference" / "ppta_dr3.csv",
        delimiter=",",
        names=True,
        dtype=None,
        encoding="ascii",
    )
    assert len(rows) == 20
    for name, chi_square, frequency, power in rows[::3]:  # every pulsar and every frequency
        result = cwswarm.json(
            *("search", data / f"{name}.feather", "--noise", data / "noise", *PPTA, STATED),
            *("--common-amplitude", 2e-15, "--statistic", "fp", "--target-frequency", frequency),
        )
        assert result["results"]["fp"]["value"] == pytest.approx(power, rel=1e-3)
        assert result["account"]["pulsars"][0]["chi2_per_dof"] == pytest.approx(
            chi_square, abs=1e-4
        )


def write_pulsars_for(dictionary, folder):
    """A small stand-in for each pulsar of a dictionary, with the backends that its keys name."""
    backends = {}
    for key in dictionary:
        name, _, term = key.partition("_")
        if name[0] in "JB":
            backends.setdefault(name, [])
            backends[name] += [term.removesuffix("_efac")] * term.endswith("_efac")
    pulsar = make_wideband_pulsar(epochs=24)
    for name, systems in backends.items():
        flags = np.random.default_rng(1).permutation(
            np.resize(systems or ["x"], len(pulsar["toas"]))
        )
        place = unit_vector(
            np.radians(15 * int(name[1:3]) + int(name[3:5]) / 4), np.radians(int(name[5:8]))
        )
        own = {"name": name, "backend_flags": flags, "pos": place, "pos_t": place}
        write_feather(pulsar | own, folder / f"{name}.feather")
    return len(backends)


@pytest.mark.parametrize(
    ("path", "options", "pulsars"),
    [
        ("ppta_dr3/noise", PPTA, 32),
        ("noise_files/v1p1_all_dict.json", [], 68),
        ("noise_files/optstat_ml_gamma4p33.json", [], 67),
        ("noise_files/12p5yr_maxlike.json", [], 45),
        ("noise_files/group1_psr_noise.json", [], 33),
    ],
)
def test_every_key_of_every_pulsar_is_used(cwswarm, shared, path, options, pulsars):
    noise = shared / "data" / path
    files = sorted(noise.iterdir()) if noise.is_dir() else [noise]
    keys = [key for file in files for key in json.loads(file.read_text())]
    assert write_pulsars_for(keys, cwswarm.folder) == pulsars
    job = ["calibrate", "--data", ".", "--noise", noise, *options, "--fmax", "10nHz"]
    stderr = cwswarm(*job, "--out", "x.h5", "--check").stderr
    assert "left out" not in stderr and "no key" not in stderr and "no arrival time" not in stderr


def test_nanograv_has_no_source_at_11_nhz(cwswarm, shared):
    files = (shared / "data").glob("ng15_*/*.feather")
    result = cwswarm.json("search", *files, "--common-amplitude", 2.4e-15)
    assert len(result["pulsars"]) == 48
    assert "flipped" in result["account"]["notes"][0]
    for found in result["results"].values():
        assert abs(found["frequency_hz"] - 10.8e-9) > 5e-9


def test_epta_as_hdf5_with_all_its_flags_equals_feather(cwswarm, shared):
    noise = {}
    datasets = {"TOAs in seconds": "toas", "Residuals": "residuals"}
    datasets |= {"TOA uncertainties": "toaerrs", "Radio frequencies": "freqs"}
    (cwswarm.folder / "set").mkdir()
    for path in (shared / "data" / "epta_dr2").glob("*.feather"):
        table = feather.read_table(path)
        about = json.loads(table.schema.metadata[b"json"])
        noise |= about["noisedict"]
        design = [table[name] for name in table.column_names if name.startswith("Mmat_")]
        with h5py.File(cwswarm.folder / "set" / f"{path.stem}.hdf5", "w") as file:
            file["Name"] = about["name"]
            file["Pulsar sky position"] = about["pos"]
            file["Design matrix"] = np.column_stack(design)
            for dataset, column in datasets.items():
                file[dataset] = table[column].to_numpy()
            for name in table.column_names:
                if name.startswith("flags_"):
                    file[f"Flags/{name[6:]}"] = np.array(table[name].to_pylist(), dtype="S")
    (cwswarm.folder / "noise.json").write_text(json.dumps(noise))
    search = ["search", "--statistic", "earth,fp", "--fmax", "30nHz"]
    expected = cwswarm.json(*search, shared / "data" / "epta_dr2")["results"]
    assert cwswarm.json(*search, "set", "--noise", "noise.json")["results"] == expected
