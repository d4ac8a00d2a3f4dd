"""What the library says, in Python's ways: exceptions, warnings, log records and progress."""

from __future__ import annotations

import logging
import os
import sys
import time
import warnings
from types import FrameType, TracebackType

from ._declarations import keyword_of

PROGRESS_DELAY_S = 1.0
# A log file gets whole lines, and so gets them seldom.
PROGRESS_INTERVAL_S, LOGGED_PROGRESS_INTERVAL_S = 0.25, 30.0
LOGGER = logging.getLogger("cwswarm")


class InputError(ValueError):
    """Bad input. The message names the item, the value and what is allowed.

    `setting` is the first keyword that the library's message names, or None.
    """

    setting: str | None = None


class UnknownKeywordError(InputError, TypeError):
    """Both an InputError and the TypeError that Python raises for an unknown keyword."""


class RunError(RuntimeError):
    """A failure while running, such as a full disk."""


class Stopped(RunError):
    """The call reached max_time before it had a result."""


class CwswarmWarning(UserWarning):
    """Something in the data or the results looks wrong, or was corrected."""


def exception_of(kind: str, message: str, option: str) -> Exception:
    """The compiled module calls this for each of the library's exceptions."""
    error = {"input": InputError, "run": RunError, "stopped": Stopped}[kind](message)
    if isinstance(error, InputError):
        error.setting = keyword_of(option) or None
    return error


def warn(message: str) -> None:
    """Issues the warning from the user's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CwswarmWarning, stacklevel=level)


class Listener:
    """Hears one call of the library. On leaving, it raises whatever interrupted that call."""

    def __init__(self, title: str, already_warned: frozenset[str] = frozenset()) -> None:
        self.interruption: BaseException | None = None
        self.last_note = ""
        self._title = title
        self._already_warned = already_warned
        self._first: tuple[float, int] | None = None  # the time and the count of the first report
        self._next_s = 0.0
        self._has_shown = False

    def __enter__(self) -> Listener:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if self._has_shown and _can_redraw():
            print(file=sys.stderr)
        if self.interruption is not None:
            raise self.interruption from None

    def note(self, text: str) -> None:
        self.last_note = text
        LOGGER.info("%s", text)

    def warn(self, text: str) -> None:
        if text not in self._already_warned:
            warn(text)

    def progress(self, done: int, total: int) -> None:
        now_s = time.monotonic()
        if self._first is None:
            self._first, self._next_s = (now_s, done), now_s + PROGRESS_DELAY_S
        if sys.stderr is None or (now_s < self._next_s and not (self._has_shown and done == total)):
            return
        line = f"cwswarm {self._title}: {done} of {total} jobs"
        first_s, done_before = self._first
        if done_before < done < total:
            line += f", {(now_s - first_s) * (total - done) / (done - done_before):.0f} s left"
        redraws = _can_redraw()
        self._next_s = now_s + (PROGRESS_INTERVAL_S if redraws else LOGGED_PROGRESS_INTERVAL_S)
        try:
            sys.stderr.write(f"\r{line:<70}" if redraws else line + "\n")
            sys.stderr.flush()
            self._has_shown = True
        except (OSError, ValueError):  # a closed stream is no reason to stop a campaign
            self._has_shown = False


def _can_redraw() -> bool:
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):
        return False
