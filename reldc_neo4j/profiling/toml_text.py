"""Writes TOML in which any name from the graph stays text."""

import re
import textwrap

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_WIDTH = 100


def key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else value(name)


def value(given: object) -> str:
    """Of a text, or a list or table of texts."""
    if isinstance(given, dict):
        return "{ " + ", ".join(f"{key(name)} = {value(item)}" for name, item in given.items()) + " }"
    if isinstance(given, list):
        return "[" + ", ".join(map(value, given)) + "]"
    return '"' + _visible(str(given).replace("\\", "\\\\").replace('"', '\\"')) + '"'


def setting(name: str, given: object, note: str = "") -> str:
    return f"{key(name)} = {value(given)}" + (f"  # {_visible(note)}" if note else "")


def comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        _visible(text), _WIDTH, initial_indent=f"# {indent}", subsequent_indent=f"# {indent * 2}"
    )


def _visible(text: str) -> str:
    """Line breaks and other control characters become escapes."""
    return "".join(character if character.isprintable() else _escape(ord(character)) for character in text)


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
