"""Uses an installed wheel after importing the modules named, in that order.

.ci/check-wheel runs it beside mpi.h5 and command.h5, which hold the same calibration.
"""

import importlib
import re
import subprocess
import sys
from pathlib import Path

# All that a manylinux wheel may expect of a system.
OF_ANY_SYSTEM = r"(ld-linux.*|lib(c|m|mvec|dl|rt|z|pthread|resolv|util|gcc_s|stdc\+\+))\.so.*"

modules = {name: importlib.import_module(name) for name in sys.argv[1:]}
cwswarm = modules["cwswarm"]

package = Path(cwswarm.__file__).parent
for binary in [*package.glob("_core*.so"), package / "bin/cwswarm"]:
    needed = re.findall(r"(\S+) => (\S+)", subprocess.check_output(["ldd", binary], text=True))
    outside = [name for name, path in needed if not path.startswith(sys.prefix)]
    assert needed and all(re.fullmatch(OF_ANY_SYSTEM, name) for name in outside), outside

best = cwswarm.Analysis(cwswarm.simulate(snr=12)).search("marginal", sky_map="map.fits")
assert abs(modules["healpy"].read_map("map.fits").sum() - 1) < 1e-3
best.plot().savefig("map.png")

null = cwswarm.Analysis(array="ipta12").calibrate(realizations=200, out="own.h5", overwrite=True)
for file in ["mpi.h5", "command.h5", "own.h5"]:
    with modules["h5py"].File(file) as stored:
        assert (stored["results/full/value"][()] == null["results/full/value"]).all(), file
