"""Turns the values of keywords into the text that the library's options read."""

from __future__ import annotations

import inspect
import numbers
import os
import reprlib
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from ._declarations import DECLARATIONS, Declaration, keywords_of
from ._messages import InputError, UnknownKeywordError, respelled

Texts = dict[str, list[str]]
Function = TypeVar("Function", bound=Callable[..., Any])

# For each kind of quantity, the unit that it is converted to, and then those that are passed on as
# they are, so that 10 * u.nHz gives the very number that "10nHz" does.
UNITS = {
    "number": [""],
    "count": [""],
    "frequency": ["Hz", "nHz"],
    "duration": ["s", "d", "yr"],
    "angle": ["rad", "deg"],
    "mass": ["Msun"],
    "distance": ["Mpc", "kpc", "pc", "Gpc"],
}
HOMES = {
    "read": "read, from_enterprise or DataSet",
    "array": "array",
    "model": "Analysis",
    "report": "report",
}


def has_unit(value: object) -> bool:
    return getattr(value, "unit", None) is not None


def in_unit(name: str, quantity: Any, unit: str) -> Any:
    try:
        return getattr(quantity, "quantity", quantity).to_value(unit)
    except (AttributeError, TypeError, ValueError):
        wanted = f"convertible to {unit}" if unit else "a pure number"
        raise InputError(f"{name} has the unit {quantity.unit}; it must be {wanted}") from None


def path_text(name: str, path: Any) -> str:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise InputError(f"{name} is {reprlib.repr(path)}; it must be a path")
    text = os.path.expanduser(os.fsdecode(path))
    if not text or "\0" in text:
        raise InputError(f"{name} is {text!r}; it must be a path")
    return text


def listed(value: Any) -> list[Any]:
    """The items of a list or an array, or else the value alone."""
    is_one = isinstance(value, (str, bytes)) or getattr(value, "ndim", 1) == 0
    return [value] if is_one or not isinstance(value, Iterable) else list(value)


def _text(keyword: str, declared: Declaration, value: Any) -> str:
    if has_unit(value) and declared.kind in UNITS:
        units = UNITS[declared.kind]
        unit = str(value.unit) if str(value.unit) in units else units[0]
        return repr(float(in_unit(f"{keyword}=", value, unit))) + unit
    if isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0 and not has_unit(value):
        value = value.item()
    if isinstance(value, (str, bytes, os.PathLike)):
        return path_text(f"{keyword}=", value) if declared.kind == "path" else os.fsdecode(value)
    if declared.kind == "flag" and value in (False, True):
        return "true" if value else "false"
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return str(value) if isinstance(value, int) else repr(float(value))
    wanted = {"flag": "True or False", "path": "a path", "choice": ", ".join(declared.choices)}
    raise InputError(
        f"{keyword}= is {reprlib.repr(value)}; it takes "
        + wanted.get(declared.kind, "a number or a text")
    )


def _unknown(keyword: str, declared: Mapping[str, Declaration], function: str) -> InputError:
    import difflib

    homes = [HOMES.get(call, call) for call in DECLARATIONS if keyword in DECLARATIONS[call]]
    close = difflib.get_close_matches(keyword, declared, n=1)
    if homes:
        hint = "it belongs to " + ", ".join(homes)
    else:
        hint = f"did you mean {close[0]}=?" if close else "it has " + ", ".join(declared)
    return UnknownKeywordError(f"{function} has no keyword {keyword}=; {hint}")


def texts_of(given: Mapping[str, Any], declared: Mapping[str, Declaration], function: str) -> Texts:
    """None stands for a keyword that is not given, and {"full": 80} for full=80."""
    texts = {}
    for keyword, value in given.items():
        one = declared.get(keyword)
        if one is None:
            raise _unknown(keyword, declared, function)
        if type(value) is str and one.kind != "path":
            texts[one.option] = [value]
        elif isinstance(value, Mapping):
            texts[one.option] = [f"{key}={_text(keyword, one, v)}" for key, v in value.items()]
        elif value is not None:
            items = [_text(keyword, one, item) for item in listed(value)]
            if items or keyword != "exclude":
                texts[one.option] = items
    return texts


def as_typed(function: str, texts: Texts) -> str:
    """The call in words, which a result file records as its command."""
    arguments = [f"{option.replace('-', '_')}={','.join(v)!r}" for option, v in texts.items()]
    return f"{function}({', '.join(arguments)})"


def takes(*calls: str) -> Callable[[Function], Function]:
    """Writes the keywords of these calls into a function's docstring and signature."""

    def document(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        lines = [inspect.cleandoc(function.__doc__ or ""), "", "Keywords", "--------"]
        for keyword, one in keywords_of(*calls).items():
            choices = f" : {{{', '.join(one.choices)}}}" if one.choices else ""
            lines += [keyword + choices, _paragraph(one.description)]
            if keyword not in signature.parameters:
                kind = inspect.Parameter.KEYWORD_ONLY
                parameters.append(inspect.Parameter(keyword, kind, default=None))
        function.__doc__ = "\n".join(lines)
        function.__dict__["__signature__"] = signature.replace(parameters=parameters)
        return function

    return document


_paragraphs: dict[str, str] = {}


def _paragraph(description: str) -> str:
    if description not in _paragraphs:
        _paragraphs[description] = textwrap.indent(
            textwrap.fill(respelled(description), 84), "    "
        )
    return _paragraphs[description]
