"""Made-up person names that no typo-tolerant matcher confuses."""

from math import prod
from random import Random

_GIVEN_NAMES = [
    ("Alice", "Arturo"),
    ("Boris", "Bianca"),
    ("Clara", "Cedric"),
    ("Diego", "Daphne"),
    ("Elena", "Ernst"),
    ("Farid", "Fiona"),
    ("Greta", "Gustav"),
    ("Hiroshi", "Helga"),
    ("Ingrid", "Ismail"),
    ("Jorge", "Jasmine"),
    ("Keiko", "Konrad"),
    ("Lucia", "Lars"),
    ("Mateo", "Miriam"),
    ("Nadia", "Nils"),
    ("Omar", "Olivia"),
    ("Priya", "Pablo"),
    ("Rosa", "Rahul"),
    ("Sven", "Sofia"),
    ("Tariq", "Thea"),
    ("Vera", "Vikram"),
]
_CONSONANTS = "bdfgklmnprstv"  # A prime number of them, which the check letters need.
_VOWELS = "aeiou"
_FREE_LETTERS = (_CONSONANTS, _VOWELS) * 3 + (_VOWELS,)
FAMILY_NAME_COUNT = prod(map(len, _FREE_LETTERS))


def name_pairs(count: int, random: Random) -> list[tuple[str, str]]:
    """Pairs of full names. The two of a pair share their initial and a family name that no other pair has."""
    pairs = []
    for number in random.sample(range(FAMILY_NAME_COUNT), count):
        first, second = random.sample(random.choice(_GIVEN_NAMES), 2)
        family = _family_name(number)
        pairs.append((f"{first} {family}", f"{second} {family}"))
    return pairs


def _family_name(number: int) -> str:
    """Two check letters make any two names differ in three places. Consonants and vowels alternate, so
    shifting or swapping letters brings them no closer."""
    digits = []
    for alphabet in _FREE_LETTERS:
        number, digit = divmod(number, len(alphabet))
        digits.append(digit)
    letters = [alphabet[digit] for alphabet, digit in zip(_FREE_LETTERS, digits, strict=True)]
    plain = _CONSONANTS[sum(digits) % len(_CONSONANTS)]
    weighted = _CONSONANTS[sum(place * digit for place, digit in enumerate(digits, 1)) % len(_CONSONANTS)]
    return "".join([*letters[:-1], plain, letters[-1], weighted]).capitalize()
