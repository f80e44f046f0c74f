"""The public names, all of which can be imported from `reldc_neo4j`."""

from reldc_neo4j.config import Config, load_config, parse_config
from reldc_neo4j.connection import connect
from reldc_neo4j.errors import ReldcError
from reldc_neo4j.lookup.saved import TrainedModel, load_model
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.progress import Progress
from reldc_neo4j.review.report_file import write_report
from reldc_neo4j.review.server import serve_review
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.nodes import NodeName
from reldc_neo4j.workflows.apply import apply
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.decide import (
    decide_different,
    decide_file,
    decide_reference,
    decide_same,
    list_verdicts,
    withdraw,
)
from reldc_neo4j.workflows.dedupe import DedupeResult, dedupe
from reldc_neo4j.workflows.evaluate import Estimate, estimate, evaluate
from reldc_neo4j.workflows.evaluate_choices import ChoiceEvaluation
from reldc_neo4j.workflows.evaluate_clusters import ClusterEvaluation
from reldc_neo4j.workflows.explain_choices import explain_choices
from reldc_neo4j.workflows.explain_clusters import explain_pair
from reldc_neo4j.workflows.explained_choices import ChoiceExplanation
from reldc_neo4j.workflows.explained_clusters import PairExplanation
from reldc_neo4j.workflows.export_choices import ChoiceRow, choice_rows
from reldc_neo4j.workflows.frames import choice_frame, cluster_frame, evidence_frame
from reldc_neo4j.workflows.import_files import ImportResult, import_files
from reldc_neo4j.workflows.list_clusters import ClusterRow, cluster_rows
from reldc_neo4j.workflows.overview import Overview, overview
from reldc_neo4j.workflows.record_verdicts import Decided, VerdictRow
from reldc_neo4j.workflows.report import Report
from reldc_neo4j.workflows.resolve import ResolveResult, resolve
from reldc_neo4j.workflows.status import Status, status
from reldc_neo4j.workflows.subgraph import explanation_subgraph
from reldc_neo4j.workflows.train import train
from reldc_neo4j.workflows.undo import undo

__all__ = [
    "ChoiceEvaluation",
    "ChoiceExplanation",
    "ChoiceRow",
    "ClusterEvaluation",
    "ClusterRow",
    "Config",
    "Database",
    "Decided",
    "DedupeResult",
    "Estimate",
    "ImportResult",
    "NodeName",
    "Overview",
    "PairExplanation",
    "Progress",
    "ReldcError",
    "Report",
    "ResolveResult",
    "ResolveSettings",
    "Status",
    "TrainedModel",
    "VerdictRow",
    "apply",
    "choice_frame",
    "choice_rows",
    "clean",
    "cluster_frame",
    "cluster_rows",
    "connect",
    "decide_different",
    "decide_file",
    "decide_reference",
    "decide_same",
    "dedupe",
    "estimate",
    "evaluate",
    "evidence_frame",
    "explain_choices",
    "explain_pair",
    "explanation_subgraph",
    "import_files",
    "list_verdicts",
    "load_config",
    "load_model",
    "overview",
    "parse_config",
    "resolve",
    "serve_review",
    "status",
    "train",
    "undo",
    "withdraw",
    "write_report",
]
