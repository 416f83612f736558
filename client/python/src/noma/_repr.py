"""Reprs that stay short however many devices an object holds."""

from collections.abc import Mapping

_MAX_ITEMS = 8
_MAX_CHARACTERS = 300


def short_repr(class_name: str, fields: Mapping[str, object]) -> str:
    """Like a named tuple's, but a long tuple or dict is shown as a count: `groups=<50 groups>`."""
    shown = (f"{name}={_field_repr(name, value)}" for name, value in fields.items())
    return f"{class_name}({', '.join(shown)})"


def _field_repr(name: str, value: object) -> str:
    if not isinstance(value, tuple | dict) or hasattr(value, "_fields"):
        return repr(value)
    if len(value) <= _MAX_ITEMS and len(text := repr(value)) <= _MAX_CHARACTERS:
        return text
    return f"<{len(value)} {name.removesuffix('s') if len(value) == 1 else name}>"
