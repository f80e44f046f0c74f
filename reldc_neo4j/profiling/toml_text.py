"""Writes TOML in which any name from the graph stays text."""

import textwrap

import tomlkit

_WIDTH = 100


def key(name: str) -> str:
    return _visible(tomlkit.key(name).as_string())


def setting(name: str, given: object, note: str = "") -> str:
    """Of a text, or a list or table of texts."""
    if isinstance(given, dict):
        table = tomlkit.inline_table()
        table.update(given)
        written = f"{{ {table.as_string()[1:-1]} }}"
    else:
        written = tomlkit.item(given).as_string()
    return _visible(f"{key(name)} = {written}" + (f"  # {note}" if note else ""))


def comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        _visible(text), _WIDTH, initial_indent=f"# {indent}", subsequent_indent=f"# {indent * 2}"
    )


def _visible(text: str) -> str:
    """Line breaks and other control characters become escapes."""
    return "".join(character if character.isprintable() else _escape(ord(character)) for character in text)


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
