"""Generates graphs with known duplicates. Each seed draws its own shape, schema, size and noise."""

from benchmarks.dedupe_data import LabelledGraph
from scripts.starting_model import tables
from scripts.starting_model.documents import documents
from scripts.starting_model.extractions import extraction, several_labels
from scripts.starting_model.language import Language

# How often each is drawn. Small graphs cost little, and each teaches little.
SHAPES = {
    tables.table: 9,
    tables.sources: 8,
    tables.catalogue: 9,
    tables.register: 30,
    tables.handful: 22,
    tables.mentions: 2,
    tables.passages: 0.7,
    extraction: 6,
    several_labels: 5,
    documents: 9,
}
# For the later rounds: the shapes that the model still gets wrong most often.
HARD_SHAPES = {tables.catalogue: 20, tables.register: 25, tables.handful: 55, tables.sources: 3, documents: 7}
TIDY_SHAPES = {tables.catalogue: 12, tables.register: 45, tables.handful: 50}
_SCRAMBLED = 0.15  # of the tables and the sources


def generate(seed: int, shapes: dict = SHAPES) -> LabelledGraph:
    rng = Language(seed)
    [shape] = rng.choices(list(shapes), list(shapes.values()))
    world = shape(rng)
    may_scramble = shape in (tables.table, tables.sources) and not {"vector", "position"} & set(
        world.attributes
    )
    return world.graph().scrambled(seed) if may_scramble and rng.chance(_SCRAMBLED) else world.graph()
