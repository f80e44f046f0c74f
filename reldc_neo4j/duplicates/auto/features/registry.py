"""The families of features, and the names and directions of each network's inputs."""

from typing import Any

from reldc_neo4j.duplicates.auto.features.competition import COMPETITION
from reldc_neo4j.duplicates.auto.features.context import GRAPH_SETTING, PAIR
from reldc_neo4j.duplicates.auto.features.embeddings import EMBEDDING
from reldc_neo4j.duplicates.auto.features.labels import LABELS
from reldc_neo4j.duplicates.auto.features.mentions import MENTION
from reldc_neo4j.duplicates.auto.features.namesakes import NAMESAKES
from reldc_neo4j.duplicates.auto.features.neighbours import NEIGHBOURS
from reldc_neo4j.duplicates.auto.features.properties import NAME, PROPERTY
from reldc_neo4j.duplicates.auto.features.rates import RATES
from reldc_neo4j.duplicates.auto.features.records import RECORD, STANDING_OUT
from reldc_neo4j.duplicates.auto.network import REASONS
from reldc_neo4j.engine.features import FOR, FeatureFamily

_Families = list[FeatureFamily[Any, Any]]
_ALONE: _Families = [PROPERTY, EMBEDDING, RECORD, STANDING_OUT, MENTION, NEIGHBOURS, LABELS]
# Each piece of evidence has the features of its own families, then those of the pair, then the rates.
_OF_ENCODERS: dict[str, _Families] = {
    NAME: [PROPERTY, NAMESAKES, PAIR, RATES],
    **{family.name: [family, PAIR, RATES] for family in _ALONE},
}

FEATURE_NAMES = {
    family.name: family.names for family in [*_ALONE, NAMESAKES, PAIR, RATES, GRAPH_SETTING, COMPETITION]
}
EVIDENCE_INPUTS = {
    encoder: [name for family in families for name in family.names]
    for encoder, families in _OF_ENCODERS.items()
}
# By network.
DIRECTIONS = {
    encoder: [direction for family in families for direction in family.directions]
    for encoder, families in _OF_ENCODERS.items()
} | {"decoder": [FOR] * 2 * REASONS + GRAPH_SETTING.directions, "competition": COMPETITION.directions}
