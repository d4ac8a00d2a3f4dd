"""Turns par and tim files into residuals, a design matrix and the par file's noise model.

PINT does the timing, and pyarrow writes the files: pip install pint-pulsar pyarrow
"""

from __future__ import annotations

import argparse
import contextlib
import io
import json
import math
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
PathLike = Union[str, "os.PathLike[str]"]
Line = list[str]  # the words of a par file's line, the key in upper case

DAY_S = 86400.0
# tempo's EQUAD is added before EFAC scales the error, and TempoNest's after.
WHITE_KEYS = {
    **dict.fromkeys(["EFAC", "T2EFAC", "TNEF", "TNGLOBALEF"], "efac"),
    **dict.fromkeys(["EQUAD", "T2EQUAD"], "t2equad"),
    **dict.fromkeys(["TNEQ", "TNGLOBALEQ"], "tnequad"),
    **dict.fromkeys(["ECORR", "TNECORR"], "ecorr"),
}
# For each prefix, the term's name and its number of components if the file gives none.
POWER_LAWS = {
    "TNRED": ("red_noise", 30),
    "TNDM": ("dm_gp", 30),
    "TNCHROM": ("chrom_gp", 30),
    "TNSW": ("gp_sw", 100),
}
NOISE_KEY = re.compile(r"(TN|RN|TDSW)\w+|(T2|DM|S)?(EFAC|EQUAD|ECORR)|SW(AMP|GAM|C)")
# These describe a fit that is over, or what a timing program should print.
BOOKKEEPING_KEY = re.compile(r"TNSUBTRACT\w*|NTOA|TRES|CHI2R?|NITS|EPHVER|TEMPO1|DM_SERIES")


@dataclass
class TimedPulsar:
    """A pulsar with the attributes of enterprise's. Times are in seconds, frequencies in MHz."""

    name: str
    toas: Array
    toaerrs: Array
    residuals: Array
    freqs: Array
    backend_flags: Array
    flags: dict[str, Array]
    Mmat: Array
    fitpars: list[str]
    pos: Array
    pos_t: Array
    pdist: tuple[float, float]
    noisedict: dict[str, float]
    notes: list[str]


def _number(word: str) -> float:
    return float(word.upper().replace("D", "E").replace("\u2212", "-"))


def _par_lines(path: Path) -> list[Line]:
    raw = path.read_bytes()
    wide = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace").replace("\u2212", "-")
    split = (line.split("#")[0].split() for line in text.splitlines())
    return [[words[0].upper(), *words[1:]] for words in split if words and words[0] != "C"]


def _selection(line: Line, columns: dict[str, Array]) -> tuple[Array, Line]:
    """The rows that a line such as EFAC -f L-wide 1.1 selects, and the words after them."""
    key, rows = line[1], len(columns["MJD"])
    if re.fullmatch(r"-[A-Za-z].*", key):
        return columns.get(key.lower(), np.full(rows, "")) == line[2], line[3:]
    if key.upper() in ("MJD", "FREQ"):
        values = columns[key.upper()]
        return (values >= _number(line[2])) & (values <= _number(line[3])), line[4:]
    if key.upper() == "TEL":
        from pint.observatory import get_observatory

        return columns["TEL"] == get_observatory(line[2]).name, line[3:]
    return np.ones(rows, dtype=bool), line[1:]


def _usual_backends(columns: dict[str, Array]) -> Array:
    """enterprise's choice among the flags, and the telescope for a row that has none of them."""
    backends = columns["TEL"]
    if "-fe" in columns and "-be" in columns:
        joined = [f"{fe}_{be}" for fe, be in zip(columns["-fe"], columns["-be"])]
        backends = np.where((columns["-fe"] != "") & (columns["-be"] != ""), joined, backends)
    for flag in ["-f", "-i", "-sys", "-g", "-group"]:
        if flag in columns:
            backends = np.where(columns[flag] != "", columns[flag], backends)
    return backends


