"""The explanation of a choice, for a terminal."""

from reldc_neo4j.cli.output import print_table, say
from reldc_neo4j.web.drawing.evidence_names import named_reference_evidence
from reldc_neo4j.workflows.explain.reference_result import (
    BASES,
    ChoiceExplanation,
    ExplainedOption,
    ExplainedPath,
)

_OPTIONS_LISTED = 10
_OPTIONS_DETAILED = 3
_PIECES = 8
_UNITS = {
    "log-odds": "What each piece of evidence added, in log-odds against a typical option",
    "strength": "Connection strength by path type",
}


def print_choice_explanation(explained: ChoiceExplanation) -> None:
    subject = repr(explained.text) if explained.text else "The choice"
    place = f", {explained.reference} {explained.position or 0}" if explained.reference else ""
    say(f"{subject} at {explained.context}{place}: {explained.status or 'not weighed'}.")
    say(BASES.get(explained.basis, f"Weighed by the model {explained.model}."))
    for nearest in explained.nearest:
        say(str(nearest))
    if not explained.options:
        return
    rows: list[tuple[object, ...]] = [
        (str(option.node), option.weight, option.similarity, option.chosen)
        for option in explained.options[:_OPTIONS_LISTED]
    ]
    if rest := explained.options[_OPTIONS_LISTED:]:
        rows.append((f"{len(rest):,} more", float(sum(option.weight or 0 for option in rest)), None, None))
    if explained.none_weight:
        rows.append(("none of these", explained.none_weight, None, not explained.options[0].chosen))
    say()
    print_table(("option", "weight", "similarity", "chosen"), rows)
    if explained.has_evidence:
        _print_evidence(explained, explained.options[:_OPTIONS_DETAILED])


def _print_evidence(explained: ChoiceExplanation, options: list[ExplainedOption]) -> None:
    columns = [named_reference_evidence(option.evidence) for option in options]
    names = {name for column in columns for name in column}
    pieces = sorted(names, key=lambda name: (-max(abs(column.get(name, 0)) for column in columns), name))
    if pieces:
        form = "+.2f" if explained.unit == "log-odds" else ".3g"
        rows = [
            (name, *(format(column.get(name, 0), form) for column in columns)) for name in pieces[:_PIECES]
        ]
        if rest := pieces[_PIECES:]:
            rows.append(
                (
                    "all the rest",
                    *(format(sum(column.get(name, 0) for name in rest), form) for column in columns),
                )
            )
        say(f"\n{_UNITS[explained.unit]}:\n")
        print_table(("evidence", *(str(option.node) for option in options)), rows)
    for option in options:
        say(f"\nStrongest paths to {option.node}:" if option.paths else f"\nNo path leads to {option.node}.")
        for path in option.paths:
            say(f"  {path.probability:<8.2g} {_in_words(path)}")


def _in_words(path: ExplainedPath) -> str:
    words = path.nodes[0].name or path.nodes[0].key
    for step, node in zip(path.steps, path.nodes[1:], strict=True):
        name = f"{step.type}? {step.weight:.2f}" if step.open_choice else step.type
        words += (f" -{name}-> " if step.forward else f" <-{name}- ") + (node.name or node.key)
    return words
