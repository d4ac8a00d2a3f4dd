"""Turns par and tim files into residuals, a design matrix and the par file's noise model.

Nothing here imports the rest of cwswarm, so that it runs without the compiled module.
"""

from .command import main
from .conversion import read_par_tim
from .pairing import find_pairs
from .timed_pulsar import TimedPulsar, write_feather

__all__ = ["TimedPulsar", "find_pairs", "main", "read_par_tim", "write_feather"]
