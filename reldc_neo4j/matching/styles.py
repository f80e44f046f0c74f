"""The ways in which a reference shortens the name of its target."""

from collections.abc import Callable

from reldc_neo4j.matching.compare import COMPARERS, forms_of
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.person_name import PARTICLES, is_initial, read_person
from reldc_neo4j.matching.phrase import ACRONYM, acronyms_of, read_organization

AS_IS = "as is"


def _person(shorten: Callable[[list[str]], list[str]]) -> Callable[[str], str]:
    def write(text: str) -> str:
        name = read_person(text)[0]
        given = list(name.given)
        particles: list[str] = []
        while len(given) > 1 and given[-1] in PARTICLES:
            particles.insert(0, given.pop())
        if name.joined_given:
            given[:2] = ["-".join(given[:2])]
        words = [word.title() + "." * is_initial(word) for word in shorten(given)]
        return " ".join([*words, *(particles if words else []), "-".join(name.family).title()])

    return write


def _acronym(text: str) -> str:
    return next(iter(acronyms_of(read_organization(text)[0])), "").upper() or text


def _without_legal_form(text: str) -> str:
    name = read_organization(text)[0]
    return " ".join(name.words).title() if name.legal_form else text


_WRITERS: dict[Kind, dict[str, Callable[[str], str]]] = {
    "person": {
        "first initial": _person(lambda given: [word[0] for word in given[:1]]),
        "all initials": _person(lambda given: [part[0] for word in given for part in word.split("-")]),
        "no middle names": _person(lambda given: given[:1]),
        "middle initials": _person(lambda given: given[:1] + [word[0] for word in given[1:]]),
        "last name only": _person(lambda given: []),
    },
    "organization": {"no legal suffix": _without_legal_form, "acronym": _acronym},
}


def write_like(kind: Kind, target_value: object, style: str) -> str:
    """The target's (first) name in the style; as it is where the style does not apply; empty if missing."""
    name = next((text for text in texts_of(target_value) if forms_of(kind, text)), "")
    write = _WRITERS.get(kind, {}).get(style)
    if not name or write is None:
        return name
    written = write(name)
    forms = forms_of(kind, written)
    floor = FITS if kind == "person" else ACRONYM
    return written if forms and COMPARERS[kind].best(forms, forms_of(kind, name)) >= floor else name


def writing_style(kind: Kind, text: str, target_value: object) -> str:
    """The style that comes closest to turning the target's name into the text."""
    forms = forms_of(kind, text)
    names = [name for name in texts_of(target_value) if forms_of(kind, name)]
    if kind not in _WRITERS or not forms or not names:
        return AS_IS
    best_style = AS_IS
    best_score = -1.0
    for style in (AS_IS, *_WRITERS[kind]):
        written = tuple(form for name in names for form in forms_of(kind, write_like(kind, name, style)))
        score = COMPARERS[kind].best(forms, written)
        if score > best_score:
            best_style = style
            best_score = score
        if score == 1:
            break
    return best_style
