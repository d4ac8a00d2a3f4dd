"""The keywords of each call, as the library declares them."""

from typing import NamedTuple

from . import _core


class Declaration(NamedTuple):
    option: str
    kind: str
    is_list: bool
    choices: list[str]
    description: str


def keyword_of(option: str) -> str:
    return option.replace("-", "_")


DECLARATIONS = {
    call: {keyword_of(fields[0]): Declaration(*fields) for fields in options}
    for call, options in _core.declarations().items()
}


def keywords_of(*calls: str) -> dict[str, Declaration]:
    return {name: one for call in calls for name, one in DECLARATIONS[call].items()}
