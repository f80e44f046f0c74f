"""What the names of labels and properties hint at. Where they say nothing, the values decide alone."""

from functools import lru_cache
from itertools import pairwise

from reldc_neo4j.matching import spelling
from reldc_neo4j.matching.normalize import identifier_words, words_of


def _words(text: str) -> frozenset[str]:
    return frozenset(words_of(text))


NAME = _words("name fullname nom nombre nome naam navn namn имя название 名前 氏名 名称 姓名 이름")
TITLE = _words("title label headline titel titre titulo titolo заголовок 題名 标题 제목")
ALIAS = _words("alias aka synonym nickname")
KEY = _words("id uid uuid guid key pk uri")
CODE = KEY | _words("code phone tel telephone mobile fax zip postcode postal isbn ean sku serial url website")
PROSE = _words("text body content subject description summary abstract comment note message snippet")
BOOKKEEPING = _words(
    "created creation updated modified imported ingested timestamp embedding hash index idx offset mime"
)
# Where a record came from. It says nothing of the thing.
PROVENANCE = _words(
    """source src origin provenance system feed dataset provider shop from file filename filepath path doc
    document chunk episode textunit quelle herkunft datei fuente origen archivo fonte fichier bron источник"""
)
TENANT = _words("tenant groupid workspace namespace realm mandant mandator inquilino locataire")
# These are tenants only with a further sign, since they may just refer to another node.
OWNER = _words(
    "team org organization organisation account client customer user owner project group partition"
)
PASSAGE = _words("chunk episode episodic passage paragraph snippet textnode textunit log logentry logrecord")
CATEGORY = _words("kind type category class status genre sort typ art tipo categorie categoria kategorie")
AMOUNT = _words("price cost amount fee salary revenue total msrp preis prix precio prezzo prijs cena цена")
PERSONAL = _words("birth birthday birthdate dob born gender sex geburtsdatum naissance nacimiento nascita")
YEAR = _words("year yr born founded")
CREATED = _words("created creation firstseen since erstellt angelegt creado cree")
UPDATED = _words("updated modified changed edited lastseen geandert aktualisiert modificado modifie")
COUNT = _words("count frequency mentions occurrences visits views hits clicks anzahl")
OFFICIAL = _words("register registry master official golden authority")
MENTION = _words("mention")
# Labels that extraction tools put on everything.
EXTRACTED = _words("entity")
# What those tools put over groups of entities.
GROUPING = _words("community")
CATCH_ALL = EXTRACTED | _words("node resource thing")
PERSON = _words(
    """person people persona personne human individual author writer employee staff user member contact actor
    director artist patient doctor student teacher player inventor officer manager sender recipient человек
    guest passenger applicant candidate resident citizen donor voter mitarbeiter paciente empleado
    人 人物 사람"""
)
ORGANIZATION = _words(
    """organization organisation org company firm firma business corporation employer supplier vendor
    manufacturer publisher institution university affiliation agency bank компания 会社 公司 회사"""
)
PLACE = _words("location place geo gpe city town country region")
# Labels that an extractor uses in place of each other.
SORTS = (PERSON, ORGANIZATION, PLACE)
# A few of the commonest in many languages: enough to tell a column of people from a column of things.
GIVEN_NAMES = _words(
    """adam ahmed alex alexander ali alice amit ana andrea andreas andrew ann anna anne antonio barbara bob
    carlos carol charles chris daniel david elena elizabeth emily emma eric eva fatima francesco frank george
    giuseppe hans helen hiroshi ivan james jan jane jean jennifer joao john jorge jose joseph juan julia karen
    lars laura linda lisa luca luis marco maria marie mark martin mary michael michel mohamed mohammed
    muhammad olga omar patricia paul pedro peter pierre priya rahul richard robert sara sarah sergey sofia
    stefan stephen steven susan thomas tom wei william yuki анна иван мария ольга сергей"""
)


def singular(word: str) -> str:
    return word[:-2] if word.endswith("iases") else "id" if word == "ids" else spelling.singular(word)


@lru_cache(maxsize=1 << 15)
def hints_at(name: str, vocabulary: frozenset[str]) -> bool:
    """Two words in a row also count as one: `nickName`, `post_code`."""
    words = identifier_words(name)
    return any(
        word in vocabulary or singular(word) in vocabulary
        for word in (*words, *map("".join, pairwise(words)))
    )


def share_a_stem(this: str, that: str) -> bool:
    """As `director` and `DIRECTED`, or `supplier_id` and `Supplier`."""
    return not _stems(this).isdisjoint(_stems(that))


@lru_cache(maxsize=4096)
def _stems(name: str) -> frozenset[str]:
    stems = {singular(word)[:5] for word in identifier_words(name) if not word.isdigit()}
    return frozenset(stems - {"", "id", "name", "has", "of", "by", "in", "to"})
