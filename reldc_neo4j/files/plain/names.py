"""What the names of columns and tables say."""

import re

_WORD = re.compile(r"[A-Z]+s?(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+|#")
_ID_WORDS = ("id", "ids", "uuid", "guid", "key")
_NUMBER_WORDS = ("number", "nummer", "no", "nr", "num", "code", "ref", "#")
_CODE_WORDS = frozenset(
    ("zip", "zipcode", "postcode", "postal", "plz", "phone", "telephone", "telefon", "fax")
)
# These are codes only as the last word: `mobile_visits` is an amount.
_LAST_CODE_WORDS = ("tel", "mobile", "isbn", "ean", "gtin", "upc", "iban", "ssn", "version")
# Such a column names another row of its own table.
_SUPERIORS = ("parent", "manager", "supervisor", "boss", "reportsto")
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")


def words(name: str) -> list[str]:
    """`customerID`, `customer_id` and `Customer Id` have the same."""
    return [word.casefold() for word in _WORD.findall(name)]


def is_total(text: str) -> bool:
    return text.lower().rstrip(":") in _TOTALS


def is_id(column: str) -> bool:
    return _last_word(column) in _ID_WORDS


def is_identifier(column: str) -> bool:
    """`order number` is one, and `number` alone is not."""
    return _last_word(column) in (*_ID_WORDS, *_NUMBER_WORDS, "sku") and words(column) not in (
        ["number"],
        ["num"],
    )


def holds_codes(column: str) -> bool:
    """Its digits are no amount."""
    return (
        is_identifier(column)
        or _last_word(column) in _LAST_CODE_WORDS
        or bool(_CODE_WORDS & {*words(column)})
    )


def names_superior(column: str) -> bool:
    return "".join(_subject(column)) in _SUPERIORS


def names_key_of(column: str, table: str) -> bool:
    """`customerID` and `customerid` name the key of `customers`."""
    glued = _glued(column)
    stems = (glued.removesuffix(word) for word in (*_ID_WORDS, *_NUMBER_WORDS) if glued.endswith(word))
    return any(_forms(_glued(table)) & _forms(stem) for stem in stems if stem)


def names_table(column: str, table: str) -> bool:
    """`customer` and `customerID` name the table `customers`."""
    return names_key_of(column, table) or bool(_forms(_glued(column)) & _forms(_glued(table)) - {""})


def mentions_table(column: str, table: str) -> bool:
    """`billing_customer_id` mentions `customers`, and `customerID` mentions `customers 2024`."""
    subject = _subject(column)
    if names_table(column, table):
        return True
    return (
        bool(subject)
        and is_identifier(column)
        and any(_forms(subject[-1]) & _forms(word) for word in words(table))
    )


def relationship_type(name: str) -> str:
    return "_".join(words(name)).upper() or name


def link_type(column: str, target: str) -> str:
    return "_".join(_subject(column)).upper() or relationship_type(target)


def _glued(name: str) -> str:
    return "".join(word for word in words(name) if not word.isdigit())


def _last_word(column: str) -> str:
    return next((word for word in reversed(words(column)) if not word.isdigit()), "")


def _subject(column: str) -> list[str]:
    without_digits = [word for word in words(column) if not word.isdigit()]
    return without_digits[:-1] if is_identifier(column) else without_digits


def _forms(noun: str) -> set[str]:
    """It, and what its singular may be."""
    endings = (("s", ""), ("es", ""), ("ies", "y"), ("people", "person"))
    return {noun} | {
        noun.removesuffix(plural) + singular for plural, singular in endings if noun.endswith(plural)
    }
