"""Times one PPTA DR3 pulsar under its whole noise model, with its arrival times repeated.

Usage: python3 benchmarks/overlapping_ecorr.py PULSAR.feather NOISE_FOLDER. It needs pyarrow.
"""

import sys
import tempfile

import pyarrow
import pyarrow.compute
import pyarrow.feather
from real_data import measure

OPTIONS = [
    "--white-noise",
    "file",
    "--red-noise",
    "file",
    "--noise-preset",
    "ppta-dr3",
    "--common-amplitude",
    "2e-15",
    "--statistic",
    "fp",
]


def main(pulsar: str, noise: str) -> None:
    table = pyarrow.feather.read_table(pulsar)
    place = table.column_names.index("toas")
    for copies in [1, 3, 10]:
        # Two hours apart, so that each copy has epochs of its own.
        times = [pyarrow.compute.add(table["toas"], 7200.0 * k) for k in range(copies)]
        longer = pyarrow.concat_tables(table.set_column(place, "toas", one) for one in times)
        with tempfile.NamedTemporaryFile(suffix=".feather") as file:
            pyarrow.feather.write_feather(longer, file.name)
            cost = measure(1, "search", file.name, "--noise", noise, *OPTIONS)
        print(f"{longer.num_rows:6} arrival times {cost}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
