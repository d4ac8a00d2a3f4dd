"""Converts one pulsar: chooses how to read its files and who times them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from .backends import assign_backends, with_pints_equads
from .checks import check_residuals, scatter_s
from .conventions import PACKAGES, Reading, marked_package, possible_packages, readings
from .par_file import ParFile, read_par, without
from .pint_model import astrometry_model
from .pint_setup import ephemeris_name, pint_set_up
from .pint_timing import TOLERANCE_S, NotBarycentred, PintTimer
from .selection import Selector
from .tempo2_timing import NotForTempo2, Tempo2
from .text import PathLike, number
from .tim_file import Row, TimFile, read_tim
from .timed_pulsar import Array, TimedPulsar, Timing
from .timing_input import TimingInput, rows_in_fit, timing_input, with_tim_jumps


@dataclass
class _Timers:
    tempo2: Tempo2 | None
    clock_files: PathLike | None
    pint: PintTimer = field(default_factory=PintTimer)

    def time(self, given: TimingInput) -> Timing:
        if self.tempo2 is None or given.reading.package != "tempo2":
            return self.pint.time(given)
        try:
            return self.tempo2.time(given, self.clock_files)
        except NotForTempo2 as reason:
            try:
                timing = self.pint.time(given)
            except Exception as error:
                raise ValueError(f"{reason}; and without tempo2: {error}") from error
            timing.notes.append(f"{reason}, so PINT does the timing")
            return timing


def _period_s(reading: Reading) -> float:
    return 1 / float(number(reading.word("F0"), "the par file's F0"))


def _errors_s(rows: list[Row]) -> Array:
    return np.array([row.error_us * 1e-6 for row in rows])


def _timing(reading: Reading, rows: list[Row], tim: TimFile, timers: _Timers) -> Timing:
    given, period_s = timing_input(reading, rows, tim), _period_s(reading)
    timing = timers.time(given)
    turns = timing.residuals_s / period_s
    if not given.numbered and tim.jumps:
        # An offset that is yet to be fitted may be near half a turn, and must not split its rows.
        selector = Selector(rows, reading.package)
        for count in range(1, tim.jumps + 1):
            block = selector.rows_of(["JUMP", "-tim_jump", str(count)])
            turns[block] -= np.round(turns[block] - turns[block][:1])
    if given.numbered or reading.package != "pint":
        turns += [row.turns for row in rows]
    timing.residuals_s = (turns - np.average(turns, weights=_errors_s(rows) ** -2)) * period_s
    if not np.all(np.isfinite(turns)):
        raise ValueError(f"{timing.timer} finds residuals that are not finite")
    return timing


def _timing_of_rival(reading: Reading, rows: list[Row], tim: TimFile, timers: _Timers) -> Timing:
    """PINT's default clock needs a download. Without it the reading can still lose, but not win."""
    try:
        return _timing(reading, rows, tim, timers)
    except NotBarycentred as error:
        if reading.word("CLK") or "BIPM" not in str(error):
            raise
        on_tai = replace(reading, lines=[*reading.lines, ["CLK", "TT(TAI)"]])
        refusal = (
            f"{error} Give --clock-files, or state CLK TT(TAI) in the par file if that is meant"
        )
        return replace(_timing(on_tai, rows, tim, timers), refusal=refusal)


def _best_timing(
    candidates: list[Reading], rows: list[Row], tim: TimFile, timers: _Timers
) -> tuple[Reading, Timing]:
    """Where the files leave the conventions open, the residuals decide."""
    timed: list[tuple[Reading, Timing]] = []
    failures = []
    for reading in candidates:
        try:
            timed.append((reading, _timing_of_rival(reading, rows, tim, timers)))
        except Exception as error:
            # Asked again, PINT would go on without a clock file that it could not read.
            by_tempo2 = any(timing.timer == "tempo2" for _, timing in timed)
            if isinstance(error, NotBarycentred) and not by_tempo2:
                raise
            failures.append((reading.label, error))
    if not timed:
        raise failures[0][1]

    def misfit(candidate: tuple[Reading, Timing]) -> float:
        return scatter_s(candidate[1].toas_s, candidate[1].residuals_s, _errors_s(rows))

    def differs(one: Timing, other: Timing) -> bool:
        return bool(np.std(one.residuals_s - other.residuals_s) > TOLERANCE_S)

    best = min(timed, key=misfit)[1]
    reading, timing = next(one for one in timed if not differs(one[1], best))
    if timing.refusal:
        raise ValueError(timing.refusal)
    if others := [other.label for other, rival in timed if differs(rival, timing)]:
        timing.notes.append(
            f"the files leave their conventions open; those of {reading.label} fit better than "
            f"those of {' or '.join(others)}"
        )
    for label, failure in failures:
        timing.notes.append(f"read as files of {reading.label}; as those of {label}: {failure}")
    return reading, timing


