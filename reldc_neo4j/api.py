"""The public names, all of which can be imported from `reldc_neo4j`."""

from reldc_neo4j.applying.audit import Audit
from reldc_neo4j.applying.plan import ApplyPlan, ApplySettings
from reldc_neo4j.applying.undoing import UndoPlan
from reldc_neo4j.config import Config, load_config, parse_config
from reldc_neo4j.connection import connect
from reldc_neo4j.duplicates.auto.model import DuplicateModel, load_duplicate_model
from reldc_neo4j.duplicates.settings import (
    AutoSettings,
    CollectiveSettings,
    PartitionSettings,
    PropagateSettings,
)
from reldc_neo4j.errors import JudgeError, OtherWriterError, ReldcError, UnknownKeyError
from reldc_neo4j.integrations.pandas_frames import (
    change_frame,
    choice_frame,
    cluster_frame,
    crosswalk_frame,
    entity_frame,
    evidence_frame,
    golden_frame,
)
from reldc_neo4j.integrations.py2neo_subgraph import explanation_subgraph
from reldc_neo4j.progress import Progress
from reldc_neo4j.questions.judge import Judge
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.trained_model import TrainedModel, load_model
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.entities.ledger import ChangeRow
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.web.report import write_report
from reldc_neo4j.web.server import serve_review
from reldc_neo4j.web.service.serving import Service, serve
from reldc_neo4j.workflows.apply.planning import plan_apply
from reldc_neo4j.workflows.apply.run import ApplyResult, apply
from reldc_neo4j.workflows.clean import CleanResult, clean, plan_clean
from reldc_neo4j.workflows.decide.ask import Asked, decide_ask
from reldc_neo4j.workflows.decide.questions import PairQuestion, ReferenceQuestion, decide_next
from reldc_neo4j.workflows.decide.record import Decided, VerdictRow
from reldc_neo4j.workflows.decide.run import (
    decide_different,
    decide_file,
    decide_reference,
    decide_same,
    list_verdicts,
    withdraw,
)
from reldc_neo4j.workflows.dedupe.run import DedupeResult, dedupe
from reldc_neo4j.workflows.entities.directory import EntityDirectory, EntityView
from reldc_neo4j.workflows.entities.export import (
    CrosswalkRow,
    change_rows,
    crosswalk_rows,
    entity_rows,
    golden_rows,
)
from reldc_neo4j.workflows.erase import EraseResult, erase, plan_erase
from reldc_neo4j.workflows.evaluate.choices import ChoiceEvaluation
from reldc_neo4j.workflows.evaluate.clusters import ClusterEvaluation
from reldc_neo4j.workflows.evaluate.run import Estimate, estimate, evaluate
from reldc_neo4j.workflows.explain.duplicate_result import PairExplanation
from reldc_neo4j.workflows.explain.duplicates import explain_pair
from reldc_neo4j.workflows.explain.reference_result import ChoiceExplanation
from reldc_neo4j.workflows.explain.references import explain_choices
from reldc_neo4j.workflows.export import ChoiceRow, ClusterRow, choice_rows, cluster_rows
from reldc_neo4j.workflows.import_files.run import ImportResult, import_files, import_frames
from reldc_neo4j.workflows.import_files.sync import SyncPlan
from reldc_neo4j.workflows.init import InitResult, init
from reldc_neo4j.workflows.match.matcher import Matcher
from reldc_neo4j.workflows.match.records import Match, Neighbour, ResolvedText
from reldc_neo4j.workflows.quality_floors import shortfalls
from reldc_neo4j.workflows.resolve.result import ResolveResult
from reldc_neo4j.workflows.resolve.run import resolve
from reldc_neo4j.workflows.review.overview import Overview, overview
from reldc_neo4j.workflows.review.report import Report
from reldc_neo4j.workflows.status import Status, status
from reldc_neo4j.workflows.train import train
from reldc_neo4j.workflows.undo import UndoResult, plan_undo, undo

__all__ = [
    "ApplyPlan",
    "ApplyResult",
    "ApplySettings",
    "Asked",
    "Audit",
    "AutoSettings",
    "ChangeRow",
    "ChoiceEvaluation",
    "ChoiceExplanation",
    "ChoiceRow",
    "CleanResult",
    "ClusterEvaluation",
    "ClusterRow",
    "CollectiveSettings",
    "Config",
    "CrosswalkRow",
    "Database",
    "Decided",
    "DedupeResult",
    "DuplicateModel",
    "EntityDirectory",
    "EntityView",
    "EraseResult",
    "Estimate",
    "ImportResult",
    "InitResult",
    "Judge",
    "JudgeError",
    "Match",
    "Matcher",
    "Neighbour",
    "NodeName",
    "OtherWriterError",
    "Overview",
    "PairExplanation",
    "PairQuestion",
    "PartitionSettings",
    "Progress",
    "PropagateSettings",
    "ReferenceQuestion",
    "ReldcError",
    "Report",
    "ResolveResult",
    "ResolveSettings",
    "ResolvedText",
    "Service",
    "Status",
    "SyncPlan",
    "TrainedModel",
    "UndoPlan",
    "UndoResult",
    "UnknownKeyError",
    "VerdictRow",
    "apply",
    "change_frame",
    "change_rows",
    "choice_frame",
    "choice_rows",
    "clean",
    "cluster_frame",
    "cluster_rows",
    "connect",
    "crosswalk_frame",
    "crosswalk_rows",
    "decide_ask",
    "decide_different",
    "decide_file",
    "decide_next",
    "decide_reference",
    "decide_same",
    "dedupe",
    "entity_frame",
    "entity_rows",
    "erase",
    "estimate",
    "evaluate",
    "evidence_frame",
    "explain_choices",
    "explain_pair",
    "explanation_subgraph",
    "golden_frame",
    "golden_rows",
    "import_files",
    "import_frames",
    "init",
    "list_verdicts",
    "load_config",
    "load_duplicate_model",
    "load_model",
    "overview",
    "parse_config",
    "plan_apply",
    "plan_clean",
    "plan_erase",
    "plan_undo",
    "resolve",
    "serve",
    "serve_review",
    "shortfalls",
    "status",
    "train",
    "undo",
    "withdraw",
    "write_report",
]
