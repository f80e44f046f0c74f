"""Generates graphs with known duplicates. Each seed draws its own shape, schema, size and noise."""

from benchmarks.dedupe_data import LabelledGraph
from scripts.starting_model import tables
from scripts.starting_model.documents import documents
from scripts.starting_model.extractions import extraction, several_labels
from scripts.starting_model.labelled import as_extracted
from scripts.starting_model.language import Language

# How often each is drawn. Small graphs cost little, and each teaches little.
SHAPES = {
    tables.table: 9,
    tables.sources: 8,
    tables.catalogue: 14,
    tables.register: 34,
    tables.handful: 30,
    tables.glossary: 6,
    tables.listings: 4,
    tables.mentions: 2,
    tables.passages: 0.7,
    extraction: 6,
    several_labels: 5,
    documents: 4,
}
_SCRAMBLED = 0.15  # of the tables and the sources
_JOINED = 0.3  # of the extractions and the glossaries


def generate(seed: int) -> LabelledGraph:
    rng = Language(seed)
    [shape] = rng.choices(list(SHAPES), list(SHAPES.values()))
    world = shape(rng)
    has_only_texts = {"vector", "position"}.isdisjoint(world.attributes)
    if shape in (tables.table, tables.sources) and has_only_texts and rng.chance(_SCRAMBLED):
        return world.graph().scrambled(seed)
    if shape in (extraction, tables.glossary) and rng.chance(_JOINED):
        return (
            as_extracted(world.graph(), seed) if rng.chance(0.6) else world.graph().with_equal_names_joined()
        )
    return world.graph()