def _packages_and_tim(par: ParFile, path: Path, package: str | None) -> tuple[list[str], TimFile]:
    tim = read_tim(path, package or "pint")
    if package is not None:
        return [package], tim
    marked = marked_package(par, tim)
    packages = [marked] if marked else possible_packages(par, tim)
    if packages[0] != "pint":
        tim = read_tim(path, packages[0])
    if tim.doubtful_lines and not marked:
        raise ValueError(
            f"{tim.doubtful_lines[0]} starts with C or I, so it is a row to PINT but not to "
            "tempo2; say by --package which made the files"
        )
    return packages, tim


def _convert(
    par: ParFile, path: Path, package: str | None, ephemeris: PathLike | None, timers: _Timers
) -> TimedPulsar:
    packages, tim = _packages_and_tim(par, path, package)
    rows = tim.rows if packages == ["pint"] else rows_in_fit(par, tim.rows)
    if len(rows) < 2:
        raise ValueError("; ".join([f"the tim file has {len(rows)} rows to time", *tim.notes]))
    if not par.has("F0|P0"):
        raise ValueError("the par file has no F0")
    lines = with_tim_jumps(par.timing_lines(), tim)
    if ephemeris is not None:
        lines = without(lines, "EPHEM|EPH(EM)?_FILE") + [["EPHEM", ephemeris_name(ephemeris)]]
    candidates = [reading for name in packages for reading in readings(par, lines, name)]
    reading, timing = _best_timing(candidates, rows, tim, timers)

    noise = par.noise_lines() + tim.par_lines
    selector = Selector(rows, reading.package)
    backends = assign_backends(
        with_pints_equads(noise) if packages == ["pint"] else noise, selector
    )
    design, parameters = timing.design()
    used = np.any(design != 0, axis=0)
    model = astrometry_model(reading)
    directions = model.ssb_to_psb_xyz_ICRS(epoch=selector.ranges["MJD"]).value
    directions = np.broadcast_to(directions, (len(rows), 3))
    parallax, error = model.PX.value or 0.0, model.PX.uncertainty_value or 0.0
    measured = parallax > 0 and parallax >= 3 * error
    # A frequency of 0 stands for an infinite one, as PINT has it for tempo2's barycentric rows.
    shifted = np.isfinite(timing.barycentric_mhz) & (timing.barycentric_mhz > 0)
    stated_mhz = np.array([row.mhz or np.inf for row in rows])
    pulsar = TimedPulsar(
        name=str(model.PSR.value),
        toas=timing.toas_s,
        toaerrs=_errors_s(rows),
        residuals=timing.residuals_s,
        freqs=np.where(shifted, timing.barycentric_mhz, stated_mhz),
        backend_flags=backends.labels,
        flags=backends.flags,
        Mmat=design[:, used],
        fitpars=[name for name, is_used in zip(parameters, used) if is_used],
        pos=np.array(directions[len(rows) // 2], dtype=float),
        pos_t=np.array(directions, dtype=float),
        pdist=(float(1 / parallax), float(error / parallax**2)) if measured else (1.0, 0.2),
        noisedict=backends.noisedict,
        notes=tim.notes + timing.notes + backends.notes,
        timer=timing.timer,
    )
    if left_out := len(tim.rows) - len(rows):
        pulsar.notes.append(f"{left_out} rows lie beyond START or FINISH, and are left out")
    pulsar.notes += check_residuals(pulsar, par, _period_s(reading))
    return pulsar


def read_par_tim(
    par: PathLike,
    tim: PathLike,
    *,
    ephemeris: PathLike | None = None,
    clock_files: PathLike | None = None,
    offline: bool = False,
    ignore: Sequence[str] = (),
    package: str | None = None,
    use_tempo2: bool = True,
) -> TimedPulsar:
    """Times one pulsar. The parameters with a fit flag make its design matrix.

    `ephemeris`, a name or a .bsp file, replaces the par file's. `clock_files` is a copy of the
    IPTA's pulsar-clock-corrections. `ignore` lists keys of the par file to leave out. `package`
    names the program that made the files. Raises ValueError, with the files' names, for whatever
    cannot be converted.
    """
    if package is not None and package not in PACKAGES:
        raise ValueError(f"package is {package!r}; it must be one of {', '.join(PACKAGES)}")
    timers = _Timers(Tempo2.find() if use_tempo2 else None, clock_files)
    with pint_set_up(clock_files, offline):
        try:
            model = read_par(Path(par), {key.strip().upper() for key in ignore})
            return _convert(model, Path(tim), package, ephemeris, timers)
        except Exception as error:  # PINT raises dozens of kinds
            raise ValueError(f"{par} with {tim}: {str(error) or repr(error)}") from error
