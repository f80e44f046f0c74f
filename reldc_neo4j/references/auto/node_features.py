"""Features that need no walk: name similarity, popularity, and what the other references say."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Floats, Ints, row_maxima, row_sums
from reldc_neo4j.graph import Graph
from reldc_neo4j.matching.normalize import alphabetic_words, texts_of
from reldc_neo4j.references.auto.feature_plan import FeaturePlan
from reldc_neo4j.references.options import Targets
from reldc_neo4j.references.tallies import Tallies
from reldc_neo4j.references.training.prepared import CertainLinks, PreparedReferences, oriented
from reldc_neo4j.references.training.texts import verbatim_share
from reldc_neo4j.references.training.training_graph import TrainingGraph
from reldc_neo4j.references.wording import FITTING, WORDINGS

# The piece of evidence that a feature belongs to, its own name, and its value for every option.
FeatureColumn = tuple[str, str, NDArray[Any]]
NAME, COMMON_NAME, POPULARITY, OFFERS = (
    "name similarity",
    "how common the name is",
    "popularity",
    "other references to it",
)
COMPANY, POSITION = "the other references here", "position in the list"


class NameFrequencies:
    """How many targets share each word of a name."""

    def __init__(self, graph: Graph, targets: Targets, tallies: Tallies) -> None:
        nodes, spellings = (
            graph.numbers(targets.table.element_ids),
            [" ".join(texts_of(name)) for name in targets.names[0][1]],
        )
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
        choices, texts = training_graph.choices, training_graph.texts
        pairs = training_graph.text_keys[choices.owners] + choices.options
        _, firsts, places = np.unique(pairs, return_index=True, return_inverse=True)
        distinct = zip(choices.owners[firsts].tolist(), choices.options[firsts].tolist(), strict=True)
        shares = [verbatim_share(texts[row] or "", self._spellings.get(node, "")) for row, node in distinct]
        return np.array(shares, np.float64)[places]

    def _range(self, words: set[str]) -> tuple[float, float]:
        counts = [self._counts[word] for word in words] or [0]
        return min(counts), max(counts)


def fixed_columns(
    training_graph: TrainingGraph,
    prepared: PreparedReferences,
    kind: int,
    plan: FeaturePlan,
    names: NameFrequencies | None,
) -> Iterator[FeatureColumn]:
    """The features that do not depend on the options' weights."""
    graph, choices, owners = training_graph.graph, training_graph.choices, training_graph.choices.owners
    size, contexts, options, tally = graph.node_count, choices.contexts, choices.options, training_graph.tally
    yield COMMON_NAME, "options", choices.sizes[owners]
    if names is not None:
        yield NAME, "similarity", np.nan_to_num(training_graph.similarities)
        yield (
            NAME,
            "shortfall",
            np.nan_to_num(
                row_maxima(choices.starts, training_graph.similarities)[owners] - training_graph.similarities
            ),
        )
        yield NAME, "spelled otherwise", 1 - names.verbatim(training_graph)
        if target_names := prepared.target_names[kind]:
            wordings = target_names.wordings(choices, training_graph.texts, training_graph.similarities)[0]
            # How closely a person's name fits, its similarity tells already.
            yield from (
                (NAME, name, 1.0 * (wordings == number))
                for number, name in enumerate(WORDINGS)
                if number > FITTING or not target_names.is_plain
            )
        of_texts = names.of_texts(training_graph.texts)
        for place, extreme in enumerate(("rarest", "commonest")):
            yield COMMON_NAME, f"{extreme} word of the text", of_texts[owners, place]
            yield COMMON_NAME, f"{extreme} word of the option", names.of_nodes[options, place]
    for step in plan.last_steps:
        if not step.doubtful:
            ends = (graph.sources if step.way == "out" else graph.targets)[graph.has_type(step.type)]
            yield POPULARITY, f"{step.type} {step.way}", tally(f"{step.type} {step.way}", ends)[options]
    for name in plan.own_numbers:
        values = prepared.properties.numbers.get(name, np.zeros(size))[options]
        yield name, "of the option", np.nan_to_num(values).clip(0)
    near, far = oriented(graph, choices.reference_kinds[kind])
    linked = graph.has_type(plan.last_steps[0].type)
    yield POPULARITY, "of all options", row_sums(choices.starts, tally("links", far[linked])[options])[owners]
    yield OFFERS, "offers", tally("offers", options)[options] - 1
    listed, unknown = tally("references", contexts), tally("without options", contexts, choices.sizes == 0)
    yield COMPANY, "references", (listed + tally("linked", near[linked]))[contexts][owners]
    yield COMPANY, "without options", (unknown / np.maximum(listed - 1, 1))[contexts][owners]
    yield COMPANY, "without options nearby", _nearby_share(training_graph, unknown, listed)[owners]
    if plan.positions:
        yield from _position_columns(
            training_graph, prepared, prepared.links[kind], (near * size + far)[linked]
        )


