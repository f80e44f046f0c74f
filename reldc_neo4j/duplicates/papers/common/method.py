"""What the three methods have in common: they compare values once, and can then run at many thresholds."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from reldc_neo4j.duplicates.papers.common.records import Records
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.progress import SILENT, Progress


class PublishedMethod(ABC):
    usual_threshold: ClassVar[float]  # where the graph does not tell
    thresholds_to_try: ClassVar[tuple[float, ...]]

    def __init__(self, problem: Problem) -> None:
        self.records = Records(problem)

    def cluster(self, thresholds: Mapping[str, float], progress: Progress = SILENT) -> Clustering:
        """`thresholds` are by the name of the rule."""
        self.records.restart(thresholds)
        return self._cluster(progress)

    @abstractmethod
    def _cluster(self, progress: Progress) -> Clustering: ...
