"""The model of `auto` as versioned JSON: the networks, and what was estimated from one graph."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, NonNegativeInt

from reldc_neo4j.duplicates.auto.network import EvidenceNetwork, Perceptron
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import open_atomically

# It also fixes the features: a change to any of them needs a new format.
MODEL_FORMAT = 1
STARTING_MODEL = Path(__file__).with_name("starting_model.json")


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class LayerWeights(_Record):
    inner: list[list[float]]
    biases: list[float]
    outer: list[list[float]]

    @classmethod
    def of(cls, perceptron: Perceptron) -> Self:
        return cls(**{name: _short(array) for name, array in perceptron._asdict().items()})

    def perceptron(self) -> Perceptron:
        return Perceptron(*(np.array(part, np.float32) for part in (self.inner, self.biases, self.outer)))


class EvidenceWeights(_Record):
    encoders: dict[str, LayerWeights]
    biases: list[float]
    outer: list[float]

    @classmethod
    def of(cls, network: EvidenceNetwork) -> Self:
        encoders = {family: LayerWeights.of(encoder) for family, encoder in network.encoders.items()}
        return cls(encoders=encoders, biases=_short(network.biases), outer=_short(network.outer))

    def network(self) -> EvidenceNetwork:
        encoders = {family: weights.perceptron() for family, weights in self.encoders.items()}
        return EvidenceNetwork(encoders, np.array(self.biases, np.float32), np.array(self.outer, np.float32))


class Networks(NamedTuple):
    first_guess: EvidenceNetwork  # scores pairs of nodes before any rate is known
    evidence: EvidenceNetwork
    competition: Perceptron


class NetworkWeights(_Record):
    first_guess: EvidenceWeights
    evidence: EvidenceWeights
    competition: LayerWeights

    @classmethod
    def of(cls, networks: Networks) -> Self:
        first_guess, evidence = map(EvidenceWeights.of, networks[:2])
        return cls(
            first_guess=first_guess, evidence=evidence, competition=LayerWeights.of(networks.competition)
        )

    def networks(self) -> Networks:
        return Networks(self.first_guess.network(), self.evidence.network(), self.competition.perceptron())


class AgreementRates(_Record):
    """Expected numbers of candidate pairs at each level of agreement, from none to equal."""

    same: list[NonNegativeFloat]
    same_by_the_rest: list[NonNegativeFloat]  # the duplicates that the other evidence finds by itself
    different: list[NonNegativeFloat]
    implied_by: dict[str, float]  # how often different entities agree here if they agree in that evidence


class RuleModel(_Record):
    rates: dict[str, AgreementRates]  # by the name of the evidence
    duplicated: float = Field(gt=0, lt=1)  # the share of nodes that seem to have a duplicate
    nodes: NonNegativeInt
    # The nodes whose best candidate, or decoy, exceeds each step of log-odds.
    with_a_candidate: list[NonNegativeInt]
    with_a_decoy: list[NonNegativeInt]


class Correction(_Record):
    weights: dict[str, list[float]]  # by the name of the evidence, one for each of its inputs
    cases: NonNegativeInt  # the answers that it was fitted to


class RuleWeights(NamedTuple):
    """All of a model that one rule uses."""

    networks: Networks
    estimated: RuleModel | None
    correction: Correction | None


class DuplicateModel(_Record):
    format: int = MODEL_FORMAT
    weights: NetworkWeights
    rules: dict[str, RuleModel] = {}  # a rule that is missing is estimated from the graph
    corrections: dict[str, Correction] = {}  # by rule

    def of_rule(self, name: str) -> RuleWeights:
        return RuleWeights(self.weights.networks(), self.rules.get(name), self.corrections.get(name))

    def save(self, path: str | Path) -> None:
        """Without the rates, which each run estimates from the graph as it is then."""
        with open_atomically(Path(path)) as stream:
            stream.write(self.model_copy(update={"rules": {}}).model_dump_json() + "\n")


@cache
def starting_model() -> DuplicateModel:
    """`python -m scripts.starting_model` writes it."""
    return DuplicateModel.model_validate_json(STARTING_MODEL.read_bytes())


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
        version = json.loads(text)["format"]
        if isinstance(version, int) and version > MODEL_FORMAT:
            raise DataError(
                f"{source} has format {version}, and this version reads {MODEL_FORMAT}. Upgrade reldc-neo4j."
            )
        return DuplicateModel.model_validate_json(text)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise DataError(f"{source} {fault}") from error


def _short(array: np.ndarray) -> Any:
    return array.astype(np.float64).round(4).tolist()
