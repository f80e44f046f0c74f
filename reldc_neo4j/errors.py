"""Errors whose message is meant for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class ReldcError(Exception):
    """Base of every error that names a cause the user can act on."""


class ConfigError(ReldcError):
    """A setting is invalid, or does not fit the graph."""


class DataError(ReldcError):
    """The graph or an input file holds something that cannot be used."""


class DatabaseError(ReldcError):
    """Neo4j cannot be reached, or refused a request."""


class LocalServerError(ReldcError):
    """The local Neo4j cannot be installed, started or stopped."""


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """A sentence to append to a message about an unknown name; empty if nothing is near."""
    by_folded = {name.casefold(): name for name in sorted(known)}
    near = get_close_matches(unknown.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""
