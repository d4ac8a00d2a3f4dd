"""Chains of noise parameters, in the layouts that samplers write."""

import json
import pickle

import h5py
import numpy as np
import pytest
from results import datasets
from scipy.stats import chi2, kstest

SEARCH = ["--statistic", "fp", "--fmax", "15nHz", "--noise-draws", 6]
NAMES = ["J0437-4715_red_noise_gamma", "J0437-4715_red_noise_log10_A", "gw_log10_A"]
SAMPLES = np.random.default_rng(1).normal([3, -14, -14.5], 0.2, (80, 3))
KEPT = SAMPLES[20:]
WHOLE = np.column_stack([SAMPLES, np.ones((80, 4))])


@pytest.fixture(scope="module")
def data(module_cwswarm):
    sampling = [
        "--span",
        "12yr",
        "--cadence",
        "60d",
        "--pulsars",
        "J0437-4715,J1713+0747,J1909-3744",
    ]
    module_cwswarm("simulate", *sampling, "--common-amplitude", 3e-15, "--out", "data")
    return module_cwswarm.folder / "data"


def write_sampler_folder(folder, names=NAMES, rows=WHOLE, name="chain_1.txt"):
    (folder / "pars.txt").write_text("\n".join(names) + "\n")
    np.savetxt(folder / name, rows, delimiter="\t")
    return folder


def write_numpy(save, name, convert=np.asarray):
    def write(folder):
        (folder / "pars.txt").write_text("\r\n".join(NAMES))
        save(folder / name, convert(WHOLE))
        return folder / name

    return write


def write_core(folder):
    with h5py.File(folder / "a.core", "w") as file:
        file.create_dataset("params", data=[*NAMES, "lnpost"], dtype=h5py.string_dtype())
        file.create_dataset("chain", data=WHOLE[10:, :4], compression="gzip")
        file["metadata/burn"] = 10
    return folder / "a.core"


def write_feather(folder, constants=None, **more):
    import pyarrow
    import pyarrow.feather

    metadata = {"json": json.dumps({"noisedict": constants or {}})}
    table = pyarrow.table(dict(zip(NAMES, KEPT.T)) | more, metadata=metadata)
    pyarrow.feather.write_feather(table, str(folder / "a.feather"))
    return folder / "a.feather"


def write_data_frame(folder):
    flags = {"diverging": KEPT[:, 0] > 3, "label": ["a"] * 60, "__index_level_0__": range(60)}
    return write_feather(folder, **flags)


def write_with_index(folder):
    return write_sampler_folder(folder, rows=np.column_stack([range(80), WHOLE]))


def write_table(first_name, delimiter, mark):
    def write(folder):
        lines = [[first_name, *NAMES[::-1], "diverging"]]
        for k, row in enumerate(SAMPLES):
            lines.append([str(k), *(str(x).replace(".", mark) for x in row[::-1]), "False"])
        (folder / "a.csv").write_text("\n".join(map(delimiter.join, lines)))
        return folder / "a.csv"

    return write


def write_running_chain(folder):
    write_sampler_folder(folder, name="chain_1.0.txt")
    with open(folder / "chain_1.0.txt", "a") as file:
        file.write("3.1\t-14.")
    return folder / "pars.txt"


def fixed_search(cwswarm, data, row, **more):
    (cwswarm.folder / "fixed.json").write_text(json.dumps(dict(zip(NAMES, row)) | more))
    fixed = ("--noise", "fixed.json", "--noise-model", "stated")
    return cwswarm.json("search", data, *SEARCH[:4], *fixed)["results"]["fp"]["value"]


@pytest.mark.parametrize(
    "write",
    [
        write_sampler_folder,
        write_running_chain,
        write_numpy(np.save, "chain_1.npy"),
        write_numpy(np.save, "other.npy", lambda rows: np.asfortranarray(rows.astype(">f8"))),
        write_numpy(np.savez, "chain_1.npz"),
        write_numpy(np.savez_compressed, "chain_1.npz"),
        write_core,
        write_feather,
        write_data_frame,
        write_with_index,
        write_table("", ",", "."),
        write_table("Unnamed: 0", ";", ","),
    ],
)
def test_each_draw_is_the_search_with_that_rows_noise(cwswarm, data, write):
    cwswarm("search", data, *SEARCH, "--noise-chain", write(cwswarm.folder), "--out", "a.h5")
    stored = datasets(cwswarm.folder / "a.h5")
    assert stored["noise/drawn_common_amplitude"] == pytest.approx(10 ** KEPT[5::10, 2])
    assert stored["noise_draws/fp/value"][2] == pytest.approx(fixed_search(cwswarm, data, KEPT[25]))
    medians = np.sort(KEPT, 0)[30]
    assert stored["observed/fp/value"][0] == pytest.approx(fixed_search(cwswarm, data, medians))


