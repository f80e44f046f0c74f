"""The routes of the review page that change something. Each answers with JSON."""

from flask import Blueprint, request

from reldc_neo4j.applying.plan import Counted
from reldc_neo4j.errors import DataError
from reldc_neo4j.web.session import current_review
from reldc_neo4j.web.site import requested_case
from reldc_neo4j.workflows.decide.audit import SAMPLE_SIZE, draw_sample
from reldc_neo4j.workflows.decide.record import Decided, take_back
from reldc_neo4j.workflows.review.cases import judge

Json = dict[str, object]

actions = Blueprint("actions", __name__)


@actions.post("/verdict")
def give_verdict() -> Json:
    review = current_review()
    case = requested_case()
    if request.form.get("version") != case.version:
        raise DataError("This decision changed after it was shown. Reload the page.")
    action = request.form.get("action", "")
    return _told(judge(review.database, review.config, case, action, request.form.getlist("node"), review.by))


@actions.post("/take-back")
def take_verdicts_back() -> Json:
    review = current_review()
    return _told(take_back(review.database, review.config, request.form.getlist("uid"), review.by))


@actions.post("/sample")
def start_audit() -> Json:
    review = current_review()
    counts: Counted = "pairs" if request.form.get("counts") == "pairs" else "links"
    draw_sample(review.database, review.config, counts, None, SAMPLE_SIZE, None)
    return {"next": "/queue?sample=1"}


@actions.post("/rerun")
def start_rerun() -> Json:
    current_review().start_rerun()
    return {"next": "/changes"}


def _told(decided: Decided) -> Json:
    first_row, *more = [str(row) for row in decided.recorded or decided.withdrawn] or ["nothing new"]
    words = first_row + (f", and {len(more):,} more" if more else "")
    message = f"{'Taken back' if decided.withdrawn else 'Recorded'}: {words}."
    return {"message": message, "uids": [row.uid for row in decided.recorded]}
