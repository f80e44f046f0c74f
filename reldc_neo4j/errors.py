"""Errors whose message is meant for the user."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class ReldcError(Exception):
    """Base of every error that names a cause the user can act on."""


class ConfigError(ReldcError):
    """A setting is invalid, or does not fit the graph."""


class DataError(ReldcError):
    """The graph or an input file holds something that cannot be used."""


class UnknownKeyError(DataError):
    """No node, record or entity has the key or the id."""


class DatabaseError(ReldcError):
    """Neo4j cannot be reached, or refused a request."""


class OtherWriterError(DatabaseError):
    """`apply` or `undo` deleted nothing more, because it was not alone in the database.

    `overlapped` names the changes that were committed beside another client's transaction, which may have
    lost a write there. `result` is the `ApplyResult` or `UndoResult` of what was done before the stop.
    """

    def __init__(self, message: str, overlapped: Sequence[str] = (), result: object = None) -> None:
        super().__init__(message)
        self.overlapped = list(overlapped)
        self.result = result


class JudgeError(ReldcError):
    """The language model of `decide ask` could not be asked."""


class LocalServerError(ReldcError):
    """The local Neo4j cannot be installed, started or stopped."""


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """A sentence to append to a message about an unknown name; empty if nothing is near."""
    by_folded = {name.casefold(): name for name in sorted(known)}
    near = get_close_matches(unknown.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""
