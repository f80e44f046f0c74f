"""The families of features, and the names that a model's file must list."""

from typing import Any

from reldc_neo4j.duplicates.auto.features.competition import COMPETITION
from reldc_neo4j.duplicates.auto.features.embeddings import EMBEDDING
from reldc_neo4j.duplicates.auto.features.labels import LABELS
from reldc_neo4j.duplicates.auto.features.namesakes import NAMESAKES
from reldc_neo4j.duplicates.auto.features.neighbours import NEIGHBOURS
from reldc_neo4j.duplicates.auto.features.properties import PROPERTY
from reldc_neo4j.duplicates.auto.features.rates import RATES, REDUNDANCY
from reldc_neo4j.duplicates.auto.features.records import RECORD, STANDING_OUT
from reldc_neo4j.engine.features import FeatureFamily

# Each piece of evidence belongs to one of these.
_OF_EVIDENCE: list[FeatureFamily[Any, Any]] = [
    PROPERTY,
    NAMESAKES,
    EMBEDDING,
    RECORD,
    STANDING_OUT,
    NEIGHBOURS,
    LABELS,
]
# These follow the piece's own features, once the graph's rates are known.
RATE_INPUTS = [*RATES.names, *REDUNDANCY.names]

FEATURE_NAMES = {family.name: family.names for family in [*_OF_EVIDENCE, RATES, REDUNDANCY, COMPETITION]}
EVIDENCE_INPUTS = {family.name: [*family.names, *RATE_INPUTS] for family in _OF_EVIDENCE}
