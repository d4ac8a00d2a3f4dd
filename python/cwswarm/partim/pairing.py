"""Gives each tim file its par file."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from .text import PathLike, lines_of


def _pulsar_of(file: Path) -> str:
    match = re.search(r"\d{4}[+-]\d{2,4}[A-Z]?", file.stem)
    return match[0] if match else file.stem


def _is_named_in(part: Path, whole: Path) -> bool:
    """JSIM1 is named in mock_JSIM1_run3, but not in JSIM10."""
    pattern = rf"(?<![A-Za-z0-9]){re.escape(part.stem)}(?![A-Za-z0-9])"
    return re.search(pattern, whole.stem) is not None


def _states_name_in(par: Path, tim: Path) -> bool:
    names = (re.match(r"\s*PSR[JB]?\s+(\S+)", line, re.IGNORECASE) for line in lines_of(par))
    return any(name[1] in re.split(r"[_.\s]", tim.stem) for name in names if name)


# From the surest sign that two files belong together to the weakest.
SIGNS: list[Callable[[Path, Path], bool]] = [
    lambda par, tim: par.stem == tim.stem,
    lambda par, tim: _pulsar_of(par) == _pulsar_of(tim),
    lambda par, tim: _is_named_in(par, tim) or _is_named_in(tim, par),
    _states_name_in,
]


def _included_by(tim: Path) -> set[Path]:
    found = (re.match(r"\s*INCLUDE\s+(\S+)", line, re.IGNORECASE) for line in lines_of(tim))
    return {(tim.parent / match[1]).resolve() for match in found if match} - {tim.resolve()}


def find_pairs(
    paths: Sequence[PathLike], warn: Callable[[str], None] = warnings.warn
) -> list[tuple[Path, Path]]:
    """No arrival times are left out in silence. A folder's par file that has none is named."""
    named = list(map(Path, paths))
    files = [f for p in named for f in (sorted(p.glob("[!.]*")) if p.is_dir() else [p])]
    pars, tims = ([f for f in files if f.suffix.lower() == end] for end in (".par", ".tim"))
    if not pars or not tims:
        raise ValueError(f"found {len(pars)} .par and {len(tims)} .tim files; give both kinds")
    included = set().union(*map(_included_by, tims))
    tims = [tim for tim in tims if tim.resolve() not in included] or tims
    if len(pars) == len(tims) == 1:
        return [(pars[0], tims[0])]

    pairs: dict[Path, Path] = {}
    spare = []
    for tim in tims:
        matches = ([par for par in pars if sign(par, tim)] for sign in SIGNS)
        found = next(filter(None, matches), [])
        if len(found) != 1:
            raise ValueError(f"{len(found)} par files go with {tim}; name the files to convert")
        par = found[0]
        if par.stem != tim.stem and any(par.stem == other.stem for other in tims):
            spare.append(tim)
        elif pairs.setdefault(par, tim) != tim:
            raise ValueError(f"{pairs[par]} and {tim} go with {par}; name the files to convert")
    for file in spare + [par for par in pars if par not in pairs]:
        other = "par" if file in spare else "tim"
        if file in named:
            raise ValueError(f"no {other} file is left for {file}; name the files to convert")
        warn(f"{file} is not used: no {other} file is left for it")
    return sorted(pairs.items())
