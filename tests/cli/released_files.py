"""The files that releases have stored, for their tests and for the script that writes them."""

import hashlib
import lzma
import shlex
import shutil
from pathlib import Path

import h5py
from engine_tools import datasets

RELEASED = Path(__file__).resolve().parents[1] / "fixtures" / "released"
VERSIONS = ["1.0", "1.1"]


def copy_release(version, folder):
    """Puts a release's files into the folder, beside the inputs that they were made from."""
    shutil.copytree(RELEASED, folder, ignore=shutil.ignore_patterns(*VERSIONS), dirs_exist_ok=True)
    shutil.copytree(RELEASED / version, folder, dirs_exist_ok=True)
    for packed in folder.glob("*.xz"):
        packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
    return folder


def recorded_command(path):
    """The words that wrote a file, without those that stopped it or chose its instruction set."""
    with h5py.File(path) as file:
        words = shlex.split(file.attrs["command"])[1:]
    for option in {"--max-time", "--simd"} & set(words):
        del words[words.index(option) : words.index(option) + 2]
    return [word for word in words if word != "--json"]


def rows(path):
    return datasets(path, ("jobs", "chunks", "truth", "results", "runs"))


def row_digests(path):
    return {
        name: hashlib.sha256(values.tobytes()).hexdigest()[:16]
        for name, values in rows(path).items()
    }
