"""Features that need no walk: name similarity, popularity, and what the other references say.

Each function yields named columns, since the graph's schema decides how many there are. Stored models list
these names, so a column is never renamed or redefined.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Floats, Ints, row_maxima, row_sums
from reldc_neo4j.graph import Graph
from reldc_neo4j.matching.normalize import alphabetic_words, texts_of
from reldc_neo4j.references.auto.feature_plan import FeaturePlan
from reldc_neo4j.references.options import Targets
from reldc_neo4j.references.tallies import Tallies
from reldc_neo4j.references.training.prepared import PreparedReferences, oriented
from reldc_neo4j.references.training.texts import verbatim_share
from reldc_neo4j.references.training.training_graph import TrainingGraph
from reldc_neo4j.references.wording import FITTING, WORDINGS

# The piece of evidence that a feature belongs to, its own name, and its value for every option.
FeatureColumn = tuple[str, str, NDArray[Any]]
NAME = "name similarity"
COMMON_NAME = "how common the name is"
POPULARITY = "popularity"
OFFERS = "other references to it"
COMPANY = "the other references here"
POSITION = "position in the list"
_PRIOR_REFERENCES = 10  # a share among few references is smoothed by this many average ones


class NameFrequencies:
    """How many targets share each word of a name."""

    def __init__(self, graph: Graph, targets: Targets, tallies: Tallies) -> None:
        nodes = graph.numbers(targets.table.element_ids)
        spellings = [" ".join(texts_of(name)) for name in targets.names[0][1]]
        self._spellings = dict(zip(nodes.tolist(), spellings, strict=True))
        names = [_long_words(name) for name in spellings]
        self._counts = tallies.fact("words", lambda: Counter(word for words in names for word in words))
        self._of_texts: dict[str | None, tuple[float, float]] = {}
        self.of_nodes = np.zeros((graph.node_count, 2))
        self.of_nodes[nodes] = np.reshape([self._range(words) for words in names], (-1, 2))

    def of_texts(self, texts: list[str | None]) -> Floats:
        known = self._of_texts
        known |= {text: self._range(_long_words(text or "")) for text in set(texts) - known.keys()}
        return np.array([known[text] for text in texts], np.float64).reshape(-1, 2)

    def verbatim(self, training_graph: TrainingGraph) -> Floats:
        """Worked out once for each distinct pair of a text and an option."""
        choices = training_graph.choices
        texts = training_graph.texts
        pairs = training_graph.text_keys[choices.owners] + choices.options
        _, firsts, places = np.unique(pairs, return_index=True, return_inverse=True)
        distinct = zip(choices.owners[firsts].tolist(), choices.options[firsts].tolist(), strict=True)
        shares = [verbatim_share(texts[row] or "", self._spellings.get(node, "")) for row, node in distinct]
        return np.array(shares, np.float64)[places]

    def _range(self, words: set[str]) -> tuple[float, float]:
        counts = [self._counts[word] for word in words] or [0]
        return min(counts), max(counts)


class KindStatistics(NamedTuple):
    """What is known of one kind of reference in the whole graph."""

    prepared: PreparedReferences
    kind: int
    plan: FeaturePlan
    names: NameFrequencies | None  # None for ready-made choices


def option_count(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """A text that fits many nodes says little of each."""
    yield COMMON_NAME, "options", batch.choices.sizes[batch.choices.owners]


def name_similarity(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """How well the text fits the option's name, alone and against the option that fits best."""
    if statistics.names is None:
        return
    best = row_maxima(batch.choices.starts, batch.similarities)[batch.choices.owners]
    yield NAME, "similarity", np.nan_to_num(batch.similarities)
    yield NAME, "shortfall", np.nan_to_num(best - batch.similarities)
    yield NAME, "spelled otherwise", 1 - statistics.names.verbatim(batch)