def test_constants_are_used(cwswarm, data):
    constants = {"gw_gamma": 3.5, "J1713+0747_efac": 1.4}
    chain = write_feather(cwswarm.folder, constants)
    found = cwswarm.json("search", data, *SEARCH, "--noise-chain", chain)["results"]["fp"]["value"]
    assert found == pytest.approx(fixed_search(cwswarm, data, np.sort(KEPT, 0)[30], **constants))


def test_every_column_that_is_not_used_is_named(cwswarm, data):
    more = ["J1713+0747_efac", "J1909-3744_what", "gw_log10_rho_0", "B1937+21_efac", "nmodel"]
    rows = np.column_stack([SAMPLES, np.linspace([1] * 4 + [-0.4], [1.2] * 4 + [0.7], 80)])
    chain = write_sampler_folder(cwswarm.folder, NAMES + more, rows)
    done = cwswarm("search", data, *SEARCH, "--noise-chain", chain, "--common-amplitude", 1e-15)
    for name in [*more[:3], "2 models"]:
        assert name in done.stderr
    for name in ["B1937+21", "nmodel", "gives the common process: gw_log10_A"]:
        assert name in done.stdout


def test_an_index_and_a_flag_are_no_parameters(cwswarm, data):
    done = cwswarm("search", data, *SEARCH, "--noise-chain", write_data_frame(cwswarm.folder))
    assert "not noise, and are not used: __index_level_0__, diverging" in done.stdout
    assert "__index_level_0__" not in done.stderr


@pytest.mark.parametrize("value", ["#DIV/0!", "#N/A", "#SPILL!", "#WERT!", "#¡VALOR!", "####"])
@pytest.mark.parametrize(("row", "column"), [(0, 0), (40, 0), (79, 2)])
def test_a_spreadsheets_error_is_no_comment(cwswarm, data, value, row, column):
    cells = WHOLE.astype(str).tolist()
    cells[row][column] = value
    lines = ["#comment", *map("\t".join, cells), "# 1 2 3 4 5 6"]
    (write_sampler_folder(cwswarm.folder) / "chain_1.txt").write_text("\n".join(lines))
    said = cwswarm.refuses("search", data, *SEARCH, "--noise-chain", cwswarm.folder)
    assert f"chain_1.txt:{row + 2}: '{value}' is not a number" in said


def test_other_chains_in_the_folder_are_named(cwswarm, data):
    for name in ["chain_1.txt", "chain_1.0.txt", "chain_1.5.txt"]:
        write_sampler_folder(cwswarm.folder, name=name)
    done = cwswarm("search", data, *SEARCH, "--noise-chain", cwswarm.folder)
    assert "chain_1.txt is read, but its folder also holds chain_1.0.txt;" in done.stderr
    assert "chain_1.5.txt" in done.stdout


def test_realizations_take_the_draws_in_turn(cwswarm, data):
    """The medians are the loud draws', so 2Fp is chi-square in those and low in the quiet ones."""
    chain = write_sampler_folder(cwswarm.folder, ["gw_log10_A"], [[-17], [-13]])
    search = [
        "--target-frequency",
        2 / (74 * 60 * 86400),
        "--statistic",
        "fp",
        "--realizations",
        1000,
    ]
    noise = ["--noise-chain", chain, "--noise-burn-in", 0]
    cwswarm("calibrate", "--data", data, *search, *noise, "--out", "a.h5")
    values = datasets(cwswarm.folder / "a.h5")["results/fp/value"]
    assert kstest(values[1::2], chi2(6).cdf).pvalue > 1e-3
    assert values[::2].mean() < 0.1


