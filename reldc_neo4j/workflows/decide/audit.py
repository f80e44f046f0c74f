"""An audit: a random sample of what `apply` would do, and the precision that its verdicts show."""

import random
from collections.abc import Iterable
from dataclasses import replace

from reldc_neo4j.applying.audit import Audit, Counted
from reldc_neo4j.applying.clusters import join_overlapping, select_clusters
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import AnswerVerdicts, PairVerdicts
from reldc_neo4j.questions.sampling import count_pairs, precision_interval, sample_pairs
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import describe_nodes, qualified_key
from reldc_neo4j.store.journal.clusters import read_resolved
from reldc_neo4j.store.results.review import read_links
from reldc_neo4j.store.results.samples import Sample, Sampled, read_samples, write_sample
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.workflows.decide.turns import turn_to_decide

SAMPLE_SIZE = 100
_COMMANDS = {"pairs": "dedupe", "links": "resolve"}


def draw_sample(
    database: Database, config: Config, counts: Counted | None, rule: str | None, count: int, seed: int | None
) -> Sample:
    """Without `counts`, it takes merges if there are any."""
    rng = random.Random(seed)
    with turn_to_decide(database):
        sample = _of_pairs(database, config, rule, count, rng) if counts != "links" else None
        if counts != "pairs" and not (sample and sample.items):
            sample = _of_links(database, rule, count, rng)
        if not sample or not sample.items:
            raise DataError("`apply` would merge and link nothing, so there is nothing to sample.")
        keys = _keys(database, config, (node for item in sample.items for node in (item.a, item.b)))
        sample = replace(
            sample, items=[replace(item, a=keys[item.a], b=keys[item.b]) for item in sample.items]
        )
        write_sample(database, sample)
    return sample


def _of_pairs(database: Database, config: Config, rule: str | None, count: int, rng: random.Random) -> Sample:
    wanted = select_clusters(read_resolved(database), config).wanted
    groups = join_overlapping(
        [cluster for cluster in wanted if rule in (None, cluster.rule) and not cluster.changed]
    )
    members = [sorted({node for cluster in group for node in cluster.members}) for group in groups]
    items = [
        Sampled(a, b, next(cluster.rule for cluster in groups[group] if a in cluster.members))
        for group, a, b in sample_pairs(members, count, rng)
    ]
    return Sample("pairs", rule, count_pairs(members), items)


def _of_links(database: Database, rule: str | None, count: int, rng: random.Random) -> Sample:
    links = read_links(database, rule)
    return Sample("links", rule, len(links), rng.sample(links, min(count, len(links))))


def standing_samples(database: Database) -> list[Sample]:
    """An `apply` takes away the nodes that were judged the same, so it ends the samples before it."""
    samples = read_samples(database)
    applied = [run.started for run in read_runs(database) if run.command == "apply"] if samples else []
    return [
        sample for sample in samples if not any(at and sample.drawn and at > sample.drawn for at in applied)
    ]


def latest_sample(database: Database, counts: Counted | None) -> Sample | None:
    """Of merges or of links, or without `counts` of either."""
    return next((sample for sample in standing_samples(database) if counts in (None, sample.counts)), None)


def outcomes(database: Database, config: Config, sample: Sample) -> list[bool | None]:
    """For each item, whether people's verdicts call it right; None if they leave it open."""
    stored = [verdict for verdict in read_verdicts(database) if not verdict.by_model]
    keys = _keys(
        database, config, (node for verdict in stored for node in (*verdict.about, verdict.answer) if node)
    )
    verdicts = [
        replace(
            verdict,
            about=tuple(keys[node] for node in verdict.about),
            answer=verdict.answer and keys[verdict.answer],
        )
        for verdict in stored
    ]
    if sample.counts == "pairs":
        pairs = PairVerdicts(verdicts)
        rulings = (pairs.ruling([item.a, item.b]) for item in sample.items)
        return [None if ruling is None else ruling == "resolved" for ruling in rulings]
    answers = AnswerVerdicts(verdicts)
    given = (
        answers.on_text(item.a, item.rule, item.text, item.position, True)
        if item.text
        else answers.on_choice(item.a)
        for item in sample.items
    )
    return [
        verdict.answer == item.b if verdict else None
        for verdict, item in zip(given, sample.items, strict=True)
    ]


def audits(database: Database, config: Config) -> list[Audit]:
    audited = []
    for sample in standing_samples(database):
        judged = [outcome for outcome in outcomes(database, config, sample) if outcome is not None]
        starts = (run.started for run in read_runs(database) if run.command == _COMMANDS[sample.counts])
        low, high = precision_interval(sum(judged), len(judged), sample.population)
        audited.append(
            Audit(
                counts=sample.counts,
                rule=sample.rule,
                population=sample.population,
                sampled=len(sample.items),
                judged=len(judged),
                right=sum(judged),
                precision=sum(judged) / len(judged) if judged else None,
                low=low,
                high=high,
                is_current=not any(at and sample.drawn and at > sample.drawn for at in starts),
            )
        )
    return audited


def _keys(database: Database, config: Config, nodes: Iterable[str]) -> dict[str, str]:
    names = describe_nodes(database, config, listed := list(nodes))
    return {node: qualified_key(node, names[node]) if node in names else node for node in listed}
