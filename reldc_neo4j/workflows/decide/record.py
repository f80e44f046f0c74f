"""Checks new verdicts against the stored ones, and records them all or none."""

import dataclasses
import getpass
import secrets
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.result import Cores, cores_under
from reldc_neo4j.errors import DataError, suggestion
from reldc_neo4j.graph.verdicts import AnswerVerdicts, PairVerdicts, Verdict, VerdictKind
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.as_read import NodesAsRead, read_keyed
from reldc_neo4j.store.graph.nodes import DELETED_NODE, NodeName, describe_nodes
from reldc_neo4j.store.journal.undo import find_merges_at
from reldc_neo4j.store.results.choices import choices_at, read_choices
from reldc_neo4j.store.results.verdicts import Placed, change_verdicts, clusters_of, read_verdicts
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.decide.scopes import Claim, check_scopes
from reldc_neo4j.workflows.decide.turns import turn_to_decide


@dataclass(frozen=True)
class ProposedVerdict:
    """A verdict to be, by element ids: on two nodes, or on a choice and its answer."""

    kind: VerdictKind
    nodes: tuple[str, ...] = ()
    choice: str | None = None
    answer: str | None = None
    source: str = ""  # where it was read, for messages


@dataclass(frozen=True)
class VerdictRow:
    uid: str
    verdict: VerdictKind
    about: list[NodeName]
    answer: NodeName | None
    reference: str | None
    position: int | None
    text: str | None
    by: str
    at: datetime
    by_model: bool = False

    def __str__(self) -> str:
        if self.verdict in ("same", "different"):
            relation = "the same" if self.verdict == "same" else "different"
            return f"{' and '.join(map(str, self.about))} are {relation}"
        subject = f"{self.text!r} at {self.about[0]}" if self.text else f"the choice {self.about[0]}"
        return f"{subject} is {self.answer or 'none of its options'}"


@dataclass(frozen=True)
class Decided:
    recorded: list[VerdictRow]
    withdrawn: list[VerdictRow]
    known: int  # claims that earlier verdicts already imply


def record(
    database: Database,
    config: Config,
    proposals: Sequence[ProposedVerdict],
    by: str | None = None,
    replace: bool = False,
    keys: Mapping[str, str] | None = None,
    by_model: bool = False,
) -> Decided:
    """With `replace`, a contradicting verdict on the very same pair or reference is taken back.

    `keys` holds the node that each key of the user's was found to name. A model's verdict is left out where
    it contradicts any other, and is taken back when a person contradicts it.
    """
    check_format(database)
    by = by or user_name()
    with turn_to_decide(database):
        # The verdicts of one call share this time, by which they can be found and taken back together.
        now = datetime.now(UTC)
        standing = read_verdicts(database)
        uids = _unused_uids(standing)
        withdrawn: list[Placed] = [(old, None) for old in _opposed(standing, proposals)] if replace else []
        standing = [old for old in standing if (old, None) not in withdrawn]
        outranked = [old for old in standing if old.by_model and old.is_pair and not by_model]
        pairs = PairVerdicts(old for old in standing if by_model or not old.by_model)
        answers = AnswerVerdicts(standing)
        choices = [proposal.choice for proposal in proposals if proposal.choice]
        stored = read_choices(database, choices_at(database, choices, siblings=True))
        rows = {choice: row for row, choice in enumerate(stored.ids)}
        verdict_on = _finder(stored, answers)
        ends = (
            node
            for proposal in proposals
            for node in (*proposal.nodes, proposal.choice, proposal.answer)
            if node
        )
        nodes = read_keyed(database, config, {*ends, *chain(*stored.contexts)}, keys or {})
        check_scopes(database, config, list(_claims(proposals, stored, rows)))

        added: list[Placed] = []
        for proposal in proposals:
            blank = Verdict(next(uids), proposal.kind, by, now, (), by_model=by_model)
            if proposal.choice is None:
                verdict = dataclasses.replace(blank, about=tuple(sorted(proposal.nodes)))
                if not verdict.is_pair and proposal.kind == "same" and _is_merged(database, verdict.about[0]):
                    continue
                if not verdict.is_pair:
                    raise _same_node(database, proposal)
                conflict = pairs.contradicting(verdict)
                if conflict and not by_model:
                    raise _contradiction(database, config, proposal, verdict, conflict)
                if conflict or pairs.reasons(proposal.kind, *proposal.nodes):
                    continue
                pairs.add(verdict)
            else:
                verdict = _on_choice(proposal, stored, rows.get(proposal.choice), blank)
                if old := verdict_on(rows[proposal.choice]):
                    if by_model or (old.answer == proposal.answer and not old.by_model):
                        continue
                    if not old.by_model and (not replace or old not in standing):
                        raise _contradiction(database, config, proposal, verdict, [old])
                    withdrawn.append((old, proposal.choice))
                answers.add(verdict)
            added.append((verdict, proposal.choice))

        for old in outranked:
            if pairs.contradicting(old):
                withdrawn.append((old, None))
            else:
                pairs.add(old)
        _store(database, pairs, withdrawn, added, by, nodes)
    recorded, taken_back = (
        verdict_rows(database, config, [verdict for verdict, _ in placed]) for placed in (added, withdrawn)
    )
    return Decided(recorded, taken_back, len(proposals) - len(added))


