"""Keeps a spreadsheet from running text as a formula, in a way that can be reversed."""

import re

# Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
_CELL_START = r"(?:^|(?<=;))"
# Text that already looks guarded is guarded again, so that unguarding is exact.
_FORMULA = r"""(?=['"\s]*[=+\-@＝＋－＠])"""
_UNGUARDED = re.compile(_CELL_START + _FORMULA)
_GUARDED = re.compile(_CELL_START + "'" + _FORMULA)


def guard(text: str) -> str:
    return _UNGUARDED.sub("'", text)


def unguard(text: str) -> str:
    return _GUARDED.sub("", text) if "'" in text else text
