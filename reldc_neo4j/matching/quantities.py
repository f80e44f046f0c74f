"""Amounts in a text, such as "6 x 0,33 l", written in one unit for each dimension."""

import re
from decimal import Decimal
from functools import cache
from itertools import pairwise

from reldc_neo4j.matching.languages import unit_spellings
from reldc_neo4j.matching.numbers import NUMBER_NOTATIONS

# For each base unit: its quantity in CLDR, and the units that convert to it exactly.
_UNITS = {
    "g": ("mass", {"microgram": "1e-6", "milligram": "1e-3", "gram": "1", "kilogram": "1e3"}),
    "oz": ("mass", {"ounce": "1", "pound": "16"}),
    "ml": ("volume", {"milliliter": "1", "centiliter": "10", "deciliter": "100", "liter": "1e3"}),
    "qt": ("volume", {"pint": "0.5", "quart": "1", "gallon": "4"}),
    "mm": ("length", {"millimeter": "1", "centimeter": "10", "meter": "1e3", "kilometer": "1e6"}),
    "inch": ("length", {"inch": "1", "foot": "12", "yard": "36"}),
    "gb": ("digital", {"megabyte": "1e-3", "gigabyte": "1", "terabyte": "1e3"}),
    "mhz": ("frequency", {"hertz": "1e-6", "kilohertz": "1e-3", "megahertz": "1", "gigahertz": "1e3"}),
    "w": ("power", {"watt": "1", "kilowatt": "1e3"}),
    "v": ("electric", {"volt": "1"}),
}
# What people write and CLDR does not list.
_USUAL_SPELLINGS = {
    "gr": "mass-gram",
    "mcg": "mass-microgram",
    "kilo": "mass-kilogram",
    "lbs": "mass-pound",
    "ltr": "volume-liter",
    "cc": "volume-milliliter",
    '"': "length-inch",
    "''": "length-inch",
}
PACK = "pack"
DIMENSIONS = {unit: quantity for unit, (quantity, _) in _UNITS.items()} | {PACK: PACK}
_PIECES = (
    r"pack|pk|pcs?|pieces?|ct|count|stk|stuck|er[ -]?pack|unidades|uds|pz|pezzi|szt|sht|stuks|adet"
    r"|個入?|本入|个装|개입"
)
_PACK_COUNT = re.compile(
    rf"(?<![\w.,-])(?:(\d{{1,3}})[ -]?(?:{_PIECES})(?!\w)|(?:pack|set|box|lot) (?:of|de) (\d{{1,3}})(?!\w)"
    r"|(\d{1,3}) ?[x×*] ?(?=\d[\d.,]* ?([^\W\d_]+)))"
)
# Not a part of a model's number, and not the start of "2 in 1".
_AMOUNT = re.compile(
    r"(?<![a-z0-9.,/])(?<![a-z0-9]-)(\d{1,7}(?:[.,]\d{1,4})?)[ -]?(?!in[ -]?\d)([^\W\d_]+|\"|'')(?![a-z0-9])",
    re.I,
)


@cache
def _conversions() -> dict[str, tuple[Decimal, str]]:
    """By spelling: the factor, and the base unit."""
    by_name = {
        f"{quantity}-{unit}": (Decimal(factor), base)
        for base, (quantity, factors) in _UNITS.items()
        for unit, factor in factors.items()
    }
    return {text: by_name[name] for text, name in (unit_spellings(by_name) | _USUAL_SPELLINGS).items()}


def in_base_units(folded: str) -> str:
    """Each amount becomes two words, its number and its unit: "0,33 l" and "33cl" become "330 ml"."""
    return _AMOUNT.sub(_converted, _PACK_COUNT.sub(_counted, folded))


def _counted(count: re.Match[str]) -> str:
    """The 10 of "10 x 15 cm" is a width."""
    if count[4]:
        _, unit = _conversions().get(count[4], (0, ""))
        if DIMENSIONS.get(unit) not in ("mass", "volume"):
            return count[0]
    return f" {count[1] or count[2] or count[3]} {PACK} "


def _converted(amount: re.Match[str]) -> str:
    if amount[2] not in _conversions():
        return amount[0]
    factor, unit = _conversions()[amount[2]]
    readings = [
        number * factor for notation in NUMBER_NOTATIONS if (number := notation(amount[1])) is not None
    ]
    # "1.000 ml" is a thousand, and "1,250 kg" one and a quarter: a unit is chosen to keep its number small.
    number = max(readings) if factor <= 1 else min(readings)
    # The decimal mark becomes a letter, so that the number stays one word.
    return f" {number.normalize():f} {unit} ".replace(".", "p")


def amounts_of(words: tuple[str, ...]) -> dict[str, set[str]]:
    """By dimension, of words that are in base units."""
    amounts: dict[str, set[str]] = {}
    for number, unit in pairwise(words):
        if unit in DIMENSIONS and number[0].isdigit():
            amounts.setdefault(DIMENSIONS[unit], set()).add(number + unit)
    return amounts
