"""A par file's lines, sorted by what they describe."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from .text import is_number, lines_of, number

Line = list[str]  # the words of a line, the key in upper case

NOISE_KEY = re.compile(
    r"(TN|RN|TDSW)\w+|(T2|DM|S|)(EFAC|EQUAD|ECORR)|ESCORR|ADDTNGLOBALEQ|SW(AMP|GAM|C|FLOG\w*)"
)
# These describe a fit that is over, what a program should print, or measurements that are not
# used. The zero of phase is among them, because an offset is always fitted.
BOOKKEEPING_KEY = re.compile(
    r"TNSUBTRACT\w*|NTOA|TRES|DMRES|CHI2R?|NITS|IBOOT|MODE|WEIGHT|INFO|START|FINISH|DMDATA|DMJUMP"
    r"|TZR(MJD|FRQ|FREQ|SITE)|PHOFF|REFPHS|[NT]SPAN|RM|DMX|DMX(EP|F1|F2)_\d+"
)
SPELLINGS = {"CLOCK": "CLK", "SOLARN0": "NE_SW", "NE1AU": "NE_SW", "P": "P0", "PDOT": "P1"}


@dataclass(frozen=True)
class ParFile:
    lines: list[Line]
    spelled: frozenset[str]  # the keys as the file has them
    written_by_pint: bool

    def find(self, key: str) -> Line | None:
        """The last line with this key, which is the one that tempo2 obeys."""
        return next((line for line in reversed(self.lines) if line[0] == key), None)

    def word(self, key: str) -> str:
        line = self.find(key)
        return line[1].upper() if line and line[1:] else ""

    def has(self, pattern: str) -> bool:
        return any(re.fullmatch(pattern, line[0]) for line in self.lines)

    def timing_lines(self) -> list[Line]:
        """With TNCHROMIDX, which the chromatic delays share with the chromatic noise."""
        return [
            line
            for line in self.lines
            if line[0] == "TNCHROMIDX"
            or not (NOISE_KEY.fullmatch(line[0]) or BOOKKEEPING_KEY.fullmatch(line[0]))
        ]

    def noise_lines(self) -> list[Line]:
        noise = (line for line in self.lines if NOISE_KEY.fullmatch(line[0]))
        return [line for line in noise if not BOOKKEEPING_KEY.fullmatch(line[0])]


def value_of(line: Line, place: int = 1) -> Decimal:
    return number(line[place] if place < len(line) else "", f"the line {' '.join(line)!r}")


def scaled(line: Line, factor: Decimal | int) -> Line:
    return [line[0], str(value_of(line) * factor), *line[2:]]


def without(lines: Iterable[Line], pattern: str) -> list[Line]:
    return [line for line in lines if not re.fullmatch(pattern, line[0])]


def as_text(lines: Iterable[Line]) -> str:
    return "".join(" ".join(line) + "\n" for line in lines)


def names_pint(lines: Sequence[str]) -> bool:
    """PINT heads the par and tim files that it writes with its version."""
    return any(re.match(r"[#C] +PINT_version", line) for line in lines)


def _plain(word: str) -> str:
    """Nothing but spaces separates values, so a comma in a number is a decimal one."""
    pointed = word.replace(",", ".")
    return pointed if is_number(pointed.split(":")[-1]) else word


def read_par(path: Path, left_out: Collection[str] = ()) -> ParFile:
    text = lines_of(path)
    lines, spelled = [], set()
    for words in (line.split("#")[0].split() for line in text):
        key = words[0].upper() if words else "C"
        usual = SPELLINGS.get(key, key)
        if key != "C" and key not in left_out and usual not in left_out:
            spelled.add(key)
            lines.append([usual, *map(_plain, words[1:])])
    return ParFile(lines, frozenset(spelled), names_pint(text))
