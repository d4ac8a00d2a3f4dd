"""Uses an installed wheel after importing the modules named, in that order.

.ci/check-wheel runs it beside mpi.h5 and command.h5, which hold the same calibration.
"""

import importlib
import re
import sys
from pathlib import Path

# All that a manylinux wheel may expect of a system.
OF_ANY_SYSTEM = r"(ld-linux.*|lib(c|m|mvec|dl|rt|z|pthread|resolv|util|gcc_s|stdc\+\+|expat))\.so.*"


def system_libraries():
    mapped = {Path(line.split()[-1]) for line in Path("/proc/self/maps").read_text().splitlines()}
    return {path.name for path in mapped if ".so" in path.name and sys.prefix not in str(path)}


modules = {}
for name in sys.argv[1:]:
    before = system_libraries()
    modules[name] = importlib.import_module(name)
    if name == "cwswarm":
        added = system_libraries() - before
        assert all(re.fullmatch(OF_ANY_SYSTEM, library) for library in added), added
cwswarm = modules["cwswarm"]

best = cwswarm.Analysis(cwswarm.simulate(snr=12)).search("marginal", sky_map="map.fits")
assert abs(modules["healpy"].read_map("map.fits").sum() - 1) < 1e-3
best.plot().savefig("map.png")

null = cwswarm.Analysis(array="ipta12").calibrate(realizations=200, out="own.h5", overwrite=True)
for file in ["mpi.h5", "command.h5", "own.h5"]:
    with modules["h5py"].File(file) as stored:
        assert (stored["results/full/value"][()] == null["results/full/value"]).all(), file
