"""The kinds of value that can be compared."""

from typing import Literal, get_args

Kind = Literal[
    "person",
    "organization",
    "text",
    "email",
    "year",
    "date",
    "number",
    "code",
    "phone",
    "url",
    "address",
    "position",
    "embedding",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