def _unused_uids(standing: Sequence[Verdict]) -> Iterator[str]:
    """Ids are short enough to type, so among thousands two would meet by chance."""
    used = {verdict.uid for verdict in standing}
    while True:
        uid = secrets.token_hex(4)
        if uid not in used:
            used.add(uid)
            yield uid


def _is_merged(database: Database, node: str) -> bool:
    return bool(find_merges_at(database, node))


def _same_node(database: Database, proposal: ProposedVerdict) -> DataError:
    advice = ""
    if _is_merged(database, proposal.nodes[0]):
        advice = " If that merge was wrong, run `reldc undo --merge KEY --different`."
    return DataError(f"{proposal.source}Both keys name the same node.{advice}")


def _opposed(standing: Sequence[Verdict], proposals: Sequence[ProposedVerdict]) -> list[Verdict]:
    """Those that say the opposite of a proposal, about the very same pair."""
    opposites = {
        (proposal.kind == "different", *sorted(proposal.nodes)) for proposal in proposals if proposal.nodes
    }
    return [old for old in standing if old.is_pair and (old.kind == "same", *old.about) in opposites]


def take_back(database: Database, config: Config, uids: Sequence[str], by: str | None = None) -> Decided:
    check_format(database)
    with turn_to_decide(database):
        standing = {verdict.uid: verdict for verdict in read_verdicts(database)}
        for uid in uids:
            if uid not in standing:
                raise DataError(
                    f"No verdict has the id {uid!r}.{suggestion(uid, standing)} `reldc decide list` shows"
                    " them."
                )
        answers = AnswerVerdicts(standing.values())
        gone = [standing.pop(uid) for uid in dict.fromkeys(uids)]
        stored = read_choices(database, choices_at(database, [old.about[0] for old in gone if old.is_answer]))
        verdict_on = _finder(stored, answers)
        choices = {verdict_on(row): choice for row, choice in enumerate(stored.ids)}
        _store(
            database,
            PairVerdicts(standing.values()),
            [(old, choices.get(old)) for old in gone],
            [],
            by or user_name(),
        )
    return Decided([], verdict_rows(database, config, gone), 0)


def verdict_rows(database: Database, config: Config, verdicts: Sequence[Verdict]) -> list[VerdictRow]:
    nodes = (node for verdict in verdicts for node in (*verdict.about, verdict.answer) if node)
    names = describe_nodes(database, config, nodes)
    return [
        VerdictRow(
            verdict.uid,
            verdict.kind,
            sorted((names.get(node, DELETED_NODE) for node in verdict.about), key=lambda name: name.key)
            or [DELETED_NODE],
            names.get(verdict.answer or "", DELETED_NODE) if verdict.kind == "option" else None,
            *(verdict.reference, verdict.position, verdict.text, verdict.by, verdict.at, verdict.by_model),
        )
        for verdict in verdicts
    ]