def changing_columns(training_graph: TrainingGraph, weights: Floats) -> Iterator[FeatureColumn]:
    """The features that depend on the other references' present weights."""
    choices, tallies, tally = training_graph.choices, training_graph.tallies, training_graph.tally
    contexts, options, owners = choices.contexts, choices.options, choices.owners
    expected, confident = (
        np.maximum(tally(name, options, values)[options] - values, 0)
        for name, values in (("expected", weights), ("confident", weights**3))
    )
    yield OFFERS, "expected", expected
    yield OFFERS, "confident", confident
    yield OFFERS, "expected of all options", row_sums(choices.starts, expected)[owners]
    texts = training_graph.text_keys[owners]
    alike = tallies.pair_keys(texts, options)
    others_alike = (texts != 0) / np.maximum(tallies.by_key("same text", alike, None) - 1, 1)
    by_others = np.maximum(tallies.by_key("weights of the same text", alike, weights) - weights, 0)
    yield OFFERS, "with the same text", by_others * others_alike
    others = np.maximum(tally("references", contexts) - 1, 1)[contexts]
    for name, values in (
        ("nobody", 1 - row_sums(choices.starts, weights)),
        ("best", row_maxima(choices.starts, weights)),
    ):
        yield (
            COMPANY,
            name,
            (np.maximum(tally(name, contexts, values)[contexts] - values, 0) / others)[owners],
        )


def _nearby_share(training_graph: TrainingGraph, parts: NDArray[Any], wholes: Ints) -> Floats:
    """`parts` over `wholes` among the contexts two steps away, smoothed towards the overall share."""
    graph, choices, tally = training_graph.graph, training_graph.choices, training_graph.tally
    near, far = np.append(graph.sources, graph.targets), np.append(graph.targets, graph.sources)
    part, whole = (
        tally(f"{name} in two steps", near, tally(f"{name} in one", far, values[near])[far] - values[near])[
            choices.contexts
        ]
        for name, values in (("parts", parts), ("wholes", wholes))
    )
    total = training_graph.tallies.total
    overall = total("parts", (choices.sizes == 0).sum()) / max(total("wholes", len(choices)), 1)
    shares: Floats = (part + 10 * overall) / (whole + 10) / max(overall, 1e-9)
    return shares


def _position_columns(
    training_graph: TrainingGraph, prepared: PreparedReferences, links: CertainLinks, present: Ints
) -> Iterator[FeatureColumn]:
    size, choices, real = training_graph.graph.node_count, training_graph.choices, prepared.all_references
    last = np.zeros(size, np.int64)
    np.maximum.at(last, real.choices.contexts, real.positions)
    visible = np.isin(links.contexts * size + links.targets, present)
    for name, places in (("first", np.zeros(size, np.int64)), ("last", last)):
        here = (training_graph.positions == places[choices.contexts])[choices.owners]
        there = links.positions == places[links.contexts]
        same, other = (
            training_graph.tally(f"{name} {is_so}", links.targets, visible & (there == is_so))[
                choices.options
            ]
            for is_so in (True, False)
        )
        yield POSITION, name, 1.0 * here
        yield POSITION, f"as often {name}", np.where(here, same, other)
        yield POSITION, f"otherwise than {name}", np.where(here, other, same)


def _long_words(text: str) -> set[str]:
    return {word for word in alphabetic_words(text) if len(word) > 1}
