"""Which of some records was changed last."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from functools import cache

from reldc_neo4j.applying.values import Properties
from reldc_neo4j.matching.dates import DateOrder, read_dates
from reldc_neo4j.matching.normalize import identifier_words
from reldc_neo4j.matching.numbers import NUMBER_NOTATIONS

# Only the whole name counts: `updated_by` and `password_changed_at` do not date a record.
_BEFORE = "(?:record|row|sys|system|db|date|time|datum|fecha|data|of|de|last|letzte|zuletzt|derniere|ultima)*"
_AFTER = "(?:at|on|date|time|stamp|ts|dt|utc|am|le|el|op|s?datum)*"
_CHANGED = (
    "updated?|modified|modification|mod|changed?|edited|revised|mtime|timestamp|asof"
    "|ge(?:ae|a)ndert|(?:ae|a)nderung|aktualisiert|modifie|miseajour|maj|actualizado|actualizacion"
    "|modificado|modificacion|atualizado|modifica|aggiornato|gewijzigd"
)
_CREATED = "created?|creation|inserted|ctime|erstellt|angelegt|cree|creado|creacion|criado|aangemaakt"
_CHANGE_STAMP = re.compile(f"{_BEFORE}(?:{_CHANGED}){_AFTER}")
_CREATION_STAMP = re.compile(f"{_BEFORE}(?:{_CREATED}){_AFTER}")
_SECONDS_OF_A_DAY = 86_400
_LEAST_EPOCH_SECONDS = 1e8  # in 1973. A smaller number is a count or a version.
_MOST_EPOCH_SECONDS = 1e11  # a larger one is in milliseconds or finer


@cache
def is_change_stamp(name: str) -> bool:
    return _CHANGE_STAMP.fullmatch("".join(identifier_words(name))) is not None


@cache
def is_creation_stamp(name: str) -> bool:
    return _CREATION_STAMP.fullmatch("".join(identifier_words(name))) is not None


class Recency:
    """Goes by the property `updated`, or without one by those whose names say that they date a record."""

    def __init__(self, records: Sequence[Properties], updated: str | None) -> None:
        # 03/04/2020 has two readings. A record is older than another only if both say so.
        self._readings = [
            [_latest_change(record, updated, day_first) for record in records] for day_first in (True, False)
        ]

    def newest(self, positions: Iterable[int]) -> list[int]:
        """Those that no other is newer than. A record without a date is older than any with one."""
        positions = list(positions)
        newest: set[int] = set()
        for moments in self._readings:
            latest = max(moments[position] for position in positions)
            newest.update(position for position in positions if moments[position] == latest)
        return sorted(newest)


def read_moment(value: object, day_first: bool = True) -> float | None:
    """Seconds since 1970, or a small number as it is. A time without a zone is taken for UTC."""
    if isinstance(value, str):
        value = _parse(value.strip(), day_first)
    elif hasattr(value, "to_native"):
        value = value.to_native()
    if isinstance(value, datetime):
        return value.replace(tzinfo=value.tzinfo or UTC).timestamp()
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day, tzinfo=UTC).timestamp()
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < float("inf"):
        return None
    while value > _MOST_EPOCH_SECONDS:
        value /= 1000
    return float(value)


def _latest_change(record: Properties, updated: str | None, day_first: bool) -> float:
    moments = []
    for name, value in record.items():
        if updated:
            moments.append(read_moment(value, day_first) if name == updated else None)
        elif is_change_stamp(name):
            moments.append(_read_stamp(value, day_first))
        elif is_creation_stamp(name) and (created := _read_stamp(value, day_first)):
            # Records that one load created are equally new, in whatever order it wrote them.
            moments.append(created - created % _SECONDS_OF_A_DAY)
    return max((moment for moment in moments if moment is not None), default=-float("inf"))


def _read_stamp(value: object, day_first: bool) -> float | None:
    moment = read_moment(str(value) if isinstance(value, int) else value, day_first)
    return moment if moment is not None and moment >= _LEAST_EPOCH_SECONDS else None


def _parse(text: str, day_first: bool) -> datetime | float | None:
    number = NUMBER_NOTATIONS[0](text)
    if number is not None and not (len(text) == len("20241231") and read_dates(text)):
        return float(number)
    order: DateOrder = "day-first" if day_first else "month-first"
    # The other order serves where the text allows only that.
    dates = read_dates(text, order) or read_dates(text)
    return dates[0].moment() if dates else None
