"""Recognises labels whose nodes are no entities: chunks of documents, episodes and log records."""

from collections import defaultdict

from reldc_neo4j.matching.normalize import identifier_words, texts_of, words_of
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at
from reldc_neo4j.profiling.labels import LabelProfile, Property

_PASSAGE = 100  # characters


def holds_passages(profile: LabelProfile) -> bool:
    """Many such nodes share a file name or a title, and each says something else."""
    if identifier_words(profile.label)[-1:] and hints_at(identifier_words(profile.label)[-1], hints.PASSAGE):
        return True
    name = profile.name
    if name is None or name.kind in ("person", "organization", "address"):
        return False
    others = [prop for prop in profile.properties.values() if prop != name and prop.filled >= 0.9]
    # A log has no property that is called a name, and a time for each record.
    if not profile.is_plainly_named and any(prop.is_timestamp and prop.variety >= 0.9 for prop in others):
        return not hints_at(name.name, hints.KEY) and name.variety < 0.5
    texts = (prop for prop in others if prop.length >= _PASSAGE and prop.variety >= 0.9)
    return any(_divides_what_the_name_joins(profile, name, text) for text in texts)


def _divides_what_the_name_joins(profile: LabelProfile, name: Property, text: Property) -> bool:
    """An entity's description mentions its name. The parts of a document seldom mention its title."""
    by_name = defaultdict(list)
    mentions = 0
    for node in profile.nodes:
        title, said = (" ".join(texts_of(node.properties.get(prop.name))) for prop in (name, text))
        by_name[title].append(said)
        mentions += set(words_of(title)) <= set(words_of(said))
    return len(profile.nodes) >= 2.5 * len(by_name) and mentions < 0.3 * len(profile.nodes)
