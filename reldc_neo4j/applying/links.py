"""Which choices become relationships."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

from reldc_neo4j.applying.plan import Link, Remark
from reldc_neo4j.applying.values import as_list
from reldc_neo4j.config import Config, ReferenceRule
from reldc_neo4j.matching.equality import scope_key
from reldc_neo4j.matching.loose import loose_similarity

# The labels at the start and at the end of some relationship of a type.
Shape = tuple[Sequence[str], Sequence[str]]
CHANGED = "changed since it was judged; run `reldc resolve` again"


@dataclass(frozen=True)
class OpenChoice:
    """A resolved or unmatched choice that is not applied. Users write choices too: any value may be odd."""

    id: str
    status: str
    reference: Any
    relationship: Any
    direction: Any
    text: Any
    position: Any
    property: Any
    decided: Any
    weight: Any
    contexts: list[str]
    targets: list[str]  # of the chosen options
    context_labels: list[str]
    target_labels: list[str]
    value: Any  # of the context's property, now
    outgoing_types: list[str]  # of the relationships from the context to the target
    incoming_types: list[str]
    similarity: float | None  # of the text to the target's name, when it was judged
    names: list[Any]  # the target's values of the rule's name properties, now
    generated: bool  # by `resolve`, and not by the user
    scopes: list[list[Any]]  # the context's values of the rule's `scope`, and the target's

    def lacks_its_rule(self, config: Config) -> bool:
        """A choice that the user has made needs none."""
        return self.generated and self.reference is not None and self.reference not in config.references


class _SkipError(Exception):
    pass


def plan_links(
    choices: Iterable[OpenChoice], config: Config, shapes: Callable[[str], Sequence[Shape]]
) -> tuple[list[Link], list[Remark]]:
    links: dict[object, Link] = {}
    skipped = []
    for choice in sorted(choices, key=lambda choice: (-_weight(choice), str(choice.position))):
        try:
            link = _link(choice, config.references.get(str(choice.reference)), shapes)
            ends = (link.context, link.target or link.choice)
            key = (link.type, ends if link.outgoing else ends[::-1])
            if key in links or link.type in (
                choice.outgoing_types if link.outgoing else choice.incoming_types
            ):
                raise _SkipError("the relationship exists already")
            links[key] = link
        except _SkipError as reason:
            skipped.append(Remark(str(reason), next(iter(choice.contexts), choice.id), _text(choice)))
    return list(links.values()), skipped


def _link(choice: OpenChoice, rule: ReferenceRule | None, shapes: Callable[[str], Sequence[Shape]]) -> Link:
    if _has_changed(choice, rule) or (rule and _is_renamed(choice, rule)):
        raise _SkipError(CHANGED)
    link_type = choice.relationship or (rule and rule.relationship)
    if not isinstance(link_type, str) or not link_type or link_type.startswith("RELDC_"):
        raise _SkipError("no `relationship` tells which type to create")
    target = None
    label = None
    properties = None
    target_labels = choice.target_labels
    if choice.status == "resolved":
        target = choice.targets[0]
        if len(set(map(scope_key, choice.scopes))) > 1:
            raise _SkipError("the context and its target are in different scopes")
    elif rule and choice.text is not None:
        label = rule.target
        target_labels = [rule.target]
        scope = {
            name: value for name, value in zip(rule.scope, choice.scopes[0], strict=True) if value is not None
        }
        properties = {rule.name_properties()[0]: choice.text} | scope
    else:
        raise _SkipError("no [references] section tells which node to create")
    direction = choice.direction or (rule and rule.direction)
    if direction not in ("to_target", "from_target"):
        direction = _usual_direction(shapes(link_type), choice.context_labels, target_labels)
    return Link(
        choice=choice.id,
        context=choice.contexts[0],
        target=target,
        type=link_type,
        outgoing=direction == "to_target",
        weight=_weight(choice),
        confirmed=choice.decided is True,
        text=_text(choice),
        label=label,
        properties=properties,
        reference=choice.reference if rule and choice.text is not None else None,
    )


def text_stamp(link: Link) -> str | None:
    """Names the end of a link that holds its text, and that text by a digest."""
    side = "start" if link.outgoing else "end"
    return f"{side}:{_text_digest(link.text)}" if link.reference else None


def is_outdated(stamp: str, values: Sequence[Any]) -> bool:
    """`values` are the property on the context, and on its merged records. Removing it retires no link."""
    items = [item for value in values for item in as_list(value)]
    digests = {_text_digest(str(item)) for item in items if item is not None}
    return values[0] is not None and stamp.partition(":")[2] not in digests


def _text_digest(text: str) -> str:
    return blake2b(text.encode(errors="backslashreplace"), digest_size=6).hexdigest()


def _has_changed(choice: OpenChoice, rule: ReferenceRule | None) -> bool:
    resolved = choice.status == "resolved"
    if len(choice.contexts) != 1 or (
        resolved and (len(choice.targets) != 1 or choice.targets == choice.contexts)
    ):
        return True
    if rule:
        settings = [
            (choice.relationship, rule.relationship),
            (choice.direction, rule.direction),
            (choice.property, rule.property),
        ]
        if any(stored and configured and stored != configured for stored, configured in settings):
            return True
        if rule.context not in choice.context_labels or (
            resolved and rule.target not in choice.target_labels
        ):
            return True
    if choice.text is None or not (choice.property or rule):
        return False
    items = as_list(choice.value)
    if isinstance(choice.position, int):
        items = items[choice.position : choice.position + 1]
    return _text(choice) not in [str(item) for item in items if item is not None]


def _is_renamed(choice: OpenChoice, rule: ReferenceRule) -> bool:
    """Whether the text fits its target less than it did. A person's choice does not rest on the name."""
    if choice.similarity is None or choice.decided is True or choice.text in choice.names:
        return False
    value_kinds = (rule.match[name] for name in rule.name_properties())
    fits = (
        loose_similarity(value_kind, rule.own_words.text(str(choice.text)), rule.own_words.value(name))
        for value_kind, name in zip(value_kinds, choice.names, strict=True)
    )
    return max(fits) < choice.similarity - 1e-6


def _usual_direction(shapes: Sequence[Shape], context: Sequence[str], target: Sequence[str]) -> str:
    def alike(these: Sequence[str], those: Sequence[str]) -> bool:
        return bool(set(these) & set(those)) or not (these or those)

    forward = any(alike(start, context) and alike(end, target) for start, end in shapes)
    backward = any(alike(start, target) and alike(end, context) for start, end in shapes)
    if forward == backward:
        raise _SkipError("no `direction` is set, and the existing relationships do not tell it")
    return "to_target" if forward else "from_target"


def _weight(choice: OpenChoice) -> float:
    return float(choice.weight) if isinstance(choice.weight, int | float) else 1.0


def _text(choice: OpenChoice) -> str:
    return "" if choice.text is None else str(choice.text)