def wording(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """How the text relates to the name: as a part of it, an acronym, and so on."""
    target_names = statistics.prepared.target_names[statistics.kind]
    if statistics.names is None or not target_names:
        return
    wordings = target_names.wordings(batch.choices, batch.texts, batch.similarities)[0]
    for number, name in enumerate(WORDINGS):
        # How closely a person's name fits, its similarity tells already.
        if number > FITTING or not target_names.is_plain:
            yield NAME, name, 1.0 * (wordings == number)


def word_frequency(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """A name of common words may well mean somebody whom the graph lacks."""
    names = statistics.names
    if names is None:
        return
    of_texts = names.of_texts(batch.texts)
    for place, extreme in enumerate(("rarest", "commonest")):
        yield COMMON_NAME, f"{extreme} word of the text", of_texts[batch.choices.owners, place]
        yield COMMON_NAME, f"{extreme} word of the option", names.of_nodes[batch.choices.options, place]


def degree(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """The option's certain relationships, by type and direction."""
    graph = batch.graph
    for step in statistics.plan.last_steps:
        if not step.doubtful:
            name = f"{step.type} {step.way}"
            ends = graph.sources if step.way == "out" else graph.targets
            yield POPULARITY, name, batch.tally(name, ends[graph.has_type(step.type)])[batch.choices.options]


def own_numbers(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """A number on the option, such as a population, often says how well known it is."""
    zeros = np.zeros(batch.graph.node_count)
    for name in statistics.plan.own_numbers:
        values = statistics.prepared.properties.numbers.get(name, zeros)[batch.choices.options]
        yield name, "of the option", np.nan_to_num(values).clip(0)


def links_to_all_options(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """What the option's own links must be measured against."""
    choices = batch.choices
    _, targets = _certain_links(batch, statistics)
    links = batch.tally("links", targets)[choices.options]
    yield POPULARITY, "of all options", row_sums(choices.starts, links)[choices.owners]


def other_offers(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """How many other references have this option."""
    options = batch.choices.options
    yield OFFERS, "offers", batch.tally("offers", options)[options] - 1


def company(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """Where the references beside this one have no options, it probably means nobody in the graph either."""
    choices = batch.choices
    contexts = choices.contexts[choices.owners]
    linked_contexts, _ = _certain_links(batch, statistics)
    listed = batch.tally("references", choices.contexts)
    unknown = batch.tally("without options", choices.contexts, choices.sizes == 0)
    yield COMPANY, "references", (listed + batch.tally("linked", linked_contexts))[contexts]
    yield COMPANY, "without options", (unknown / np.maximum(listed - 1, 1))[contexts]
    yield COMPANY, "without options nearby", _nearby_share(batch, unknown, listed)[choices.owners]


def list_position(batch: TrainingGraph, statistics: KindStatistics) -> Iterator[FeatureColumn]:
    """Some targets are mostly named first in a list, and others last."""
    if not statistics.plan.positions:
        return
    size = batch.graph.node_count
    choices = batch.choices
    references = statistics.prepared.all_references
    last_positions = np.zeros(size, np.int64)
    np.maximum.at(last_positions, references.choices.contexts, references.positions)

    # Training hides some links, and their positions must not show.
    links = statistics.prepared.links[statistics.kind]
    contexts, targets = _certain_links(batch, statistics)
    is_visible = np.isin(links.contexts * size + links.targets, contexts * size + targets)

    for name, positions in (("first", np.zeros(size, np.int64)), ("last", last_positions)):
        is_there = (batch.positions == positions[choices.contexts])[choices.owners]
        was_there = links.positions == positions[links.contexts]
        there = batch.tally(f"{name} True", links.targets, is_visible & was_there)[choices.options]
        elsewhere = batch.tally(f"{name} False", links.targets, is_visible & ~was_there)[choices.options]
        yield POSITION, name, 1.0 * is_there
        yield POSITION, f"as often {name}", np.where(is_there, there, elsewhere)
        yield POSITION, f"otherwise than {name}", np.where(is_there, elsewhere, there)


def expected_references(batch: TrainingGraph, weights: Floats) -> Iterator[FeatureColumn]:
    """How many of the other references probably mean this option."""
    choices = batch.choices

    def of_the_others(name: str, amounts: Floats) -> Floats:
        totals = batch.tally(name, choices.options, amounts)[choices.options]
        return np.asarray(np.maximum(totals - amounts, 0))

    expected = of_the_others("expected", weights)
    yield OFFERS, "expected", expected
    yield OFFERS, "confident", of_the_others("confident", weights**3)
    yield OFFERS, "expected of all options", row_sums(choices.starts, expected)[choices.owners]


def same_text_elsewhere(batch: TrainingGraph, weights: Floats) -> Iterator[FeatureColumn]:
    """The option's mean weight in the other references with this text."""
    tallies = batch.tallies
    texts = batch.text_keys[batch.choices.owners]
    keys = tallies.pair_keys(texts, batch.choices.options)
    others = np.maximum(tallies.by_key("same text", keys, None) - 1, 1)
    their_weights = np.maximum(tallies.by_key("weights of the same text", keys, weights) - weights, 0)
    yield OFFERS, "with the same text", (texts != 0) * their_weights / others


def sureness_of_the_company(batch: TrainingGraph, weights: Floats) -> Iterator[FeatureColumn]:
    """The mean weight of nobody, and of the best option, in the context's other references."""
    choices = batch.choices
    others = np.maximum(batch.tally("references", choices.contexts) - 1, 1)[choices.contexts]
    of_choices = {
        "nobody": 1 - row_sums(choices.starts, weights),
        "best": row_maxima(choices.starts, weights),
    }
    for name, amounts in of_choices.items():
        of_the_others = batch.tally(name, choices.contexts, amounts)[choices.contexts] - amounts
        yield COMPANY, name, (np.maximum(of_the_others, 0) / others)[choices.owners]


# To add a feature, write its function and list it here. Training finds its weight.
FIXED_FEATURES = (
    option_count,
    name_similarity,
    wording,
    word_frequency,
    degree,
    own_numbers,
    links_to_all_options,
    other_offers,
    company,
    list_position,
)
# These depend on the other references' present weights, and are computed in each round.
CHANGING_FEATURES = (expected_references, same_text_elsewhere, sureness_of_the_company)


def _certain_links(batch: TrainingGraph, statistics: KindStatistics) -> tuple[Ints, Ints]:
    """The contexts and targets of the relationships that the references stand for."""
    contexts, targets = oriented(batch.graph, batch.choices.reference_kinds[statistics.kind])
    is_link = batch.graph.has_type(statistics.plan.last_steps[0].type)
    return contexts[is_link], targets[is_link]


def _nearby_share(batch: TrainingGraph, parts: NDArray[Any], wholes: Ints) -> Floats:
    """`parts` over `wholes` among the contexts two steps away, against the overall share."""
    graph = batch.graph
    choices = batch.choices
    near = np.append(graph.sources, graph.targets)
    far = np.append(graph.targets, graph.sources)

    def two_steps_away(name: str, amounts: NDArray[Any]) -> NDArray[Any]:
        at_neighbours = batch.tally(f"{name} in one", far, amounts[near])
        return batch.tally(f"{name} in two steps", near, at_neighbours[far] - amounts[near])[choices.contexts]

    all_parts = batch.tallies.total("parts", (choices.sizes == 0).sum())
    overall = all_parts / max(batch.tallies.total("wholes", len(choices)), 1)
    part = two_steps_away("parts", parts) + _PRIOR_REFERENCES * overall
    whole = two_steps_away("wholes", wholes) + _PRIOR_REFERENCES
    return np.asarray(part / whole / max(overall, 1e-9))


def _long_words(text: str) -> set[str]:
    return {word for word in alphabetic_words(text) if len(word) > 1}
