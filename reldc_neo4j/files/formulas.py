"""Keeps a spreadsheet from running text as a formula, in a way that can be reversed."""

import re

_SIGN = r"[=+\-@＝＋－＠]"
# Text that already looks guarded is guarded again, so that unguarding is exact.
_AT_START = rf"""(?=['"\s]*{_SIGN}|'*[\t\r]\s*\S)"""
_INSIDE = rf"""(?=['" ]*{_SIGN})"""
# A spreadsheet that expects another separator ignores the quotes, and starts a cell after each of these.
_BREAK = r"(?<=[;\t\r\n])"
_UNGUARDED = re.compile(f"^{_AT_START}|{_BREAK}{_INSIDE}")
_GUARDED = re.compile(f"^'{_AT_START}|{_BREAK}'{_INSIDE}")


def guard(text: str) -> str:
    return _UNGUARDED.sub("'", text)


def unguard(text: str) -> str:
    return _GUARDED.sub("", text) if "'" in text else text
