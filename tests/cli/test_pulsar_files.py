"""Feather files from pyarrow and HDF5 files from h5py, with the traps of the real ones."""

import json
import pickle
import struct

import h5py
import numpy as np
import pytest
from pulsar_files import (
    dense_power,
    fourier_basis,
    make_pulsar,
    unit_vector,
    write_feather,
    write_hdf5,
)

pyarrow = pytest.importorskip("pyarrow")

FREQUENCY = 7e-9
ONE_BIN = ["--statistic", "fp", "--target-frequency", FREQUENCY, "--noise-model", "stated"]


def power(cwswarm, *arguments):
    return cwswarm.json("search", *arguments, *ONE_BIN)["results"]["fp"]["value"]


@pytest.fixture
def pulsar():
    return make_pulsar("J0001+0001", seed=1)


@pytest.mark.parametrize("compression", ["lz4", "zstd", "uncompressed"])
@pytest.mark.parametrize("chunksize", [None, 7])
def test_every_compression_and_batching_gives_the_dense_result(
    cwswarm, pulsar, compression, chunksize
):
    write_feather(
        pulsar, cwswarm.folder / "no-extension", compression=compression, chunksize=chunksize
    )
    assert power(cwswarm, "no-extension") == pytest.approx(dense_power(pulsar, FREQUENCY), rel=1e-7)


def test_long_columns_span_several_lz4_blocks(cwswarm):
    pulsar = make_pulsar("A", seed=2, rows=40000)
    write_feather(pulsar, cwswarm.folder / "lz4")
    write_feather(pulsar, cwswarm.folder / "plain", compression="uncompressed")
    assert power(cwswarm, "lz4") == power(cwswarm, "plain")


@pytest.mark.parametrize("kind", ["dictionary", "large"])
def test_columns_of_other_types_are_stepped_over(cwswarm, pulsar, kind):
    rows = len(pulsar["toas"])
    flags = pulsar["backend_flags"]
    others = {
        "nothing": pyarrow.nulls(rows),
        "lists": [[1.0, None]] * rows,
        "records": [{"a": True, "b": ["x"]}] * rows,
        "views": pyarrow.array(["longer than twelve bytes"] * rows, pyarrow.string_view()),
        "categories": pyarrow.array(["x"] * rows).dictionary_encode(),
        "freqs": pulsar["freqs"].astype(np.float32),
        "backend_flags": pyarrow.array(flags).dictionary_encode()
        if kind == "dictionary"
        else pyarrow.array(flags, pyarrow.large_string()),
    }
    write_feather(pulsar, cwswarm.folder / "a", others, chunksize=32)
    assert power(cwswarm, "a") == pytest.approx(dense_power(pulsar, FREQUENCY), rel=1e-7)


@pytest.mark.parametrize("compression", ["zstd", "uncompressed"])
@pytest.mark.parametrize("categories", [False, True])
def test_the_string_views_of_polars_name_the_backends(cwswarm, pulsar, compression, categories):
    long_name = "Rcvr1_2_GUPPI_too_long_to_be_inline"
    pulsar["noisedict"][f"{pulsar['name']}_{long_name}_efac"] = 1.5
    flags = pulsar["backend_flags"][:80] + [long_name] * 10
    column = pyarrow.array(flags, pyarrow.string_view())
    if categories:
        names, indices = np.unique(flags, return_inverse=True)
        names = pyarrow.array(names.tolist(), pyarrow.string_view())
        column = pyarrow.DictionaryArray.from_arrays(indices.astype(np.uint32), names)
    others = {"before": pyarrow.array([long_name[::-1]] * 90, pyarrow.string_view())}
    others["backend_flags"] = column
    write_feather(pulsar, cwswarm.folder / "a", others, chunksize=32, compression=compression)
    assert power(cwswarm, "a") == pytest.approx(dense_power(pulsar, FREQUENCY), rel=1e-7)


def test_a_null_residual_is_refused_with_its_row(cwswarm, pulsar):
    holed = pyarrow.array(pulsar["residuals"], mask=np.arange(90) == 41)
    write_feather(pulsar, cwswarm.folder / "a", {"residuals": holed})
    assert "residual in row 42" in cwswarm.refuses("search", "a", *ONE_BIN)