def _claims(
    proposals: Sequence[ProposedVerdict], stored: StoredChoices, rows: dict[str, int]
) -> Iterator[Claim]:
    for proposal in proposals:
        if proposal.choice is None:
            yield Claim(proposal.nodes[0], proposal.nodes[1], None, proposal.source)
        elif proposal.answer and (row := rows.get(proposal.choice)) is not None:
            reference = str(stored.columns["reference"][row])
            yield from (
                Claim(context, proposal.answer, reference, proposal.source)
                for context in stored.contexts[row]
            )


def _on_choice(proposal: ProposedVerdict, stored: StoredChoices, row: int | None, blank: Verdict) -> Verdict:
    if row is None or len(stored.contexts[row]) != 1:
        raise DataError(
            f"{proposal.source}The choice is gone, or has no single context. Run `reldc resolve`."
        )
    columns = stored.columns
    if columns["applied"][row]:
        raise DataError(
            f"{proposal.source}The choice was applied by the run {columns['applied'][row]}."
            " Undo that run first."
        )
    if not columns["generated"][row]:
        return dataclasses.replace(blank, about=(stored.ids[row],), answer=proposal.answer)
    place = {name: columns[name][row] for name in ("reference", "position", "text")}
    return dataclasses.replace(blank, about=(stored.contexts[row][0],), answer=proposal.answer, **place)


def _finder(stored: StoredChoices, answers: AnswerVerdicts) -> Callable[[int], Verdict | None]:
    contexts = (nodes[0] if nodes else "" for nodes in stored.contexts)
    texts = list(zip(contexts, stored.texts("reference"), stored.texts("text"), strict=True))
    counts = Counter(texts)

    def verdict_on(row: int) -> Verdict | None:
        if not stored.columns["generated"][row]:
            return answers.on_choice(stored.ids[row])
        return answers.on_text(*texts[row], stored.columns["position"][row], counts[texts[row]] > 1)

    return verdict_on


def _store(
    database: Database,
    pairs: PairVerdicts,
    withdrawn: list[Placed],
    added: list[Placed],
    by: str,
    named: NodesAsRead | None = None,
) -> None:
    """Stored clusters and cores that the verdicts part are split at once, so that `apply` heeds them."""
    rulings: dict[str, str | None] = {}
    cores: dict[str, Cores] = {}
    unjoined = {node for verdict, _ in withdrawn if verdict.kind == "same" for node in verdict.about}
    for placed in (withdrawn, added):
        ends = {node for verdict, _ in placed if verdict.is_pair for node in verdict.about}
        nodes: set[str] = set()
        for end in ends:
            nodes.update(() if end in nodes else pairs.group(end))
        for cluster in clusters_of(database, list(nodes)):
            if (ruling := pairs.ruling(list(cluster.cores))) or placed is withdrawn:
                rulings[cluster.id] = ruling
                # A run may have built a core on the verdict that is now taken back.
                cores[cluster.id] = cores_under(pairs, cluster.cores, () if cluster.ruled else unjoined)
    change_verdicts(database, withdrawn, added, rulings, cores, by, named)


def _contradiction(
    database: Database, config: Config, proposal: ProposedVerdict, new: Verdict, conflict: list[Verdict]
) -> DataError:
    wanted, *earlier = verdict_rows(database, config, [new, *conflict])
    lines = "".join(f"\n  {row.uid}: {row} ({row.by}, {row.at:%Y-%m-%d %H:%M %Z})" for row in earlier)
    return DataError(
        f"{proposal.source}That {wanted} contradicts:{lines}\nNothing was recorded. Take a verdict back with"
        " `reldc decide withdraw ID`."
    )


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
