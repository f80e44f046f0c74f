"""Says the name of a piece of evidence in words that the owner of the data understands.

Model files and JSON keep the stored names, such as "-WROTE-> Paper neighbours", since programs go by them.
A name that is not known here is plain already, or is one of the user's properties, and stays as it is.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

# Duplicates.

_DUPLICATE_NAMES = {
    "neighbours of any type": "the records that they are linked to",
    "a relationship between them": "a link between the two",
    "words in the neighbours' names": "words in the names of linked records",
    "rank among similar nodes": "how they rank among similar records",
    "how much the name's bearers have in common": "whether records with this name are usually one",
    "what the difference of the names allows": "how the two names differ",
    "a clash that few duplicates have": "a difference that true duplicates seldom have",
    "their other candidates, and how common duplicates are": "other likely matches of either record",
    "different labels": "different kinds of record",
    "what verdicts taught": "what earlier verdicts taught",
}
_OUTGOING_NEIGHBOURS = re.compile(r"-(?P<type>.+)-> (?P<label>.*) neighbours")
_INCOMING_NEIGHBOURS = re.compile(r"<-(?P<type>.+)- (?P<label>.*) neighbours")
_TWO_STEPS_AWAY = re.compile(r"(?P<label>.*) nodes two steps away")


def duplicate_evidence_name(stored: str) -> str:
    if parts := _OUTGOING_NEIGHBOURS.fullmatch(stored):
        return f"the {_records(parts['label'])} that they link to ({_type_words(parts['type'])})"
    if parts := _INCOMING_NEIGHBOURS.fullmatch(stored):
        return f"the {_records(parts['label'])} that link to them ({_type_words(parts['type'])})"
    if parts := _TWO_STEPS_AWAY.fullmatch(stored):
        return f"the {_records(parts['label'])} that they are linked to indirectly"
    return _DUPLICATE_NAMES.get(stored, stored)


def _records(label: str) -> str:
    return f"{label} records".strip()


# References. "The record" holds the text, and "it" is the option that the text may mean.

_REFERENCE_NAMES = {
    "popularity": "how well known it is",
    "other references to it": "how often other records name it",
    "the other references here": "the other names in the record",
    "the same text elsewhere": "what the same text means in other records",
    "further fields": "the record's other fields",
    "no other reference claims it": "no other record names it",
    "anywhere": "no connection to the record",
}
# Where a walk of the mixture starts. See `references.mixture.paths`.
_WALK_STARTS = {
    "the other references here": "the others named in the record",
    "their usual company": "those usually named with the others in the record",
    "the company of that": "the wider circle of the others in the record",
}
_STEP = r"(?:-[^<>]+?->|<-[^<>]+?-)"
_WALK = re.compile(rf"(?P<start>.+?)(?:, (?P<onward>{_STEP}+))?(?:, back (?P<back>{_STEP}+))?")
_CONTEXTS_NEIGHBOUR = re.compile(rf"the context's (?P<step>{_STEP})")
_FELLOW_CONTEXTS = re.compile(rf"the targets of contexts with the same (?P<step>{_STEP})")
_PROPERTY = re.compile(r"(?P<fit>fit of )?(?P<label>[^\s.]+)\.(?P<property>.+)")
# In a path type.
_ANY = "*"
_SEVERAL_STEPS = "…"


def reference_evidence_name(stored: str) -> str:
    if stored in _REFERENCE_NAMES:
        return _REFERENCE_NAMES[stored]
    return _walk_name(stored) or _property_name(stored) or _path_type_name(stored) or stored


def named_reference_evidence(amounts: Mapping[str, float]) -> dict[str, float]:
    """For amounts that add up. Pieces that read the same become one."""
    sums = defaultdict[str, float](float)
    for stored, amount in amounts.items():
        sums[reference_evidence_name(stored)] += amount
    return dict(sums)


def _walk_name(stored: str) -> str | None:
    """Of a name such as "the other references here, -IN->, back -IN->"."""
    walk = _WALK.fullmatch(stored)
    start = _walk_start(walk["start"]) if walk else None
    if walk is None or start is None:
        return None
    onward = _step_words(walk["onward"] or "")
    back = _step_words(walk["back"] or "")
    if not onward and not back:
        return f"it is among {start}"
    if not onward or not back:
        return f"it is linked to {start} ({onward or back})"
    if onward == back:
        return f"it shares a link ({back}) with {start}"
    return f"it is linked ({back}) to the same thing as {start} ({onward})"


def _walk_start(stored: str) -> str | None:
    if parts := _CONTEXTS_NEIGHBOUR.fullmatch(stored):
        return f"the record's {_step_words(parts['step'])}"
    if parts := _FELLOW_CONTEXTS.fullmatch(stored):
        return f"those named by records with the same {_step_words(parts['step'])}"
    return _WALK_STARTS.get(stored)


def _step_words(steps: str) -> str:
    return ", then ".join(_type_words(step.strip("<->")) for step in re.findall(_STEP, steps))


def _property_name(stored: str) -> str | None:
    """Of "fit of Paper.year", which is about the record, or "Town.population", which is the option's own."""
    parts = _PROPERTY.fullmatch(stored)
    if parts is None:
        return None
    if parts["fit"]:
        return f"how well the {parts['label']}'s {parts['property']} fits it"
    return f"its {parts['property']}"


def _path_type_name(stored: str) -> str | None:
    """Of a name in which labels and types take turns, such as "Paper-WROTE-Author-*-Paper-WROTE-Author"."""
    parts = re.split(r"<?->?", stored)
    if len(parts) < 3 or len(parts) % 2 == 0:
        return None
    labels = ["other records" if label == _ANY else label for label in parts[2:-1:2]]
    types = [_type_words(name) for name in parts[1::2] if name not in (_ANY, _SEVERAL_STEPS)]
    by_types = f" ({', '.join(dict.fromkeys(types))})" if types else ""
    if not labels:
        return f"a direct link{by_types}"
    connection = "a distant connection" if _SEVERAL_STEPS in parts else "a connection"
    return f"{connection} through {_listed(dict.fromkeys(labels))}{by_types}"


def _type_words(relationship_type: str) -> str:
    """WORKS_AT reads as "works at". A question mark only says that the link is itself in doubt."""
    words = relationship_type.removesuffix("?").replace("_", " ").lower()
    return f'"{words}"'


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