def test_truncated_and_lying_files_are_refused(cwswarm, pulsar):
    path = cwswarm.folder / "a.feather"
    write_feather(pulsar, path)
    whole = path.read_bytes()
    damaged = [whole[:size] for size in (0, 8, len(whole) // 2, len(whole) - 1)]
    damaged.append(whole[:-10] + struct.pack("<i", 2**31 - 1) + whole[-6:])
    damaged.append(whole[:500] + whole[1500:])
    for truth, lie in [(90, 9_000_000), (90, 2**60), (90, -1), (8 * 90, 2**40)]:
        damaged.append(whole.replace(struct.pack("<q", truth), struct.pack("<q", lie)))
    for content in damaged:
        path.write_bytes(content)
        assert "a.feather" in cwswarm.refuses("search", path, *ONE_BIN)


def test_hdf5_with_a_noise_file_equals_feather(cwswarm, pulsar):
    pulsar["noisedict"] |= {"J0001+0001_red_noise_log10_A": -13.5, "J0001+0001_red_noise_gamma": 3}
    write_feather(pulsar, cwswarm.folder / "a.feather")
    write_hdf5(pulsar, cwswarm.folder / "a.h5", residual_unit=("us", 1e-6))
    (cwswarm.folder / "noise.json").write_text(json.dumps(pulsar["noisedict"]))
    expected = dense_power(pulsar, FREQUENCY, fourier_basis(pulsar, -13.5, 3, 30))
    assert power(cwswarm, "a.feather") == pytest.approx(expected, rel=1e-7)
    assert power(cwswarm, "a.h5", "--noise", "noise.json") == pytest.approx(expected, rel=1e-7)
    assert "no noise model" in cwswarm("search", "a.h5", *ONE_BIN).stderr


def test_damaged_hdf5_is_refused(cwswarm, pulsar):
    path = cwswarm.folder / "a.h5"
    for shape in [(89,), (9_000_000,), (2**40,)]:
        write_hdf5(pulsar, path)
        with h5py.File(path, "a") as file:
            del file["Residuals"]
            file.create_dataset("Residuals", shape, "f8", chunks=(8,))[0] = 0
        assert "a.h5" in cwswarm.refuses("search", path, *ONE_BIN)
    path.write_bytes(path.read_bytes()[:3000])
    assert "truncated" in cwswarm.refuses("search", path, *ONE_BIN)


@pytest.mark.parametrize("unit", ["enterprise", "TempoNest"])
def test_the_likelihood_tells_the_dm_units_apart(cwswarm, pulsar, unit):
    scale = np.sqrt(12) * np.pi / (1400**2 * 2.41e-4) if unit == "TempoNest" else 1
    basis = fourier_basis(pulsar, -13, 2, 20) * (1400 / pulsar["freqs"][:, None]) ** 2
    pulsar["residuals"] += basis @ np.random.default_rng(3).normal(size=40)
    terms = {"log10_A": -13 - np.log10(scale), "gamma": 2, "components": 20}
    pulsar["noisedict"] |= {f"J0001+0001_dm_gp_{key}": value for key, value in terms.items()}
    write_feather(pulsar, cwswarm.folder / "a")
    result = cwswarm.json("search", "a", *ONE_BIN)
    assert f"taken in {unit}'s unit" in result["account"]["notes"][0]
    expected = pytest.approx(dense_power(pulsar, FREQUENCY, basis), rel=1e-6)
    assert result["results"]["fp"]["value"] == expected
    assert power(cwswarm, "a", "--dm-unit", "temponest" if scale == 1 else "enterprise") != expected


def test_a_negative_gamma_is_warned_of_and_can_be_flipped(cwswarm, pulsar):
    pulsar["noisedict"] |= {"J0001+0001_red_noise_log10_A": -13.5, "J0001+0001_red_noise_gamma": -3}
    write_feather(pulsar, cwswarm.folder / "a")
    assert "negative gamma" in cwswarm("search", "a", *ONE_BIN).stderr
    for switch, gamma in [("keep", -3), ("flip", 3)]:
        expected = dense_power(pulsar, FREQUENCY, fourier_basis(pulsar, -13.5, gamma, 30))
        assert power(cwswarm, "a", "--negative-gamma", switch) == pytest.approx(expected, rel=1e-7)


def test_the_common_process_lies_on_the_whole_span(cwswarm, pulsar):
    later = make_pulsar("B", seed=4)
    later["toas"] += 1e8
    write_feather(pulsar, cwswarm.folder / "a")
    write_feather(later, cwswarm.folder / "b")
    span = later["toas"].max() - pulsar["toas"].min()
    expected = sum(
        dense_power(one, FREQUENCY, fourier_basis(one, -14, 13 / 3, 30, span))
        for one in (pulsar, later)
    )
    assert power(cwswarm, "a", "b", "--common-amplitude", 1e-14) == pytest.approx(
        expected, rel=1e-7
    )


def test_positions_and_distances_are_taken_from_what_is_right(cwswarm, pulsar):
    pulsar |= {
        "name": "B1855+09",
        "noisedict": {},
        "pos": unit_vector(4.9534, 0.1685),
        "pos_t": unit_vector(4.96375, 0.16967),
    }
    files = {"a": pulsar | {"pdist": [1, 0.2]}, "b": make_pulsar("K", 5) | {"pdist": 1.0}}
    for name, one in files.items():
        write_feather(one, cwswarm.folder / name)
    cwswarm("calibrate", "--data", *files, *ONE_BIN, "--realizations", 1, "--out", "out.h5")
    with h5py.File(cwswarm.folder / "out.h5") as file:
        assert file["array/ra_rad"][0] == pytest.approx(4.96375)
        np.testing.assert_array_equal(file["array/distance_kpc"], [np.nan, 1])

    write_feather(pulsar | {"name": "J1857+0943", "pos": pulsar["pos_t"]}, cwswarm.folder / "c")
    assert "same pulsar" in cwswarm.refuses("search", "a", "c", *ONE_BIN)
    assert cwswarm.json("search", "a", "c", "--exclude", "B1855+09", *ONE_BIN)["pulsars"] == [
        "J1857+0943"
    ]


def test_arrival_times_and_pickles_are_sent_to_enterprise(cwswarm):
    (cwswarm.folder / "a").write_text("FORMAT 1\nx.ar 1400 53000.1 1.0 ao\n")
    (cwswarm.folder / "b").write_bytes(pickle.dumps([1]))
    for name in "ab":
        assert "to_feather" in cwswarm.refuses("search", name)


def test_a_misfitting_noise_model_is_warned_of(cwswarm, pulsar):
    write_feather(pulsar, cwswarm.folder / "a")
    assert "far from 1" not in cwswarm("search", "a", *ONE_BIN).stderr
    assert "far from 1" in cwswarm("search", "a", "--noise-terms", "red", *ONE_BIN).stderr


def test_campaigns_follow_the_content_and_not_the_ranks_or_the_path(cwswarm):
    pulsars = [make_pulsar(f"P{j}", seed=j) for j in range(4)]
    (cwswarm.folder / "set").mkdir()
    for one in pulsars:
        one["noisedict"] |= {"dm_gp_log10_A": -13, "dm_gp_gamma": 2}
        write_feather(one, cwswarm.folder / "set" / one["name"])
    job = ["calibrate", "--fmax", "40nHz", "--realizations", 6, "--data"]
    values = []
    for ranks in (None, 3):
        cwswarm(*job, "set", "--out", f"{ranks}.h5", ranks=ranks)
        with h5py.File(cwswarm.folder / f"{ranks}.h5") as file:
            values.append(file["results/full/value"][:].tobytes())
    assert values[0] == values[1]

    moved = (cwswarm.folder / "set").rename(cwswarm.folder / "moved")
    cwswarm(*job, moved, "--out", "3.h5")
    pulsars[2]["toaerrs"][0] *= 1.001
    write_feather(pulsars[2], moved / "P2")
    assert "--data" in cwswarm.refuses(*job, moved, "--out", "3.h5")