def test_another_chain_does_not_resume(cwswarm, data):
    command = ["calibrate", "--data", data, *SEARCH, "--realizations", 4, "--out", "a.h5"]
    cwswarm(*command, "--noise-chain", write_sampler_folder(cwswarm.folder))
    cwswarm(*command, "--noise-chain", write_feather(cwswarm.folder))
    changed = write_sampler_folder(cwswarm.folder, rows=WHOLE * [1.01, *[1] * 6])
    assert "a.h5" in cwswarm.refuses(*command, "--noise-chain", changed)


@pytest.mark.parametrize(
    ("names", "rows", "message"),
    [
        (NAMES[:2], WHOLE, "7 columns and 2 names"),
        (NAMES, WHOLE[:4], "only 3 samples"),
        (NAMES, WHOLE * [1, 1, np.nan, 1, 1, 1, 1], "'gw_log10_A' is not a finite number"),
        (["a", "b", "c"], WHOLE, "varies no power law"),
        ([*NAMES[1:], "weights"], WHOLE, "do not count alike"),
        ([NAMES[0], *NAMES[:2]], WHOLE, "two columns named"),
    ],
)
def test_a_bad_chain_is_refused(cwswarm, data, names, rows, message):
    chain = write_sampler_folder(cwswarm.folder, names, rows)
    assert message in cwswarm.refuses("search", data, *SEARCH, "--noise-chain", chain)


def test_a_damaged_archive_is_refused(cwswarm, data):
    path = write_numpy(np.savez, "chain_1.npz")(cwswarm.folder)
    whole = path.read_bytes()
    for damaged in [whole[:900], whole[:900] + b"?" + whole[901:]]:
        path.write_bytes(damaged)
        assert "damaged" in cwswarm.refuses("search", data, *SEARCH, "--noise-chain", path)


def test_python_takes_arrays(cwswarm, data):
    cw = pytest.importorskip("cwswarm")
    expected = cwswarm.json("search", data, *SEARCH, "--noise-chain", write_feather(cwswarm.folder))
    analysis = cw.Analysis(data, fmax="15nHz", noise_draws=6, noise_chain=(NAMES, KEPT))
    searches = [pickle.loads(pickle.dumps(analysis)).search("fp")]
    for chain in [dict(zip(NAMES, KEPT.T)), np.rec.fromarrays(KEPT.T, names=NAMES)]:
        searches.append(
            cw.Analysis(data, fmax="15nHz").search("fp", noise_chain=chain, noise_draws=6)
        )
    for found in searches:
        assert found.noise_draws.median == expected["results"]["fp"]["noise_draws"]["median"]
    with pytest.raises(cw.InputError, match="the pair"):
        analysis.search("fp", noise_chain=KEPT)


def test_nanogravs_chain(cwswarm, shared):
    chain = shared / "data/ng12p5_chain"
    rows = np.load(chain / "chain_1.npz")["arr_0"]
    names = (chain / "pars.txt").read_text().split()
    few = ["--pulsars", "J1909-3744,J1713+0747,J1744-1134"]
    found = cwswarm.json("search", shared / "data/ng12p5", *few, *SEARCH, "--noise-chain", chain)
    median = np.median(rows[len(rows) // 4 :, names.index("gw_log10_A")])
    assert np.log10(found["noise"]["common_amplitude"]) == pytest.approx(median, abs=1e-3)


@pytest.mark.parametrize("options", [[], ["--timing-model", "astrometric"]])
def test_nanogravs_chain_loses_only_what_is_added(cwswarm, shared, options):
    chain = shared / "data/ng12p5_chain"
    rows = np.load(chain / "chain_1.npz")["arr_0"][::3]
    added = ["gw_hd_log10_A", "J1909-3744_chrom_gp_gamma", "J1909-3744_chrom_gp_log10_A"]
    priors = np.random.default_rng(2).uniform([-18, 0, -20], [-14, 7, -11], (len(rows), 3))
    names = added + (chain / "pars.txt").read_text().split()
    both = write_sampler_folder(cwswarm.folder, names, np.column_stack([priors, rows]))
    command = ["search", shared / "data/ng12p5", *SEARCH, *options, "--check", "--noise-chain"]
    assert "dropped:" not in cwswarm(*command, chain).stderr
    dropped = cwswarm(*command, both).stderr.split("dropped: ")[1].splitlines()[0]
    assert sorted(dropped.split(", ")) == sorted(added)
