"""The legal forms of companies, from the `cleanco` library."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.romanization import romanize

# What the library lacks, or lists as two forms.
_SHORT_FOR = {
    "incorporated": "inc",
    "corporation": "corp",
    "company": "co",
    "limited": "ltd",
    "limited liability company": "llc",
    "public limited company": "plc",
    "public ltd co": "plc",
    "aktiengesellschaft": "ag",
    "gesellschaft mit beschrankter haftung": "gmbh",
    "societe anonyme": "sa",
    "sociedad anonima": "sa",
    "sociedad limitada": "sl",
    "societa per azioni": "spa",
    "spolka akcyjna": "sa",
    "spolka z ograniczona odpowiedzialnoscia": "spzoo",
    "spolka z oo": "spzoo",
    "spol s ro": "sro",
    "private": "pvt",
} | {form: form for form in ("ao", "pty", "pvt")}
# Japanese, Chinese and Korean forms stand at either end of a name, without a space.
_ATTACHED = {
    spelled: form
    for form, spellings in {
        "kk": "株式会社 株式會社 (株) 주식회사 (주) 股份有限公司",
        "ltd": "有限会社 (有) 유한회사 (유) 有限公司 有限责任公司 有限責任公司",
        "gk": "合同会社 (同) 유한책임회사",
        "lp": "合資会社 (資) 합자회사 有限合伙",
        "gp": "合名会社 (名) 합명회사",
        "association": "一般社団法人 (一社) 公益社団法人 (公社) 社団法人 (社) 사단법인 (사)",
        "foundation": "一般財団法人 (一財) 公益財団法人 (公財) 財団法人 (財) 재단법인 (재)",
        "co": "公司",
    }.items()
    for spelled in spellings.split()
}
_ATTACHED_FORM = re.compile("|".join(map(re.escape, sorted(_ATTACHED, key=len, reverse=True))))
# Other forms of two letters are also words, as in Vodafone UK. They count only with their dots: d.d.
_PLAIN_PAIRS = frozenset({"ab", "ag", "ao", "as", "bv", "co", "kg", "kk", "lp", "nv", "oy", "sa", "se", "sl"})
_WITH_DOTS = re.compile(r"\w[./] ?\w\W*$")
_WRITTEN_IN_FRONT_IN = ("Estonia", "Finland", "France", "Latvia", "Lithuania", "Russia", "Sweden", "Ukraine")
_MOST_WORDS = 5


class _Forms(NamedTuple):
    """Each is spelled without spaces and dots."""

    short: dict[str, str]
    leading: frozenset[str]


@cache
def _forms() -> _Forms:
    from cleanco.termdata import terms_by_country, terms_by_type

    def spelled(term: str) -> str:
        return "".join(words_of(romanize(term)))

    # "Pty Ltd" and "GmbH & Co. KG" are read as several forms.
    terms = (term for listed in (*terms_by_type.values(), *terms_by_country.values()) for term in listed)
    single = {spelled(term) for term in terms if not re.search(r"&|and | ltd", term)}
    short = {form: form for form in single} | {spelled(long): form for long, form in _SHORT_FOR.items()}
    leading = {spelled(term) for country in _WRITTEN_IN_FRONT_IN for term in terms_by_country[country]}
    leading = {form for form in leading if len(form) > 2} | {"ab", "ao", "as", "ou", "oy", "pt"}
    return _Forms(short, frozenset(leading))


def split_attached_forms(text: str) -> tuple[str, list[str]]:
    """The text without its Japanese, Chinese or Korean legal forms, and those."""
    if text.isascii():
        return text, []
    plain = unicodedata.normalize("NFKC", text)
    name = _ATTACHED_FORM.sub(" ", plain).strip()
    return (
        (name, [_ATTACHED[form] for form in _ATTACHED_FORM.findall(plain)]) if words_of(name) else (text, [])
    )


def split_legal_form(words: tuple[str, ...], text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The words of a name without its legal forms, and those. `text` is the name as it is written."""
    short, leading = _forms()
    forms: list[str] = []
    size = min(_MOST_WORDS, len(words) - 1)
    while size > 0:
        form = "".join(words[-size:])
        if form in short and (len(form) > 2 or form in _PLAIN_PAIRS or _WITH_DOTS.search(text)):
            forms.insert(0, short[form])
            words = words[: -size - (len(words) > size + 1 and words[-size - 1] == "and")]
            size = min(_MOST_WORDS, len(words) - 1)
        else:
            size -= 1
    if len(words) > 1 and words[0] in leading:
        return words[1:], (words[0], *forms)
    return words, tuple(forms)
