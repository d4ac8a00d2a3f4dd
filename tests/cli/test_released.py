"""What versions 1.0 and 1.1 stored opens whole, reports the same numbers, and resumes.

Nothing here has a tolerance. Bits depend on the instruction set and on the maths libraries, so
comparisons with a release's own arithmetic skip on a machine that rounds differently.
tests/fixtures/write_released.py says how the files were made.
"""

import json
import re
import shutil

import h5py
import numpy as np
import pytest
from engine_tools import finished_jobs
from released_files import RELEASED, VERSIONS, copy_release, recorded_command, row_digests, rows
from results import datasets

# Sentences for people, which may be reworded.
PROSE = {"notices", "notes", "warnings"}
# A file's own bookkeeping, which a table in Python does not show.
BOOKKEEPING = ("campaign/", "checksums/", "chunks/", "jobs/done")
# Campaigns on an --array with no sampler in them, which every later version must resume.
MUST_RESUME = {
    "1.0": ["roc", "survey", "limit"],
    "1.1": ["calibrate", "kept", "weighted", "localize", "roc", "reused_null", "survey", "limit"],
}


def lines_of(name):
    for version in VERSIONS:
        for line in (RELEASED / version / name).read_text().splitlines():
            yield version, json.loads(line)


PRINTED = {(version, one["command"]): one["printed"] for version, one in lines_of("printed.jsonl")}
RESUMED = {(version, one["file"]): one["rows"] for version, one in lines_of("resumed.jsonl")}
FILES = [
    (version, path.name.removesuffix(".xz"))
    for version in VERSIONS
    for path in sorted((RELEASED / version).glob("*.h5*"))
]


def commands(word):
    return [key for key in PRINTED if key[1].startswith(word)]


def differences(new, old, path=""):
    """Keys may be added, but none may be lost or change its value."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, part in old.items():
            if key not in new:
                yield f"{path}/{key} is lost"
            elif key not in PROSE:
                yield from differences(new[key], part, f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for n, (new_part, old_part) in enumerate(zip(new, old)):
            yield from differences(new_part, old_part, f"{path}/{n}")
    elif new != old:
        yield f"{path} is {new!r}, not {old!r}"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Each release's files, unpacked. Tests must not change them."""
    return {one: copy_release(one, tmp_path_factory.mktemp("released")) for one in VERSIONS}


@pytest.fixture
def released(cwswarm, folders, version):
    """The program, in a copy of one release's folder."""
    shutil.copytree(folders[version], cwswarm.folder, dirs_exist_ok=True)
    return cwswarm


@pytest.fixture(scope="module")
def rounds_as_released(module_cwswarm, folders):
    words = ["calibrate", "--realizations", 1, "--simd", "AVX2", "--out", "probe.h5"]
    done = module_cwswarm(*words, status=None)
    if done.returncode == 2 and "AVX2" in done.stderr:
        return False
    with (
        h5py.File(module_cwswarm.folder / "probe.h5") as ours,
        h5py.File(folders["1.1"] / "calibrate.h5") as theirs,
    ):
        return ours.attrs["arithmetic"] == theirs.attrs["arithmetic"]


@pytest.fixture
def same_rounding(rounds_as_released):
    if not rounds_as_released:
        pytest.skip("this machine lacks AVX2, or rounds unlike the one that wrote the files")


def test_the_comparison_notices_a_last_bit_a_lost_key_and_a_missing_number():
    before = {"peaks": [{"ra_rad": 1.0, "h0": 1e-15, "area": None, "name": "a"}]}
    assert not list(differences({"peaks": [before["peaks"][0] | {"new": 0}], "d": 1}, before))
    after = {"peaks": [{"ra_rad": np.nextafter(1, 2), "h0": None, "area": 0.0}]}
    assert len(list(differences(after, before))) == 4


