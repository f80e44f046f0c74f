"""The routes of the review page that change something. Each answers with JSON."""

from flask import Blueprint, request

from reldc_neo4j.applying.audit import Counted
from reldc_neo4j.web.links import read_number, read_queue_place, url
from reldc_neo4j.web.requested import requested_case, requesting_person, requesting_tab
from reldc_neo4j.web.session import current_review
from reldc_neo4j.web.views.verdicts import summary
from reldc_neo4j.workflows.decide.audit import SAMPLE_SIZE, draw_sample, latest_sample
from reldc_neo4j.workflows.decide.record import Decided
from reldc_neo4j.workflows.review.judging import Gesture, judge
from reldc_neo4j.workflows.review.log import group_id, take_back_shown
from reldc_neo4j.workflows.review.patterns import find_pattern, judge_pattern

Json = dict[str, object]

actions = Blueprint("actions", __name__)


@actions.post("/verdict")
def give_verdict() -> Json:
    review = current_review()
    form = request.form
    gesture = Gesture(
        form.get("action", ""), form.get("version", ""), form.getlist("node"), read_number(form, "side")
    )
    with review.turn_to_write():
        decided = judge(review.database, review.config, requested_case(), gesture, requesting_person())
    return _recorded(decided)


@actions.post("/pattern")
def answer_pattern() -> Json:
    review = current_review()
    ticked = set(request.form.getlist("question"))
    answer = request.form.get("answer") or request.form.get("action", "")
    with review.turn_to_write():
        pattern = find_pattern(review.database, review.config, requested_case())
        decided = judge_pattern(review.database, review.config, pattern, ticked, answer, requesting_person())
    return _recorded(decided)


@actions.post("/take-back")
def take_back() -> Json:
    review = current_review()
    uids = request.form.getlist("uid")
    group = request.form.get("group")
    with review.turn_to_write():
        decided = take_back_shown(review.database, review.config, uids, group, requesting_person())
    return {"message": f"Taken back: {summary(decided.withdrawn)}.", "uids": []}


@actions.post("/sample")
def start_audit() -> Json:
    """Joins the audit of the same sort if it has open questions, since a new sample would replace it."""
    review = current_review()
    counts: Counted = "pairs" if request.form.get("counts") == "pairs" else "links"
    first_question = url("/queue", sample=1, kind="cluster" if counts == "pairs" else "reference")
    with review.turn_to_write():
        sample = latest_sample(review.database, counts)
        if sample and review.session().queue_of(sample).next_open():
            return {"next": first_question, "message": "You have joined the audit that is under way."}
        draw_sample(review.database, review.config, counts, None, SAMPLE_SIZE, None)
    return {"next": first_question}


@actions.post("/rerun")
def start_rerun() -> Json:
    current_review().start_rerun()
    return {"next": "/changes"}


@actions.post("/hold")
def hold_question() -> Json:
    """A tab says which question it shows, if any, and learns who else has that one open."""
    tab = requesting_tab()
    topic = read_queue_place(request.args)
    return {"others": current_review().holds.move(tab, requesting_person(), topic) if tab else []}


def _recorded(decided: Decided) -> Json:
    rows = decided.recorded
    if not rows:
        return {"message": "Earlier verdicts already say so. Nothing new was recorded.", "uids": []}
    return {
        "message": f"Recorded: {summary(rows)}.",
        "uids": [row.uid for row in rows],
        "group": group_id(rows[0]),
    }
