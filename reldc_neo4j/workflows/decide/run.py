"""`decide`: a person's verdicts, by the keys of nodes or from a file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from pathlib import Path

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError, suggestion
from reldc_neo4j.files.decoding import place
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.files.tables import Row, Table, read_table
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.truth import TRUTH_LAYOUTS, read_position
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import find_node, find_nodes, have_label, read_node_values
from reldc_neo4j.store.results.choices import choices_at, read_choices
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.decide.record import (
    Decided,
    ProposedVerdict,
    VerdictRow,
    record,
    take_back,
    verdict_rows,
)
from reldc_neo4j.workflows.find_choices import pick_choice

_COMPARED = 200  # characters of a name, as a question cuts long texts
PAIR_LAYOUT = ("verdict", "a", "b")
UNANSWERED = "?"  # as a target, where an empty cell means none


def decide_same(
    connection: Connection,
    config: Config | None,
    keys: Sequence[str],
    *,
    by: str | None = None,
    replace: bool = False,
) -> Decided:
    """The nodes are all one thing."""
    database = as_database(connection)
    config = config or Config()
    nodes = _nodes(database, config, keys)
    proposals = [ProposedVerdict("same", (nodes[0], other)) for other in nodes[1:]]
    return record(database, config, proposals, by, replace, dict(zip(keys, nodes, strict=True)))


def decide_different(
    connection: Connection,
    config: Config | None,
    keys: Sequence[str],
    *,
    by: str | None = None,
    replace: bool = False,
) -> Decided:
    """No two of the nodes are one thing."""
    database = as_database(connection)
    config = config or Config()
    nodes = _nodes(database, config, keys)
    proposals = [ProposedVerdict("different", pair) for pair in combinations(nodes, 2)]
    return record(database, config, proposals, by, replace, dict(zip(keys, nodes, strict=True)))


def decide_reference(
    connection: Connection,
    config: Config | None,
    key: str,
    target: str | None,
    *,
    position: int | None = None,
    reference: str | None = None,
    by: str | None = None,
    replace: bool = False,
) -> Decided:
    """`key` names a choice or its context. A `target` of None means none of the options."""
    database = as_database(connection)
    config = config or Config()
    picked = pick_choice(database, config, key, position, reference)
    answer = None if target is None else find_node(database, config, target)
    return record(
        database,
        config,
        [_answer(database, config, picked.stored, picked.rows[0], answer, target)],
        by,
        replace,
        {target: answer} if target and answer else None,
    )


def decide_file(
    connection: Connection,
    config: Config | None,
    path: str | Path,
    *,
    by: str | None = None,
    replace: bool = False,
    progress: Progress = SILENT,
) -> Decided:
    """Records every answered row of the file, or none."""
    database = as_database(connection)
    config = config or Config()
    table = read_table(path, [PAIR_LAYOUT, *TRUTH_LAYOUTS], progress=progress)
    column, blanks = (
        ("verdict", ("", UNANSWERED)) if table.layout == PAIR_LAYOUT else ("target", (UNANSWERED,))
    )
    if unanswered := sum(row[column] in blanks for row in table.rows):
        progress.note(f"Rows without an answer are left out: {unanswered:,}.")
        table.rows[:] = [row for row in table.rows if row[column] not in blanks]
    columns = [name for name in table.layout if name not in ("verdict", "position")]
    nodes = find_nodes(database, config, {row[name] for row in table.rows for name in columns} - {""})
    for row in table.rows:
        for name in columns:
            if not row[name] and name != "target":
                raise table.fault(row, f"the column {name!r} is empty.")
            if row[name] and row[name] not in nodes:
                try:
                    nodes[row[name]] = find_node(database, config, row[name])
                except DataError as error:
                    raise table.fault(row, str(error)) from error
    _check_names(database, table, nodes)
    proposals = (
        _pairs(table, nodes) if table.layout == PAIR_LAYOUT else _answers(database, config, table, nodes)
    )
    return record(database, config, list(proposals), by, replace, nodes)


def withdraw(
    connection: Connection,
    config: Config | None,
    uids: Sequence[str] = (),
    *,
    models: Sequence[str] = (),
    by: str | None = None,
) -> Decided:
    """Takes back these verdicts, and all of these language `models`. They stay in the database as a log."""
    database = as_database(connection)
    of_models = [verdict for verdict in read_verdicts(database) if verdict.by_model] if models else []
    names = {verdict.by for verdict in of_models}
    for model in models:
        if model not in names:
            raise DataError(f"No verdict of the model {model!r} stands.{suggestion(model, names)}")
        uids = [*uids, *(verdict.uid for verdict in of_models if verdict.by == model)]
    return take_back(database, config or Config(), uids, by)


def list_verdicts(connection: Connection, config: Config | None = None) -> list[VerdictRow]:
    """Those that stand, oldest first."""
    database = as_database(connection)
    check_format(database)
    return verdict_rows(database, config or Config(), read_verdicts(database))


def _nodes(database: Database, config: Config, keys: Sequence[str]) -> list[str]:
    if isinstance(keys, str) or len(keys) < 2:
        raise DataError("Give the keys of two or more nodes.")
    nodes = [find_node(database, config, key) for key in keys]
    rules = config.duplicates.values()
    if rules and not any(have_label(database, nodes, rule.all_labels) for rule in rules):
        raise DataError(
            f"No [duplicates] section has a label that {' and '.join(map(repr, keys))} all carry."
        )
    return nodes


def _answer(
    database: Database,
    config: Config,
    stored: StoredChoices,
    row: int,
    answer: str | None,
    key: str | None,
    source: str = "",
) -> ProposedVerdict:
    """Text may mean any node of its rule's target label. A ready-made choice means one of its options."""
    if answer and answer not in (stored.targets[option] for option in stored.options_of(row)):
        rule = (
            config.references.get(stored.columns["reference"][row])
            if stored.columns["generated"][row]
            else None
        )
        if (
            rule is None
            or answer in stored.contexts[row]
            or not have_label(database, [answer], [rule.target])
        ):
            raise DataError(
                f"{source}{key!r} is no option of this reference"
                + (f", and no other {rule.target}." if rule else ".")
            )
    return ProposedVerdict(
        "option" if answer else "none", choice=stored.ids[row], answer=answer, source=source
    )