@pytest.mark.parametrize(("version", "name"), FILES)
def test_a_file_opens_with_the_bits_of_every_dataset(folders, version, name):
    package = pytest.importorskip("cwswarm")
    path = folders[version] / name
    table, stored, by_job = package.open(path), datasets(path), rows(path)
    assert table.finished == finished_jobs(path)
    for dataset, values in stored.items():
        if dataset.startswith(BOOKKEEPING):
            continue
        expected = values[stored["jobs/done"] == 1] if dataset in by_job else values
        if expected.dtype == object:
            assert list(table[dataset]) == [text.decode() for text in expected], dataset
        else:
            assert table[dataset].shape == expected.shape, dataset
            assert table[dataset].tobytes() == expected.tobytes(), dataset


@pytest.mark.parametrize(("version", "command"), commands("report"))
def test_a_file_reports_the_same_numbers(released, same_rounding, version, command):
    assert not list(differences(released.json(*command.split()), PRINTED[version, command]))


@pytest.mark.parametrize(("version", "command"), commands("plot"))
def test_a_file_has_every_figure_that_it_had(released, version, command):
    assert set(released.json(*command.split())["files"]) >= set(PRINTED[version, command]["files"])


@pytest.mark.parametrize(("version", "command"), commands("search"))
def test_a_stored_data_set_gives_the_same_maxima(released, same_rounding, version, command):
    found = released.json(*command.split(), "--noise-model", "stated", "--simd", "AVX2")
    for key in ["pulsars", "first_epoch_mjd", "span_s", "timing_model", "results"]:
        assert not list(differences(found[key], PRINTED[version, command][key], key))


@pytest.mark.parametrize("version", VERSIONS)
def test_shards_merge_into_their_own_rows(released):
    released("merge", "shard1.h5", "shard2.h5", "--out", "merged.h5")
    merged = rows(released.folder / "merged.h5")
    assert merged["jobs/done"].all()
    for name in ["shard1.h5", "shard2.h5"]:
        shard = rows(released.folder / name)
        for dataset, values in shard.items():
            assert merged[dataset][shard["jobs/realization"]].tobytes() == values.tobytes(), dataset


@pytest.mark.parametrize(("version", "name"), RESUMED)
def test_an_unfinished_file_resumes_or_is_refused_untouched(
    released, rounds_as_released, version, name
):
    path = released.folder / name
    campaign = path.stem.removeprefix("unfinished_")
    command, before, stored_bytes = recorded_command(path), rows(path), path.read_bytes()
    assert 0 < finished_jobs(path) < released.json("report", name)["jobs"]
    done = released(*command, status=None)
    if done.returncode != 0:
        assert campaign not in MUST_RESUME[version], done.stderr
        assert done.returncode == 2, done.stderr
        assert re.search(f"cwswarm: error: .*{name}", done.stderr, re.DOTALL)
        assert path.read_bytes() == stored_bytes
        return

    after = rows(path)
    assert after.keys() == before.keys()
    assert after["jobs/done"].all()
    by_job = after.keys() - {"chunks/done"}
    # A finished file of --keep-above has dropped its unused rows.
    was_done = before["jobs/done"][: len(after["jobs/done"])] == 1
    for one in by_job:
        assert after[one][was_done].tobytes() == before[one][before["jobs/done"] == 1].tobytes()

    if campaign in [*MUST_RESUME[version], "evolving"]:
        with h5py.File(path) as file:
            simd = file.attrs["simd"].split(",")[-1]
        released(*["whole.h5" if word == name else word for word in command], "--simd", simd)
        whole = rows(released.folder / "whole.h5")
        for one in by_job:
            assert after[one][~was_done].tobytes() == whole[one][~was_done].tobytes(), one

    if not rounds_as_released:
        pytest.skip("it resumed, but this machine cannot repeat the release's bits")
    # Equal bits show that old and new rows mean the same. Only the maximum over evolving binaries
    # may be reached by other arithmetic.
    digests = row_digests(path)
    changed = [one for one, digest in RESUMED[version, name].items() if digests[one] != digest]
    assert not [one for one in changed if not one.startswith("results/evolving/")]
