"""The evidence of a case, from explainers that do their slow work only once."""

from functools import cached_property

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.questions.order import DecisionKind
from reldc_neo4j.store.database import Database
from reldc_neo4j.web.drawing.view import ExplanationView
from reldc_neo4j.workflows.explain.duplicates import PairExplainer
from reldc_neo4j.workflows.explain.references import ChoiceExplainer
from reldc_neo4j.workflows.review.cases import Case


class CaseExplainer:
    """Valid until the next run. One thread at a time may ask about references, and one about duplicates."""

    def __init__(self, database: Database, config: Config, progress: Progress = SILENT) -> None:
        self._database = database
        self._config = config
        self._progress = progress

    def prepare(self, kind: DecisionKind) -> ChoiceExplainer | PairExplainer:
        """Does the slow reading now."""
        return self._choices if kind == "reference" else self._pairs

    def explain(self, case: Case) -> ExplanationView:
        """For duplicates, the evidence between the two sides."""
        decision = case.entry.decision
        if decision.handle.kind == "reference":
            return self._choices.explain(decision.handle.id).view()
        explained = self._pairs.explain(*case.representatives)
        rule = next((rule for rule in explained.rules if rule.rule == decision.rule), None)
        if rule is None:
            raise DataError(f"The rule {decision.rule!r} no longer holds these nodes. Run `reldc dedupe`.")
        return explained.view(rule)

    @cached_property
    def _choices(self) -> ChoiceExplainer:
        return ChoiceExplainer(self._database, self._config, self._progress)

    @cached_property
    def _pairs(self) -> PairExplainer:
        return PairExplainer(self._database, self._config)
