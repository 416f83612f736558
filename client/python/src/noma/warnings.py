"""Warnings about calls that are valid, but probably do not do what the caller expects."""

import inspect
import warnings


class RepeatedSlotWarning(UserWarning):
    """The cell had already decided the slot, so it ignored the report and gave the old grants."""


class MissingDevicesWarning(UserWarning):
    """A frame's result lacks devices that were asked for."""


class EndlessWatchWarning(UserWarning):
    """A watch is being collected, as by `list`, which will not return until the watch is closed."""


def warn_caller(category: type[Warning], message: str) -> None:
    """Points at the first caller outside this package."""
    frame = inspect.currentframe()
    assert frame is not None
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("noma."):
        frame = frame.f_back
    # warnings.warn shows a text once for each line, which would hide a notebook cell's third run.
    warnings.warn_explicit(
        message,
        category,
        frame.f_code.co_filename,
        frame.f_lineno,
        frame.f_globals.get("__name__", "<string>"),
    )
