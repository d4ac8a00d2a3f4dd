"""The lines and numbers of par and tim files."""

from __future__ import annotations

import os
import re
from decimal import Decimal
from pathlib import Path
from typing import Union

PathLike = Union[str, "os.PathLike[str]"]


def lines_of(path: Path) -> list[str]:
    raw = path.read_bytes()
    wide = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    return text.replace("\u2212", "-").splitlines()


def is_number(word: str) -> bool:
    return re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([EeDd][-+]?\d{1,3})?", word) is not None


def is_flag(word: str) -> bool:
    return re.fullmatch(r"-[^\d.].*", word) is not None


def number(word: str, item: str) -> Decimal:
    """With all its digits: a date or a spin frequency has more than a float holds."""
    if not is_number(word):
        raise ValueError(f"{item} has {word!r} where it needs a number")
    return Decimal(word.upper().replace("D", "E"))