def _white_noise(lines: list[Line], columns: dict[str, Array]) -> tuple[Array, dict[str, float]]:
    """Backends that are uniform in their white noise, and its keys. May extend the group flag."""
    terms = []
    for line in lines:
        rows, (word, *_) = _selection(line, columns)
        kind, value = WHITE_KEYS[line[0]], _number(word)
        if kind != "efac":
            value = 10**value if kind == "tnequad" else value * 1e-6
        if rows.any() and (value != 0 or kind == "efac"):
            terms.append((kind, rows, value))

    def separates(labels: Array) -> bool:
        return all(set(labels[rows]).isdisjoint(labels[~rows]) for _, rows, _ in terms)

    usual = _usual_backends(columns)
    flagged = [columns[line[1].lower()] for line in lines if line[1].lower() in columns]
    choices = [usual, *(np.where(labels != "", labels, usual) for labels in flagged)]
    backends = next((labels for labels in choices if separates(labels)), None)
    if backends is None:
        _, kinds = np.unique([rows for _, rows, _ in terms], axis=1, return_inverse=True)
        backends = np.array([f"{name}_set{k}" for name, k in zip(usual, kinds.ravel())])

    noise: dict[str, float] = {}
    for n, (kind, rows, value) in enumerate(terms):
        names = sorted(set(backends[rows]))
        if kind == "ecorr" and (len(names) > 1 or f"{names[0]}_log10_ecorr" in noise):
            # Its epochs span backends, or it adds to another: mark its rows as a group.
            groups = columns.get("-group", np.full(len(rows), ""))
            columns["-group"] = np.array([g + f"+ecorr{n}x" * int(r) for g, r in zip(groups, rows)])
            noise[f"basis_ecorr_group_ecorr{n}x_log10_ecorr"] = math.log10(abs(value))
            continue
        for name in names:
            if kind == "efac":
                noise[f"{name}_efac"] = noise.get(f"{name}_efac", 1.0) * value
            else:
                key = f"{name}_log10_{kind}"
                noise[key] = math.log10(math.hypot(value, 10 ** noise.get(key, -math.inf)))
    return backends, noise


def _noise_model(lines: list[Line], columns: dict[str, Array]) -> tuple[Array, dict[str, float]]:
    """A term without a translation keeps its key, so that cwswarm refuses it by name."""
    backends, noise = _white_noise([line for line in lines if line[0] in WHITE_KEYS], columns)

    def add_law(name: str, amplitude: float, gamma: float, components: float) -> None:
        noise.update({f"{name}_log10_A": amplitude, f"{name}_gamma": gamma})
        noise[f"{name}_components"] = components

    values: dict[str, float] = {}
    for line in lines:
        key = re.sub("^SW", "TNSW", line[0])
        if key == "TNBANDNOISE":
            low, high, amplitude, gamma, components = map(_number, line[1:6])
            add_law(f"band_noise_{low:g}_{high:g}", amplitude, gamma, components)
        elif key == "TNGROUPNOISE":
            rows, law = _selection(line, columns)
            named = (backends == line[2]) | (columns.get("-group", backends) == line[2])
            name = "system_noise" if np.array_equal(rows, named) else "par_TNGroupNoise"
            if rows.any():
                add_law(f"{name}_{line[2]}", _number(law[0]), _number(law[1]), _number(law[2]))
        elif key not in WHITE_KEYS:
            selects = re.fullmatch(r"-[A-Za-z].*", line[1])
            value = _number(line[3 if selects else 1])
            if values.setdefault(key, value) != value and not selects:
                raise ValueError(f"{line[0]} is given twice, as {values[key]} and {value}")

    if "RNAMP" in values and "RNIDX" in values:
        # RNAMP^2 is the power at 1/yr in us^2 yr. A file with both forms states one process.
        strain = values.pop("RNAMP") * 1e-6 / (365.25 * DAY_S) * 2 * math.pi * math.sqrt(3)
        gamma = -values.pop("RNIDX")
        if strain != 0 and "TNREDAMP" not in values:
            values.update(TNREDAMP=math.log10(strain), TNREDGAM=gamma)
    index = values.pop("TNCHROMIDX", 4.0)
    for prefix, (name, usual) in POWER_LAWS.items():
        components = values.pop(f"{prefix}C", usual)
        if f"{prefix}AMP" in values and f"{prefix}GAM" in values:
            add_law(name, values.pop(f"{prefix}AMP"), values.pop(f"{prefix}GAM"), components)
    if "chrom_gp_gamma" in noise:
        noise["chrom_gp_idx"] = index
    return backends, noise | {f"par_{key}": value for key, value in values.items() if value != 0}


def _timing_model(lines: list[Line], units: str) -> Any:
    from pint.models import get_model

    # tempo2 writes some lines twice, with more or fewer zeros, and PINT refuses that.
    unique: dict[tuple[object, ...], Line] = {}
    for line in lines:
        try:
            unique.setdefault((line[0], *map(_number, line[1:])), line)
        except ValueError:
            unique.setdefault(tuple(line), line)
    text = "\n".join(" ".join(line) for line in [*unique.values(), ["UNITS", units]])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = get_model(io.StringIO(text), allow_tcb=True, allow_T2=True, allow_name_mixing=True)
    found = (re.match(r"Unrecognized parfile line '(\S+)", str(w.message)) for w in caught)
    if unknown := [match[1] for match in found if match]:
        raise ValueError(
            f"PINT does not know {', '.join(unknown)}, and the residuals may be wrong without "
            f"that; if it does not matter, give --ignore {','.join(unknown)}"
        )
    return model


