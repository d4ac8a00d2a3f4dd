"""What commit 9099648 printed and wrote, from tests/fixtures/write_released.py, still holds.

Bits depend on the instruction set and on libm, so numbers are compared to a tolerance here.
scripts/compare-release compares with a build of that commit.
"""

import copy
import json
import math
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from engine_tools import datasets, finished_jobs

RELEASED = Path(__file__).resolve().parents[1] / "fixtures" / "released"
ENTRIES = map(json.loads, (RELEASED / "printed.jsonl").read_text().splitlines())
PRINTED = {entry["command"]: entry["printed"] for entry in ENTRIES}
UNFINISHED = [command for command in PRINTED if "--out unfinished_" in command]
STORED = [c for c in PRINTED if "--out" in c and (RELEASED / c.split()[-1]).exists()]
FINISHED = [command for command in STORED if command not in UNFINISHED]
OTHERS = [command for command in PRINTED if command not in STORED]

# Sentences for people, lists of what is supported, and defaults that have been corrected.
MAY_CHANGE = {"notices", "notes", "warnings", "version", "simd", "noise-terms", "negative-gamma"}
# The search stops where the value is flat, so the parameters repeat less well than the value does.
RELATIVE, ANGLE_RAD = 2e-3, 0.02
# A sky map is a Monte Carlo estimate, which another instruction set draws afresh.
MAP_AREA, MAP_LEVEL = 0.3, 0.1
# For the five pulsars of data/, the log of the 50% area scatters by 0.24 over 80 seeds of the
# release. Two draws then lie within a factor of 2.5, at 2.7 standard deviations.
SMALL_MAP_CORE = 1 - 1 / 2.5
# A later search may find a higher point, or another one whose value is equal to this share.
EQUAL_HEIGHT = 1e-5
# Lesser peaks and arrays without one pulsar have rival maxima, so only the height is held.
RIVAL_HEIGHT = re.compile(r"/(peaks|leave_one_out)/[^/]+/value\b")
RIVAL_POSITION = re.compile(r"/(peaks|leave_one_out)/[^/]+/(ra|dec)_rad")
# A sky profile has few starts at each position, and every version misses at some.
PROFILE_MISSES = 0.002
# Parts of a fit that are nearly zero, and so move by more than RELATIVE along its flat top.
SHARE_SLACK, BIAS_SLACK_PC = 5e-4, 5e-6


def profile_differences(new, old, path):
    change = np.array(new) / np.array(old) - 1
    lower, higher = np.sum(change < -RELATIVE), np.sum(change > RELATIVE)
    if lower > min(higher, PROFILE_MISSES * len(old)) or not np.all(np.isfinite(change)):
        yield f"{path} is lower at {lower} positions, and higher at {higher}"


