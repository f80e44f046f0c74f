"""What the names of labels and properties hint at. Where they say nothing, the values decide alone."""

import re

from reldc_neo4j.matching.normalize import words_of

_HUMP = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def _words(text: str) -> frozenset[str]:
    return frozenset(words_of(text))


NAME = _words("name fullname nom nombre nome naam navn namn имя название 名前 氏名 名称 姓名 이름")
TITLE = _words("title label headline titel titre titulo titolo заголовок 題名 标题 제목")
ALIAS = _words("alias aka synonym nickname")
KEY = _words("id uid uuid guid key pk uri")
CODE = KEY | _words("code phone tel telephone mobile fax zip postcode postal isbn ean sku serial url website")
PROSE = _words("text body content subject description summary abstract comment note message snippet")
BOOKKEEPING = _words("created updated modified imported ingested timestamp embedding hash index offset")
YEAR = _words("year yr born founded")
MENTION = _words("mention")
# Labels that extraction tools put on everything.
EXTRACTED = _words("entity")
CATCH_ALL = EXTRACTED | _words("node resource thing")
PERSON = _words(
    """person people persona personne human individual author writer employee staff user member contact actor
    director artist patient doctor student teacher player inventor officer manager sender recipient человек
    人 人物 사람"""
)
ORGANIZATION = _words(
    """organization organisation org company firm firma business corporation employer supplier vendor
    manufacturer publisher institution university affiliation agency bank компания 会社 公司 회사"""
)
# A few of the commonest in many languages: enough to tell a column of people from a column of things.
GIVEN_NAMES = _words(
    """adam ahmed alex alexander ali alice amit ana andrea andreas andrew ann anna anne antonio barbara bob
    carlos carol charles chris daniel david elena elizabeth emily emma eric eva fatima francesco frank george
    giuseppe hans helen hiroshi ivan james jan jane jean jennifer joao john jorge jose joseph juan julia karen
    lars laura linda lisa luca luis marco maria marie mark martin mary michael michel mohamed mohammed
    muhammad olga omar patricia paul pedro peter pierre priya rahul richard robert sara sarah sergey sofia
    stefan stephen steven susan thomas tom wei william yuki анна иван мария ольга сергей"""
)


def name_words(name: str) -> list[str]:
    """`supplierIDs` and `supplier_ids` give the same words."""
    return words_of(_HUMP.sub(" ", name))


def singular(word: str) -> str:
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-2] if word.endswith("ases") else word.removesuffix("s")


def hints_at(name: str, vocabulary: frozenset[str]) -> bool:
    return any(word in vocabulary or singular(word) in vocabulary for word in name_words(name))


def share_a_stem(this: str, that: str) -> bool:
    """As `director` and `DIRECTED`, or `supplier_id` and `Supplier`."""
    these, those = ({singular(word)[:5] for word in name_words(name)} for name in (this, that))
    return bool((these & those) - {"", "id", "name", "ha", "of", "by", "in", "to"})