def _time_scales(lines: list[Line]) -> list[str]:
    """tempo and PINT take a file that states none as TDB, and tempo2 takes it as TCB."""
    stated = {line[0]: line[1].upper() if line[1:] else "" for line in lines}
    if "UNITS" in stated:
        return ["TCB" if stated["UNITS"] == "SI" else stated["UNITS"]]
    if "TEMPO1" in stated or "EPHVER" in stated:
        return ["TCB" if stated.get("EPHVER") == "5" else "TDB"]
    return ["TDB", "TCB"]


@contextlib.contextmanager
def _pint_set_up(clock_files: PathLike | None, offline: bool) -> Iterator[None]:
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


def _convert(lines: list[Line], tim: Path, ephemeris: PathLike | None) -> TimedPulsar:
    from pint.residuals import Residuals
    from pint.solar_system_ephemerides import load_kernel
    from pint.toa import get_TOAs

    noise = [line for line in lines if NOISE_KEY.fullmatch(line[0])]
    noise = [line for line in noise if not BOOKKEEPING_KEY.fullmatch(line[0])]
    timing = [line for line in lines if line not in noise or line[0] == "TNCHROMIDX"]
    timing = [line for line in timing if not BOOKKEEPING_KEY.fullmatch(line[0])]
    dropped = {"UNITS"} if any(line[0] == "CM" for line in lines) else {"UNITS", "TNCHROMIDX"}
    if ephemeris is not None:
        ephemeris_name = Path(ephemeris).stem.upper()
        if Path(ephemeris).suffix:
            load_kernel(ephemeris_name, path=Path(ephemeris).resolve(strict=True).as_posix())
        timing = [line for line in timing if line[0] != "EPHEM"] + [["EPHEM", ephemeris_name]]
    timing = [line for line in timing if line[0] not in dropped]
    models = {units: _timing_model(timing, units) for units in _time_scales(lines)}

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        toas = get_TOAs(str(tim), model=next(iter(models.values())))
    notes = sorted({str(w.message) for w in caught if "clock" in str(w.message).lower()})
    fits = {units: Residuals(toas, m).time_resids.to_value("s") for units, m in models.items()}
    units = min(fits, key=lambda scale: float(np.std(fits[scale])))
    model, residuals = models[units], np.asarray(fits[units], dtype=float)
    if len(models) > 1:
        notes.append(f"the par file states no UNITS; {units} fits better")
    if np.std(residuals) * model.F0.value > 0.15:  # phases at random have 0.29
        notes.append("the residuals fill much of a turn: the par file may not fit these times")

    columns = {"MJD": toas.get_mjds().value, "FREQ": toas.get_freqs().to_value("MHz")}
    columns["TEL"] = np.array([str(name) for name in toas.get_obss()])
    for flag in {flag for row in toas.table["flags"] for flag in row}:
        columns[f"-{flag}"] = np.array([row.get(flag, "") for row in toas.table["flags"]])
    backends, terms = _noise_model(noise, columns)
    if untranslated := [key[4:] for key in terms if key.startswith("par_")]:
        notes.append(f"cwswarm has no term for {', '.join(untranslated)}, and will say so")

    design, parameters, _ = model.designmatrix(toas)
    directions = model.ssb_to_psb_xyz_ICRS(epoch=columns["MJD"]).value
    directions = np.broadcast_to(directions, (len(toas), 3))
    parallax, error = model.PX.value or 0.0, model.PX.uncertainty_value or 0.0
    measured = parallax > 0 and parallax >= 3 * error
    name = str(model.PSR.value)
    return TimedPulsar(
        name=name,
        toas=np.asarray(model.get_barycentric_toas(toas).value * DAY_S, dtype=float),
        toaerrs=toas.get_errors().to_value("s"),
        residuals=residuals,
        freqs=np.asarray(model.barycentric_radio_freq(toas).to_value("MHz"), dtype=float),
        backend_flags=backends,
        flags={key[1:]: values for key, values in sorted(columns.items()) if key[0] == "-"},
        Mmat=design,
        fitpars=list(parameters),
        pos=np.array(directions[len(toas) // 2], dtype=float),
        pos_t=np.array(directions, dtype=float),
        pdist=(float(1 / parallax), float(error / parallax**2)) if measured else (1.0, 0.2),
        noisedict={f"{name}_{key}": value for key, value in terms.items()},
        notes=notes,
    )


def read_par_tim(
    par: PathLike,
    tim: PathLike,
    *,
    ephemeris: PathLike | None = None,
    clock_files: PathLike | None = None,
    offline: bool = False,
    ignore: Sequence[str] = (),
) -> TimedPulsar:
    """Times one pulsar. The parameters with a fit flag make its design matrix.

    `ephemeris`, a name or a .bsp file, replaces the par file's. `clock_files` is a copy of the
    IPTA's pulsar-clock-corrections. `ignore` lists keys of the par file to leave out. Raises
    ValueError, with the files' names, for whatever cannot be converted.
    """
    left_out = {key.upper() for key in ignore}
    with _pint_set_up(clock_files, offline):
        try:
            lines = [line for line in _par_lines(Path(par)) if line[0] not in left_out]
            return _convert(lines, Path(tim), ephemeris)
        except Exception as error:  # PINT raises dozens of kinds
            raise ValueError(f"{par} with {tim}: {str(error) or repr(error)}") from error


def write_feather(pulsar: TimedPulsar, path: PathLike) -> None:
    import pyarrow
    import pyarrow.feather

    plain = ["toas", "toaerrs", "residuals", "freqs", "backend_flags"]
    columns = {name: getattr(pulsar, name) for name in plain}
    for name in ["Mmat", "pos_t"]:
        columns |= {f"{name}_{k}": column for k, column in enumerate(getattr(pulsar, name).T)}
    columns |= {f"flags_{flag}": values for flag, values in pulsar.flags.items()}
    metadata = {name: getattr(pulsar, name) for name in ["name", "pdist", "fitpars", "noisedict"]}
    text = json.dumps(metadata | {"pos": pulsar.pos.tolist(), "pdist_from_parallax": True})
    draft = Path(path).with_name(f".{Path(path).name}.tmp")
    pyarrow.feather.write_feather(pyarrow.table(columns, metadata={"json": text}), str(draft))
    os.replace(draft, path)


def find_pairs(paths: Sequence[PathLike]) -> list[tuple[Path, Path]]:
    """Gives each par file its tim file: of the same name, or else of the same pulsar."""
    files = [f for p in map(Path, paths) for f in (sorted(p.iterdir()) if p.is_dir() else [p])]
    pars, tims = ([f for f in files if f.suffix.lower() == end] for end in (".par", ".tim"))
    if not pars or not tims:
        raise ValueError(f"found {len(pars)} .par and {len(tims)} .tim files; give both kinds")
    if len(pars) == len(tims) == 1:
        return [(pars[0], tims[0])]

    def pulsar_of(file: Path) -> str:
        match = re.search(r"\d{4}[+-]\d{2,4}[A-Z]?", file.stem)
        return match[0] if match else file.stem

    pairs = []
    for par in pars:
        found = [tim for tim in tims if tim.stem == par.stem]
        found = found or [tim for tim in tims if pulsar_of(tim) == pulsar_of(par)]
        if len(found) != 1:
            raise ValueError(f"{len(found)} tim files go with {par}; name the files to convert")
        pairs.append((par, found[0]))
    for tim in tims:
        count = sum(pulsar_of(other) == pulsar_of(tim) for _, other in pairs)
        if count != 1:
            raise ValueError(f"{count} par files go with {tim}; name the files to convert")
    return pairs


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="par and tim files, or folders of them")
    add("--out", required=True, type=Path, metavar="FOLDER", help="gets NAME.feather for each")
    add("--ephemeris", metavar="NAME|FILE.bsp", help="in place of the par files' own")
    add("--clock-files", metavar="FOLDER", help="a copy of the IPTA's pulsar-clock-corrections")
    add("--offline", action="store_true", help="download nothing")
    add("--ignore", default="", metavar="KEY,...", help="lines of the par files to leave out")
    options = vars(parser.parse_args(arguments))
    paths, out = options.pop("paths"), options.pop("out")
    options["ignore"] = options["ignore"].split(",")
    written: set[Path] = set()
    try:
        for par, tim in find_pairs(paths):
            pulsar = read_par_tim(par, tim, **options)
            path = out / (re.sub(r"^\.|[^\w+.-]", "_", pulsar.name) + ".feather")
            if path in written:
                raise ValueError(f"{par} is a second par file of {pulsar.name}")
            written.add(path)
            out.mkdir(parents=True, exist_ok=True)
            write_feather(pulsar, path)
            sizes = f"{len(pulsar.toas)} arrival times, {len(pulsar.fitpars)} fitted parameters"
            print(f"{path}: {sizes}, {len(pulsar.noisedict) or 'no'} noise parameters", flush=True)
            for note in pulsar.notes:
                print(f"{parser.prog}: warning: {pulsar.name}: {note}", file=sys.stderr)
    except (ValueError, OSError, ImportError) as error:
        print(f"{parser.prog}: error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
