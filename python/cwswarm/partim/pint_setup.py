"""Where PINT gets its clock corrections and its ephemeris."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

from .text import PathLike


@contextlib.contextmanager
def pint_set_up(clock_files: PathLike | None, offline: bool) -> Iterator[None]:
    """Quiet, and with the given source of clock files, for the time of one pulsar."""
    try:
        from astropy.utils import data, iers
        from loguru import logger
        from pint.observatory import global_clock_corrections as clocks
    except ImportError as error:
        raise ImportError("par and tim files need PINT: pip install pint-pulsar") from error

    with contextlib.ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore")
        logger.disable("pint")
        stack.callback(logger.enable, "pint")
        if offline:
            stack.enter_context(data.conf.set_temp("allow_internet", False))
            stack.enter_context(iers.conf.set_temp("auto_download", False))
        if clock_files is not None:
            folder = Path(clock_files)
            if not (folder / "index.txt").is_file():
                raise ValueError(f"{folder} has no index.txt, as pulsar-clock-corrections does")
            stack.callback(setattr, clocks, "get_file", clocks.get_file)
            clocks.get_file = lambda name, *_, **__: folder / name
        yield


def ephemeris_name(ephemeris: PathLike) -> str:
    """Of a name or a .bsp file, which PINT then knows by that name."""
    from pint import solar_system_ephemerides as kernels

    name = Path(ephemeris).stem.upper()
    if Path(ephemeris).suffix:
        path = Path(ephemeris).resolve(strict=True).as_posix()
        # PINT would take it as loaded, even if astropy has gone on to another since.
        kernels.loaded_ephems.pop(name.lower(), None)
        kernels.load_kernel(name, path=path)
    return name
