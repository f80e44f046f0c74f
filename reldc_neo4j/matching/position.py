"""Comparing and blocking positions, by their distance."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reldc_neo4j.matching.comparer import Comparer, Tier
from reldc_neo4j.matching.normalize import identifier_words

_NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d{1,2}(?!\d))?", re.I)
_WELL_KNOWN_TEXT = re.compile(r"point\s*\(\s*[-+\d]", re.I)
_LATITUDE = frozenset({"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad"})
_LONGITUDE = frozenset(
    {"lon", "lng", "long", "longitude", "longitud", "longitudine", "lange", "laenge", "langengrad"}
)
_EARTH_RADIUS = 6_371_000
_CELL = 300  # metres
# Similarity falls by one step with each tenfold distance, from this many metres to nothing at about 150 km.
_SAME_SPOT = 5
_STEPS = 4.5


class Position(NamedTuple):
    """In metres from the centre of the earth. A Cartesian point counts as metres in a plane."""

    x: float
    y: float
    z: float


def position_text(value: object) -> object:
    """A list of latitude and longitude as the one text that it is. Any other value stays."""
    is_pair = isinstance(value, list) and len(value) == 2 and all(type(n) in (int, float) for n in value)
    return "{}, {}".format(*value) if isinstance(value, list) and is_pair else value


def find_coordinates(names: Sequence[str]) -> tuple[str, str] | None:
    """The properties that are named as a latitude and a longitude."""
    latitude, longitude = (
        next((name for name in names if not hints.isdisjoint(identifier_words(name))), None)
        for hints in (_LATITUDE, _LONGITUDE)
    )
    return (latitude, longitude) if latitude and longitude and latitude != longitude else None


def read_position(text: str) -> tuple[Position, ...]:
    """`52.5, 13.4` is latitude and longitude, `POINT(13.4 52.5)` the reverse, and `x=1, y=2` Cartesian."""
    numbers = [float(number) for number in _NUMBER.findall(text)]
    if len(numbers) not in (2, 3) or not all(abs(number) < 1e15 for number in numbers):
        return ()
    if text.startswith("x="):
        return (Position(*[*numbers, 0.0][:3]),)
    latitude, longitude = numbers[1::-1] if _WELL_KNOWN_TEXT.match(text) else numbers[:2]
    if abs(latitude) > 90 or abs(longitude) > 360:
        return ()
    across = math.radians(latitude)
    along = math.radians(longitude)
    radius = _EARTH_RADIUS * math.cos(across)
    return (Position(radius * math.cos(along), radius * math.sin(along), _EARTH_RADIUS * math.sin(across)),)


def compare_positions(a: Position, b: Position) -> float:
    return max(1 - math.log10(1 + math.dist(a, b) / _SAME_SPOT) / _STEPS, 0.0)


def cells(position: Position) -> Iterator[str]:
    """Its cell in each of two staggered grids. Two close positions nearly always share one."""
    for shift in (0, 0.5):
        yield f"{shift} " + " ".join(str(math.floor(metres / _CELL + shift)) for metres in position)


POSITION = Comparer(read_position, compare_positions, (Tier(cells, cells, 0.6),))
