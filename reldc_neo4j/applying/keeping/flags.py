"""True/false properties. Nothing tells whether true or false must win, so only the user may choose."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from reldc_neo4j.applying.keeping.traits import PropertyTraits
from reldc_neo4j.applying.values import Properties
from reldc_neo4j.matching.normalize import identifier_words

TRUTH_WORDS = {
    **dict.fromkeys(["true", "yes", "y", "t", "on", "ja", "wahr", "oui", "vrai", "sí", "sim", "да"], True),
    **dict.fromkeys(
        ["false", "no", "n", "f", "off", "nein", "nee", "falsch", "non", "faux", "não", "нет"], False
    ),
}
# Many applications set such a flag only when they retire a record, so a record without it is in use.
_WHILE_IN_USE = {
    **dict.fromkeys(["deleted", "removed", "archived", "trashed", "inactive", "disabled", "obsolete"], False),
    **dict.fromkeys(["deactivated", "geloscht", "supprime", "eliminado", "verwijderd"], False),
    **dict.fromkeys(["active", "enabled", "aktiv", "actif", "activo", "actief"], True),
}


def with_implied_flags(members: Sequence[Properties]) -> Sequence[Properties]:
    """Where one member is marked as retired, the others get the flag's opposite value."""
    implied = {}
    for member in members:
        for name, value in member.items():
            if isinstance(value, bool) and _value_while_in_use(name) is (not value):
                implied[name] = not value
    return [{**implied, **member} for member in members] if implied else members


def undecided_flags(
    members: Sequence[Properties], decided: Collection[str], traits: PropertyTraits
) -> dict[str, list[str]]:
    """Those that are true on one member and false on another, with the text of both values.

    `decided` are the properties in `keep`.
    """
    written = defaultdict[str, dict[bool, str]](dict)
    for member in with_implied_flags(members):
        for name, value in member.items():
            truth = _truth(value, name in traits.zero_or_one)
            if truth is not None:
                written[name][truth] = str(value).lower() if isinstance(value, bool) else str(value)
    exempt = {*decided, *traits.identifying, traits.key}
    return {
        name: list(texts.values())
        for name, texts in sorted(written.items())
        if len(texts) > 1 and name not in exempt
    }


def _truth(value: object, is_zero_or_one: bool) -> bool | None:
    if isinstance(value, bool):
        return value
    if is_zero_or_one and value in (0, 1, "0", "1"):
        return value in (1, "1")
    return TRUTH_WORDS.get(value.strip().lower()) if isinstance(value, str) else None


def _value_while_in_use(name: str) -> bool | None:
    return next((_WHILE_IN_USE[word] for word in identifier_words(name) if word in _WHILE_IN_USE), None)
