"""Data sets: read, made from arrays and objects, or simulated."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _core
from ._declarations import DECLARATIONS
from ._keywords import Values, as_typed, listed, path_text, takes, values_of
from ._messages import InputError, Listener, warn
from ._pulsar import Pulsar, floats, members_of_object, members_of_pulsar, noise_values
from ._record import Record

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from . import _keyword_types as types
    from ._pulsar import Floats

Path = str | os.PathLike[str]


def _reading(
    given: Mapping[str, Any], function: str
) -> tuple[Values, list[dict[str, float | None]]]:
    """The options, and apart from them the dictionaries among `noise`."""
    noise = given.get("noise")
    sources = [] if noise is None else [noise] if hasattr(noise, "items") else listed(noise)
    paths: list[str] = []
    values = []
    for source in sources:
        if hasattr(source, "items"):
            values.append(noise_values("noise=", source))
        elif values:
            raise InputError("noise= has a path after a dictionary; put the dictionaries last")
        else:
            paths.append(path_text("noise=", source))
    options = {**given, "noise": ",".join(paths) or None}
    return values_of(options, DECLARATIONS["read"], function), values


def _loaded(
    load: Callable[..., _core.DataSet], source: Any, options: Mapping[str, Any], function: str
) -> _core.DataSet:
    with Listener(function) as listener:
        return load(source, *_reading(options, function), listener)


class DataSet:
    """Pulsars with their arrival times and noise models. It is checked once and never changes.

    `truth` holds the source's parameters if the data were simulated, and else is None.
    """

    truth: Record | None = None

    @takes("read")
    def __init__(self, members: Iterable[Pulsar], /, **options: Unpack[types.Read]) -> None:
        """Copies the pulsars' arrays. `noise` may also be a dictionary."""
        pulsars = map(members_of_pulsar, listed(members))
        self._take(_loaded(_core.from_pulsars, pulsars, options, "DataSet"))

    def _take(self, core: _core.DataSet) -> DataSet:
        self._core = core
        for text in core.warnings():
            warn(text)
        return self

    @classmethod
    def _of(cls, core: _core.DataSet) -> DataSet:
        return cls.__new__(cls)._take(core)

    @property
    def names(self) -> list[str]:
        """In the order of every result that has a number for each pulsar."""
        return self._core.names()

    @property
    def pulsars(self) -> list[Pulsar]:
        """Copies, with their noise models and design matrices: they make this data set again."""
        pulsars = self._core.members()
        for members in pulsars:
            if "design" in members:
                members["design"] = members["design"].reshape(len(members["toas_s"]), -1)
        return [Pulsar(**members) for members in pulsars]

    def write(self, folder: Path, *, overwrite: bool = False) -> None:
        """Saves all of it, so that `read` and the program give the same results from the folder."""
        self._core.write(path_text("folder", folder), bool(overwrite))

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        names = self.names
        shown = ", ".join(names if len(names) <= 4 else [*names[:2], "...", names[-1]])
        residuals = "" if self._core.is_observed() else ", without residuals"
        return f"<DataSet of {len(names)} pulsars{residuals}: {shown}>"


@takes("read")
def read(paths: Path | Iterable[Path], /, **options: Unpack[types.Read]) -> DataSet:
    """One data set from a folder or from files, in any format that the program reads.

    `noise` may also be a dictionary, or a list of paths and then dictionaries. If the design
    matrices exceed 256 MB, they stay in the files, which must then not be moved or changed.
    """
    names = [path_text("the data's path", path) for path in listed(paths)]
    if not names:
        raise InputError("the list of paths is empty; name a folder or files")
    return DataSet._of(_loaded(_core.read, names, options, "read"))


@takes("read")
def from_enterprise(objects: Any, /, **options: Unpack[types.Read]) -> DataSet:
    """From pulsars with the attributes of enterprise's or discovery's.

    `noise` may be a dictionary. It replaces the terms that it states in a pulsar's own noisedict.
    """
    pulsars = map(members_of_object, listed(objects))
    return DataSet._of(_loaded(_core.from_pulsars, pulsars, options, "from_enterprise"))


@takes("read")
def from_par_tim(
    paths: Path | Iterable[Path],
    /,
    *,
    ephemeris: Path | None = None,
    clock_files: Path | None = None,
    offline: bool = False,
    ignore: Sequence[str] = (),
    package: str | None = None,
    use_tempo2: bool = True,
    **options: Unpack[types.Read],
) -> DataSet:
    """Times par and tim files, or folders of them, by PINT or tempo2, with their noise models.

    `ephemeris`, a name or a .bsp file, replaces the par files' own. `clock_files` is a copy of the
    IPTA's pulsar-clock-corrections. `ignore` lists keys of the par files to leave out. `package`,
    "tempo2", "tempo" or "pint", is the program that made the files, if they do not tell. With
    `use_tempo2=False` PINT times them even where tempo2 is installed.
    """
    from . import partim

    def timed(par: Path, tim: Path) -> dict[str, Any]:
        pulsar = partim.read_par_tim(
            par,
            tim,
            ephemeris=ephemeris,
            clock_files=clock_files,
            offline=offline,
            ignore=ignore,
            package=package,
            use_tempo2=use_tempo2,
        )
        for note in pulsar.notes:
            warn(f"{pulsar.name}: {note}")
        return members_of_object(pulsar) | {"distance_from_parallax": True}

    pairs = partim.find_pairs([path_text("the data's path", path) for path in listed(paths)], warn)
    pulsars = (timed(*pair) for pair in pairs)
    return DataSet._of(_loaded(_core.from_pulsars, pulsars, options, "from_par_tim"))


@takes("array")
def array(name: Path | None = None, /, **options: Unpack[types.Array]) -> DataSet:
    """An evenly sampled array with white noise and no residuals, for campaigns."""
    given = {"array": name, **options}
    return DataSet._of(_core.array(values_of(given, DECLARATIONS["array"], "array")))


@takes("simulate")
def simulate(
    *, out: Path | None = None, overwrite: bool = False, **options: Unpack[types.Simulate]
) -> DataSet:
    """Residuals of an evenly sampled array. The data set's `truth` describes the source.

    Without a keyword about the source they are noise alone. `out` is a folder to write them to.
    """
    settings = values_of(options, DECLARATIONS["simulate"], "simulate")
    folder = "" if out is None else path_text("out=", out)
    with Listener("simulate") as listener:
        typed = as_typed("cwswarm.simulate", settings)
        core, truth = _core.simulate(settings, folder, bool(overwrite), typed, listener)
    data = DataSet._of(core)
    data.truth = truth
    return data


@takes("waveform")
def waveform(pulsar: Pulsar, times_s: ArrayLike, **options: Unpack[types.Waveform]) -> Floats:
    """The residuals, in seconds, that a source causes in one pulsar.

    The source's parameters hold at time 0, which in a search is the data's first epoch. Of the
    pulsar only the position and the distance are used.
    """
    settings = values_of(options, DECLARATIONS["waveform"], "waveform")
    return _core.waveform(members_of_pulsar(pulsar), floats("times_s", times_s, "s"), settings)
