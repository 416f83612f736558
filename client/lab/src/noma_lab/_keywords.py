"""Converts between Python's keywords and values, and the library's flags and text."""

import contextlib
import numbers
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from noma_lab import _native

Value: TypeAlias = bool | int | float | str | None

_FLAG_NAMES = {
    name for is_nr in (True, False) for name, _, _ in _native.Experiment(None, is_nr, {}).settings()
}
_QUOTATION_OR_WORD = re.compile(
    r"""`[^`]*` | "[^"]*"
    | (?<![^\s(]) (?P<dashes>--)? (?P<word>[a-z][a-z0-9-]*) (?![\w/-]|\.\w)  # Not in a path.""",
    re.VERBOSE,
)


def keyword_of(flag_name: str) -> str:
    return flag_name.replace("-", "_")


def to_text(name: str, value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        number = float(value)
        return str(int(number)) if number.is_integer() else repr(number)
    hint = "; noma_lab.sweep takes lists" if isinstance(value, Iterable) else ""
    raise TypeError(f"{name} is {value!r}; it must be a number, text, a bool or None{hint}")


def from_text(text: str) -> Value:
    for parse in (int, float):
        with contextlib.suppress(ValueError):
            return parse(text)
    return {"none": None, "true": True, "false": False}.get(text, text)


def with_keywords(text: str, flag_names: Iterable[str] = ()) -> str:
    """`text` with max_group for --max-group and max-group. Paths and quotations are kept.

    `flag_names` are reworded too, beside those of a generated scenario.
    """
    names = {*flag_names, *_FLAG_NAMES}

    def reword(match: re.Match[str]) -> str:
        if match[0] == "--nr":
            return "cell='nr'"
        return keyword_of(match["word"]) if match["dashes"] or match["word"] in names else match[0]

    return _QUOTATION_OR_WORD.sub(reword, text)


@contextlib.contextmanager
def errors_with_keywords(flag_names: Iterable[str] = ()) -> Iterator[None]:
    """Applies `with_keywords` to the errors of a call into the library."""
    try:
        yield
    except ValueError as error:
        # The library adds no frame to the traceback, and a user's policy does.
        assert error.__traceback__ is not None
        caller = error.__traceback__.tb_next
        if caller is not None and caller.tb_next is None:
            error.args = (with_keywords(str(error), flag_names),)
        raise
