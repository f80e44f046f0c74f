"""A proposal as a commented `reldc.toml`."""

from collections.abc import Sequence

from reldc_neo4j.config import DuplicateRule, ReferenceRule
from reldc_neo4j.matching.kinds import KINDS
from reldc_neo4j.profiling.labels import LabelProfile
from reldc_neo4j.profiling.proposal import Proposal, Proposed, Rule
from reldc_neo4j.profiling.sample import GraphSample
from reldc_neo4j.profiling.toml_text import comment, key, setting

_PROPERTIES_SHOWN = 12
_EXAMPLE_REFERENCE = ReferenceRule(
    context="Order", property="buyer", target="Person", match={"name": "person"}, relationship="BOUGHT_BY"
)
_EXAMPLE_DUPLICATES = DuplicateRule(label="Person", match={"name": "person", "mail": "email"})


def render(sample: GraphSample, profiles: Sequence[LabelProfile], proposal: Proposal) -> str:
    references = proposal.references or [
        Proposed("example", _EXAMPLE_REFERENCE, False, "No property looks like a reference. An example:", {})
    ]
    duplicates = proposal.duplicates or [
        Proposed("example", _EXAMPLE_DUPLICATES, False, "No label has names to compare. An example:", {})
    ]
    resolving = "Text that should be a link. `reldc resolve` weighs it, and `reldc apply` creates the links."
    if sample.choices:
        resolving += f" The {sample.choices:,} choices that the graph holds already need no section."
    blocks = [
        _overview(sample, profiles),
        _graph(sample, proposal),
        comment(resolving),
        *(_section("references", proposed) for proposed in references),
        comment("Nodes that should be one. `reldc dedupe` finds them, and `reldc apply` merges them."),
        *(_section("duplicates", proposed) for proposed in duplicates),
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks) + "\n"


def _overview(sample: GraphSample, profiles: Sequence[LabelProfile]) -> list[str]:
    lines = comment(
        "Written by `reldc init` from a sample of the graph. To use a section that is commented out,"
    )
    lines += comment(f"remove its # signs. Kinds of value: {', '.join(KINDS)}.")
    lines += ["#", *comment("Labels:" if profiles else "The graph has no labelled nodes yet.")]
    for profile in profiles:
        shown = sorted(profile.properties.values(), key=lambda prop: -prop.filled)[:_PROPERTIES_SHOWN]
        kinds = ", ".join(f"{prop.name} ({prop.kind}{' list' * prop.is_list})" for prop in shown)
        lines += comment(f"{profile.label}, {profile.count:,}" + (f": {kinds}" if kinds else ""), "  ")
    if sample.unsampled_labels:
        lines += comment(f"and {sample.unsampled_labels:,} smaller labels, which were not sampled", "  ")
    if sample.constraints:
        lines += comment(
            "Uniqueness constraints; `reldc apply` skips and reports a merge that would break one:"
        )
        for label, names in sample.constraints:
            lines += comment(f"{label} ({', '.join(names)})", "  ")
    return lines


def _graph(sample: GraphSample, proposal: Proposal) -> list[str]:
    lines = ["[graph]"]
    if proposal.key:
        lines.append(setting("key", proposal.key, "names nodes in files and output"))
    else:
        lines.append("# " + setting("key", "id", "no property looks like a key; a truth file needs one"))
    if proposal.weight:
        lines.append(
            "# " + setting("weight", proposal.weight, "how far to trust a relationship, from 0 to 1")
        )
    if sample.types:
        lines.append("# " + setting("relationships", sample.types, "the evidence; default: every type"))
    if proposal.hubs:
        lines += comment("Hubs are weak evidence and slow the search. Leaving out their type is quicker:")
    for hub in proposal.hubs:
        name = f"{hub.label} {hub.name or 'node'}".strip()
        lines += comment(f"{name}: {hub.degree:,} relationships, such as {hub.type}", "  ")
    return lines


def _section(table: str, proposed: Proposed[Rule]) -> list[str]:
    settings = proposed.rule.model_dump(exclude_defaults=True)
    lines = [f"[{table}.{key(proposed.name)}]"]
    lines += (setting(name, given, proposed.notes.get(name, "")) for name, given in settings.items())
    return comment(proposed.reason) + (lines if proposed.active else [f"# {line}" for line in lines])