def differences(new, old, path=""):
    """Keys may be added, but none may be lost or change its value."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, part in old.items():
            if key not in new:
                yield f"{path}/{key} is lost"
            elif key not in MAY_CHANGE:
                yield from differences(new[key], part, f"{path}/{key}")
    elif re.fullmatch("/sky_profile/(full|marginal)/value/values", path):
        yield from profile_differences(new, old, path)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for n, (new_part, old_part) in enumerate(zip(new, old)):
            yield from differences(new_part, old_part, f"{path}/{n}")
    elif isinstance(old, float) and RIVAL_HEIGHT.search(path):
        if not new >= old - EQUAL_HEIGHT * abs(old):
            yield f"{path} is {new}, below {old}"
    elif isinstance(old, float) and isinstance(new, int | float):
        slack = ANGLE_RAD if "_rad" in path or "cos_" in path else 0
        slack = math.degrees(ANGLE_RAD) if "_deg" in path else slack
        slack = math.inf if RIVAL_POSITION.search(path) else slack
        slack = SHARE_SLACK if "/pulsar_shares/" in path else slack
        slack = BIAS_SLACK_PC if path.endswith("_bias_pc") else slack
        slack = MAP_LEVEL if "credible_level" in path else slack
        relative = MAP_AREA if "area_" in path else RELATIVE
        relative = SMALL_MAP_CORE if path == "/sky_map/area_50_deg2" else relative
        same = math.isclose(new, old, rel_tol=relative, abs_tol=slack)
        if not same and not (math.isnan(new) and math.isnan(old)):
            yield f"{path} is {new}, not {old}"
    elif new != old:
        yield f"{path} is {new!r}, not {old!r}"


def contents(path):
    """Every dataset's type and units, and its values unless they are a list that may grow."""
    found = {}

    def visit(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = {"type": item.dtype.str, "units": item.attrs["units"]}
            if not name.startswith(("campaign/", "sky_map/")):
                found[name]["values"] = item[()].tolist()

    with h5py.File(path) as file:
        file.visititems(visit)
        return found | {"attributes": dict.fromkeys(file.attrs)}


def take_coverage_from_levels(printed, expected, rows):
    """A level that is drawn afresh may cross a threshold. The levels are compared in the file."""
    for statistic in ("marginal", "earth"):
        levels = rows[f"results/{statistic}/credible_level"]
        new, before = (
            one["cases"][0]["statistics"][statistic]["sky_maps"]["coverage"]
            for one in (printed, expected)
        )
        for point, old_point in zip(new, before):
            count = int(np.sum(levels <= point["credibility"]))
            if count != old_point["holds_truth"]["count"]:
                old_point["holds_truth"] = {"count": count, "share": count / len(levels)}


def has_higher_maxima(rows, released):
    """No maximum may be lower than in that file. A higher one lies elsewhere on the sky."""
    if not released.exists():
        return False
    gain = rows["results/marginal/value"] / datasets(released)["results/marginal/value"] - 1
    assert np.all(gain >= -EQUAL_HEIGHT)
    return bool(np.any(gain > EQUAL_HEIGHT))


@pytest.fixture
def old(cwswarm):
    """The program, in a copy of the released folder."""
    shutil.copytree(RELEASED, cwswarm.folder, dirs_exist_ok=True)
    return cwswarm


def test_the_comparison_notices_a_lost_key_and_a_changed_number():
    before = {"a": [1.0, {"b": "text", "h0": 1e-15}]}
    assert not list(differences({"a": [1.0, {"b": "text", "h0": 1e-15, "c": 0}], "d": 1}, before))
    assert len(list(differences({"a": [1.01, {"h0": 2e-15}]}, before))) == 3


def test_a_lesser_peak_may_move_and_rise_but_not_fall():
    before = {"peaks": [{"value": 40.0, "ra_rad": 1.0, "frequency_hz": 1e-8}]}
    higher = {"peaks": [{"value": 41.0, "ra_rad": 2.0, "frequency_hz": 1e-8}]}
    lower = {"peaks": [{"value": 39.99, "ra_rad": 1.0, "frequency_hz": 2e-8}]}
    assert not list(differences(higher, before))
    assert len(list(differences(lower, before))) == 2


@pytest.mark.parametrize("command", OTHERS)
def test_a_command_prints_what_it_did(old, command):
    if command.startswith("search simulated"):
        old(*OTHERS[0].split())
    assert not list(differences(old.json(*command.split()), PRINTED[command]))


@pytest.mark.parametrize("command", FINISHED)
def test_a_command_writes_what_it_did(old, command):
    name = command.split()[-1]
    (old.folder / name).unlink()
    printed = old.json(*command.split())
    expected = copy.deepcopy(PRINTED[command])
    if "--sky-maps" in command:
        take_coverage_from_levels(printed, expected, datasets(old.folder / name))
    assert not list(differences(printed, expected))
    assert not list(differences(contents(old.folder / name), contents(RELEASED / name)))


@pytest.mark.parametrize("command", UNFINISHED)
def test_an_unfinished_file_resumes_under_the_same_command(old, command):
    path = old.folder / command.split()[-1]
    before, counted = datasets(path), finished_jobs(path)
    assert 0 < counted < len(before["jobs/done"])
    found = list(differences(old.json(*command.split()), PRINTED[command]))
    after, done = datasets(path), before["jobs/done"] == 1
    if has_higher_maxima(after, RELEASED / path.name.replace("unfinished", "resumed")):
        found = [one for one in found if "/statistics/marginal/" not in one or "is lost" in one]
    assert not found
    assert np.all(after["jobs/done"] == 1)
    for name, values in before.items():
        assert after[name][done].tobytes() == values[done].tobytes(), name
    with h5py.File(path) as file:
        versions = np.bytes_(file.attrs["version"]).decode().split(",")
    assert [version.strip() for version in versions] == [
        "1.0.0",
        old("--version").stdout.split()[1],
    ]
