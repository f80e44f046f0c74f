"""The model of `auto` as versioned JSON: the networks, and what was estimated or taught on one graph."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field, NonNegativeInt

from reldc_neo4j.duplicates.auto.estimates import RuleModel
from reldc_neo4j.duplicates.auto.features.registry import EVIDENCE_INPUTS, FEATURE_NAMES
from reldc_neo4j.duplicates.auto.migration import from_format_1
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork, Perceptron
from reldc_neo4j.engine.features import feature_mismatch
from reldc_neo4j.engine.stored_record import StoredRecord
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import open_atomically

MODEL_FORMAT = 2
STARTING_MODEL = Path(__file__).with_name("starting_model.json")
VARIANTS_MODEL = Path(__file__).with_name("variants_model.json")


class LayerWeights(StoredRecord):
    inner: list[list[float]]
    biases: list[float]
    outer: list[list[float]]

    @classmethod
    def of(cls, perceptron: Perceptron) -> Self:
        return cls(**{name: _rounded(array) for name, array in perceptron._asdict().items()})

    def perceptron(self) -> Perceptron:
        return Perceptron(*(np.array(part, np.float32) for part in (self.inner, self.biases, self.outer)))


class EvidenceWeights(StoredRecord):
    encoders: dict[str, LayerWeights]
    biases: list[float]
    outer: list[float]

    @classmethod
    def of(cls, network: EvidenceNetwork) -> Self:
        encoders = {family: LayerWeights.of(encoder) for family, encoder in network.encoders.items()}
        return cls(encoders=encoders, biases=_rounded(network.biases), outer=_rounded(network.outer))

    def network(self) -> EvidenceNetwork:
        encoders = {family: weights.perceptron() for family, weights in self.encoders.items()}
        return EvidenceNetwork(encoders, np.array(self.biases, np.float32), np.array(self.outer, np.float32))


class Networks(NamedTuple):
    first_guess: EvidenceNetwork  # scores pairs of nodes before any rate is known
    evidence: EvidenceNetwork
    competition: Perceptron


class NetworkWeights(StoredRecord):
    features: dict[str, list[str]]  # by family, the names of the inputs
    first_guess: EvidenceWeights
    evidence: EvidenceWeights
    competition: LayerWeights

    @classmethod
    def of(cls, networks: Networks) -> Self:
        return cls(
            features=FEATURE_NAMES,
            first_guess=EvidenceWeights.of(networks.first_guess),
            evidence=EvidenceWeights.of(networks.evidence),
            competition=LayerWeights.of(networks.competition),
        )

    def networks(self) -> Networks:
        return Networks(self.first_guess.network(), self.evidence.network(), self.competition.perceptron())

    def mismatch(self) -> str | None:
        """Why the networks cannot take today's features, as a clause."""
        if mismatch := feature_mismatch(self.features, FEATURE_NAMES):
            return mismatch
        layers: list[tuple[str, LayerWeights | None, list[str]]] = [
            ("competition", self.competition, FEATURE_NAMES["competition"])
        ]
        for family, inputs in EVIDENCE_INPUTS.items():
            layers.append((family, self.evidence.encoders.get(family), inputs))
            if family != "namesakes":  # those are estimated from the first guess, so it cannot use them
                layers.append((family, self.first_guess.encoders.get(family), FEATURE_NAMES[family]))
        for family, layer, inputs in layers:
            count = len(layer.inner) if layer else 0
            if count != len(inputs):
                return f"its {family} network has {count} inputs for {len(inputs)} features"
        return None


class Correction(StoredRecord):
    """Its weights go by name, so what answers taught outlasts a change of features."""

    weights: dict[str, dict[str, float]]  # by the name of the evidence, and by that of its input
    cases: NonNegativeInt  # the answers that it was fitted to


class RuleWeights(NamedTuple):
    """All of a model that one rule uses."""

    networks: Networks
    estimated: RuleModel | None
    correction: Correction | None


def _starting_weights() -> NetworkWeights:
    return starting_model().weights


class DuplicateModel(StoredRecord):
    format: int = MODEL_FORMAT
    weights: NetworkWeights = Field(default_factory=_starting_weights)
    rules: dict[str, RuleModel] = Field(default_factory=dict)  # one that is missing is estimated
    corrections: dict[str, Correction] = Field(default_factory=dict)  # by rule
    # Whether the graph has unique names, so that other networks replace the starting ones. None until a fit.
    for_variants: bool | None = None

    def of_rule(self, name: str) -> RuleWeights:
        is_replaced = self.for_variants and self.weights == _starting_weights()
        weights = starting_model(VARIANTS_MODEL).weights if is_replaced else self.weights
        return RuleWeights(weights.networks(), self.rules.get(name), self.corrections.get(name))

    def as_json(self) -> str:
        """The starting networks are left out, so that a later version reads it with its own."""
        has_own_networks = self.weights != _starting_weights()
        return self.model_dump_json(exclude=None if has_own_networks else {"weights"})

    def save(self, path: str | Path) -> None:
        """Without the rates, which each run estimates from the graph as it is then."""
        with open_atomically(Path(path)) as stream:
            stream.write(self.model_copy(update={"rules": {}}).as_json() + "\n")


@cache
def starting_model(path: Path = STARTING_MODEL) -> DuplicateModel:
    """`python -m scripts.starting_model` writes it."""
    model = DuplicateModel.model_validate_json(path.read_bytes())
    if mismatch := model.weights.mismatch():
        raise DataError(
            f"The starting model does not fit the features: {mismatch}. Refit it with"
            " `python -m scripts.starting_model`."
        )
    return model


def load_duplicate_model(path: str | Path) -> DuplicateModel:
    try:
        text = Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read the model {path}: {error.strerror}.") from error
    return parse_duplicate_model(text, str(path), "is no model of duplicates from `reldc train`.")


def parse_duplicate_model(
    text: str | bytes,
    source: str = "The stored model of duplicates",
    fault: str = "is damaged. Run `reldc dedupe` to replace it.",
) -> DuplicateModel:
    try:
        stored = json.loads(text)
        version = stored["format"]
        if version > MODEL_FORMAT:
            raise DataError(
                f"{source} has format {version}, and this version reads {MODEL_FORMAT}. Upgrade reldc-neo4j."
            )
        model = DuplicateModel.model_validate(from_format_1(stored) if version == 1 else stored)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise DataError(f"{source} {fault}") from error
    if mismatch := model.weights.mismatch():
        raise DataError(f"{source} was made for other features: {mismatch}. Run `reldc train` again.")
    return model


def _rounded(array: np.ndarray) -> Any:
    return array.astype(np.float64).round(4).tolist()
