"""The evidence of a case, from explainers that read the graph only once."""

from dataclasses import replace
from functools import cached_property

from reldc_neo4j.config import Config
from reldc_neo4j.drawing.exhibit import Exhibit
from reldc_neo4j.errors import DataError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.review import Kind
from reldc_neo4j.workflows.explain_choices import ChoiceExplainer
from reldc_neo4j.workflows.explain_clusters import PairExplainer
from reldc_neo4j.workflows.review_cases import Case


class CaseExplainer:
    """Holds until the next run. One thread at a time may ask about references, and one about duplicates."""

    def __init__(self, database: Database, config: Config, progress: Progress = SILENT) -> None:
        self._database, self._config, self._progress = database, config, progress

    def prepare(self, kind: Kind) -> ChoiceExplainer | PairExplainer:
        """Does the slow reading now."""
        return self._choices if kind == "reference" else self._pairs

    def explain(self, case: Case) -> Exhibit:
        """For a cluster, the evidence between its surest member and its least sure."""
        decision = case.entry.decision
        if decision.handle.kind == "reference":
            return self._choices.explain(decision.handle.id).exhibit()
        explained = self._pairs.explain(case.candidates[0], case.candidates[-1])
        rule = next((rule for rule in explained.rules if rule.rule == decision.rule), None)
        if rule is None:
            raise DataError(f"The rule {decision.rule!r} no longer holds these nodes. Run `reldc dedupe`.")
        exhibit = explained.exhibit(rule)
        if len(case.candidates) == 2:
            return exhibit
        note = f"The evidence is for the surest member, {explained.a}, and the least sure, {explained.b}."
        return replace(exhibit, notes=[note, *exhibit.notes])

    @cached_property
    def _choices(self) -> ChoiceExplainer:
        return ChoiceExplainer(self._database, self._config, self._progress)

    @cached_property
    def _pairs(self) -> PairExplainer:
        return PairExplainer(self._database, self._config)