def _check_names(database: Database, table: Table, nodes: dict[str, str]) -> None:
    """Neo4j reuses element ids, as after `undo`. The name beside one shows whether it means the same node."""
    keyless = (node for key, node in nodes.items() if key == node)
    stored = read_node_values(database, keyless, ["name", "Name", "NAME"])  # a table folds its header's case
    for row, side in product(table.rows, "ab"):
        written = row.get(f"{side}.name")
        node = stored.get(row.get(side, ""))
        names = [plain_text(name).strip() for name in node.values.values()] if node else []
        if written and names and all(name[:_COMPARED] != written[:_COMPARED] for name in names):
            cause = f"{row[side]} is now {max(names, key=len)!r}, not {written!r}."
            raise table.fault(row, f"{cause} Write new questions with `reldc decide next`.")


def _pairs(table: Table, nodes: dict[str, str]) -> Iterator[ProposedVerdict]:
    for row in table.rows:
        verdict = row["verdict"].lower()
        if verdict not in ("same", "different"):
            raise table.fault(row, f"the verdict is {row['verdict']!r}, not 'same' or 'different'.")
        yield ProposedVerdict(
            "same" if verdict == "same" else "different",
            (nodes[row["a"]], nodes[row["b"]]),
            source=_source(table, row),
        )


def _answers(
    database: Database, config: Config, table: Table, nodes: dict[str, str]
) -> Iterable[ProposedVerdict]:
    column = table.layout[0]
    stored = read_choices(database, choices_at(database, [nodes[row[column]] for row in table.rows]))
    known = defaultdict(list)
    references = stored.texts("reference")
    for number, (choice, contexts) in enumerate(zip(stored.ids, stored.contexts, strict=True)):
        known[
            (choice,) if column == "choice" else (*contexts, stored.columns["position"][number] or 0)
        ].append(number)
    for row in table.rows:
        named = (
            (nodes[row[column]],) if column == "choice" else (nodes[row[column]], read_position(table, row))
        )
        fits = [number for number in known[named] if row.get("reference", "") in ("", references[number])]
        if len(fits) != 1:
            several = "several choices fit. Add a column 'reference' with the name of the rule."
            raise table.fault(row, several if fits else "no choice fits. Run `reldc resolve` first.")
        yield _answer(
            database, config, stored, fits[0], nodes.get(row["target"]), row["target"], _source(table, row)
        )


def _source(table: Table, row: Row) -> str:
    return f"{place(table.path, row.line)}: "
