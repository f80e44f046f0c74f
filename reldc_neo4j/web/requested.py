"""What the current request to the review page names: a decision, a person and a tab."""

from urllib.parse import unquote

from flask import request

from reldc_neo4j.errors import DataError
from reldc_neo4j.web.links import read_address
from reldc_neo4j.web.session import current_review
from reldc_neo4j.web.views.layout import LONGEST_NAME
from reldc_neo4j.workflows.review.cases import Case, open_case
from reldc_neo4j.workflows.review.entries import Entry, locate


def requested_entry() -> Entry:
    review = current_review()
    return locate(review.database, review.config, read_address(request.args))


def requested_case() -> Case:
    review = current_review()
    return open_case(review.database, review.config, requested_entry())


def requesting_person() -> str:
    """The name typed into the tab. It is percent-encoded, since a header cannot hold every letter."""
    name = " ".join(unquote(request.headers.get("Reldc-By", "")).split())
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise DataError(f"Your name must be plain text of at most {LONGEST_NAME} characters.")
    return name or current_review().by


def requesting_tab() -> str | None:
    """None for a request that the page's script did not send."""
    return request.headers.get("Reldc-Tab")
