"""Finds the properties whose text names nodes of some label."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from reldc_neo4j.config import ReferenceRule
from reldc_neo4j.matching import Kind, similarity
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.matching.normalize import all_words, identifier_words, texts_of, words_of
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at, share_a_stem
from reldc_neo4j.profiling.label_index import ALIKE, LabelIndex
from reldc_neo4j.profiling.labels import Property
from reldc_neo4j.profiling.link_types import LinkType, choose_link_type
from reldc_neo4j.profiling.partitions import Partitions
from reldc_neo4j.profiling.proposal import Proposed
from reldc_neo4j.profiling.reference_fields import find_fields
from reldc_neo4j.profiling.sample import SampledNode
from reldc_neo4j.profiling.trial import with_first_word_of

_TEXTS = 400
_TARGETS_TRIED = 4
# The share of texts that must fit a node, and how well. Less will do for a property named after the label.
_SHARE = 0.4
_SHARE_IF_NAMED = 0.15
_ALIKE_IF_NAMED = 0.6
_SHARE_BY_ATTRIBUTE = 0.7
_MOST_CATEGORIES = 30
_ALREADY_LINKED = 0.9  # with this share of its texts linked, a rule is written as a comment
_PREFERENCE = 0.15  # added to the share of a target that is one of the distinct labels
_FIRST_LOOK = 40  # texts
_EXAMPLES = 3
_LISTED_ONCE = 0.97  # the share of distinct names from which a label may be a register
_LARGER = 1.2  # a register has this many times the nodes of the list that refers to it


@dataclass(frozen=True)
class _TargetFit:
    target: LabelIndex
    match: dict[str, Kind]
    share: float
    named: bool
    by_attribute: bool = False  # the texts fit no name or key, but another property


def find_references(
    distinct: Sequence[LabelIndex], every: Sequence[LabelIndex], partitions: Mapping[str, Partitions]
) -> Iterator[Proposed[ReferenceRule]]:
    """Contexts have one of the `distinct` labels.

    A target may have any, since texts may name several sorts.
    """
    for context in distinct:
        for prop in context.profile.properties.values():
            if not _may_refer(context, prop) or prop.name in partitions[context.label].tenants:
                continue
            if fits := _good_fits(context, prop, every):
                fit = max(
                    fits,
                    key=lambda fit: (
                        not fit.by_attribute,
                        fit.named,
                        fit.share + _PREFERENCE * (fit.target in distinct),
                    ),
                )
                tenants = (*partitions[context.label].tenants, *partitions[fit.target.label].tenants)
                both = context.profile.properties.keys() & fit.target.profile.properties.keys()
                proposed = _propose(context, prop, fit, sorted(both.intersection(tenants)))
                # A foreign key that is linked already leaves nothing to decide.
                if proposed.active or not fit.target.profile.properties[next(iter(fit.match))].is_key:
                    yield proposed


def _may_refer(context: LabelIndex, prop: Property) -> bool:
    if not prop.is_short or prop.kind in ("year", "date", "position") or prop.is_alias:
        return False
    if prop.separator or prop.name in (context.profile.name_parts or ()):
        return False
    own_words = [word for word in identifier_words(prop.name) if not share_a_stem(word, context.label)]
    return not (prop.constrained or (prop.is_key and len(own_words) <= 1))


def _good_fits(context: LabelIndex, prop: Property, indexes: Sequence[LabelIndex]) -> list[_TargetFit]:
    texts = list(
        dict.fromkeys(text for node in context.profile.nodes for text in _outward(context, prop, node))
    )
    texts = texts[:_TEXTS]
    words = [words_of(text) for text in texts]
    # Shared words are cheap to count, and leave few labels to search in earnest.
    known = {
        target: sum(not target.vocabulary.isdisjoint(text) for text in words)
        for target in indexes
        if _may_mean(context, prop, target)
    }
    likely = sorted(known, key=lambda target: (not share_a_stem(prop.name, target.label), -known[target]))
    likely = [target for target in likely[:_TARGETS_TRIED] if known[target]]
    fits = [_fit(context, prop, target, texts) for target in likely]
    fits = [fit for fit in fits if fit.match and fit.share >= (_SHARE_IF_NAMED if fit.named else _SHARE)]
    fits = fits or [fit for target in likely for fit in _fits_by_attribute(context, prop, target, texts)]
    return [fit for fit in fits if fit.named or not _is_category(context, prop, fit)]


def _is_category(context: LabelIndex, prop: Property, fit: _TargetFit) -> bool:
    """A few words that sort the nodes, as `city` and `lake`. Some node may happen to bear each."""
    is_few = prop.distinct <= _MOST_CATEGORIES and prop.variety < 0.2
    if context.profile.share_with(fit.target.label) > 0 and is_few:
        return True
    # The nodes of a label that is made for them are about as few.
    return (is_few or hints_at(prop.name, hints.CATEGORY)) and fit.target.profile.count > 20 * prop.distinct


def _fits_by_attribute(
    context: LabelIndex, prop: Property, target: LabelIndex, texts: list[str]
) -> Iterator[_TargetFit]:
    """Two labels may also just both name cities. So it takes a nameless node, or a sign of the target."""
    links = (link for node_links in context.detail.links.values() for link in node_links)
    is_tied = share_a_stem(prop.name, target.label) or any(target.label in link.labels for link in links)
    if context.profile.share_with(target.label) > 0 or (context.profile.is_plainly_named and not is_tied):
        return
    for attribute in target.handles:
        if not share_a_stem(prop.name, attribute.name) or len(identifier_words(prop.name)) > 1:
            share = target.in_whole(int((target.best_fits(attribute, texts) >= EQUAL).sum()), len(texts))
            if share >= _SHARE_BY_ATTRIBUTE:
                yield _TargetFit(
                    target, {attribute.name: attribute.kind}, share, named=False, by_attribute=True
                )


def _outward(context: LabelIndex, prop: Property, node: SampledNode) -> list[str]:
    """Without the texts that only repeat a part of the node's own name."""
    name = context.profile.name
    name_words = set(all_words(name and node.properties.get(name.name)))
    texts = texts_of(node.properties.get(prop.name))
    return [text for text in texts if prop == name or not name_words.issuperset(words_of(text))]


def _may_mean(context: LabelIndex, prop: Property, target: LabelIndex) -> bool:
    if prop.numeric or prop.kind == "number" or prop.is_small_number:
        # Any small number equals some key.
        return share_a_stem(prop.name, target.label) and hints_at(prop.name, hints.CODE)
    if prop != context.profile.name or (prop.is_list and not hints_at(prop.name, hints.NAME)):
        return True
    # A node's own name refers to another node only if it is a mere mention of that one.
    theirs = target.profile.name
    if theirs is None or context.profile.share_with(target.label) > 0:
        return False
    if share_a_stem(prop.name, target.label) and not context.profile.is_plainly_named:
        return True
    if _is_register_of(target, context):
        return True
    if (
        not context.profile.is_plainly_named
        and not hints_at(prop.name, hints.KEY)
        and prop.name != theirs.name
    ):
        return target.profile.is_plainly_named
    return hints_at(context.label, hints.MENTION) or prop.variety < theirs.variety - 0.1


def _is_register_of(target: LabelIndex, context: LabelIndex) -> bool:
    """A register lists each thing once. It has more of them than the other list, or has their codes."""
    name = target.profile.name
    if name is None or name.variety < _LISTED_ONCE or name.kind == "code":
        return False
    is_extracted = (
        hints_at(label, hints.EXTRACTED)
        for index in (target, context)
        for label in index.profile.nodes[0].labels
    )
    own_codes = [
        prop
        for prop in target.profile.properties.values()
        if prop.kind == "code" and prop.variety >= _LISTED_ONCE and prop.filled >= 0.9
        if prop.name not in context.profile.properties
    ]
    has_other_codes = any(
        prop.name not in target.profile.properties for prop in context.profile.identifiers()
    )
    is_larger = target.profile.count >= _LARGER * context.profile.count
    return not any(is_extracted) and (is_larger or (bool(own_codes) and not has_other_codes))


def _fit(context: LabelIndex, prop: Property, target: LabelIndex, texts: list[str]) -> _TargetFit:
    same = context.profile.share_with(target.label) > 0
    links = (link for node_links in context.detail.links.values() for link in node_links)
    # A list of texts, on nodes whose like have links to the label.
    is_listed = prop.is_list and any(target.label in link.labels for link in links)
    named = (share_a_stem(prop.name, target.label) or is_listed) and not same
    is_found = np.zeros(len(texts), np.bool_)
    match = {}
    is_whole = len(target.names) == target.profile.count
    for identifier in target.profile.identifiers():
        if (same and identifier.name == prop.name) or (identifier.numeric and not named):
            continue
        # A code with a slip is another code.
        is_code = target.kind_of(identifier) not in ("person", "organization", "text", "address")
        least = EQUAL if is_code else _ALIKE_IF_NAMED if named else ALIKE
        if is_whole and not (target.best_fits(identifier, texts[:_FIRST_LOOK]) >= least).any():
            continue
        hits = target.best_fits(identifier, texts) >= least
        if not named and not is_code and _fit_by_chance(target, identifier, texts, float(hits.mean()), same):
            continue
        if (hits & ~is_found).sum() > 0.02 * is_found.sum():
            match[identifier.name] = target.kind_of(identifier)
            is_found |= hits
    return _TargetFit(target, match, target.in_whole(int(is_found.sum()), len(texts)), named)


def _fit_by_chance(
    target: LabelIndex, identifier: Property, texts: list[str], share: float, is_own_label: bool
) -> bool:
    """Within one label, names drawn from the same words fit as well once their words are shuffled."""
    if not is_own_label or not share:
        return False
    shuffled = [with_first_word_of(text, donor) for donor, text in pairwise(texts) if " " in text]
    by_chance = (target.best_fits(identifier, shuffled) >= EQUAL).mean() if shuffled else 0
    return bool((target.best_fits(identifier, texts) >= EQUAL).mean() - by_chance < _SHARE * (1 - by_chance))


def _examples(context: LabelIndex, prop: Property, fit: _TargetFit) -> tuple[int, list[tuple[str, str]]]:
    """About how many texts would be linked, and some of them."""
    identifier = fit.target.profile.properties[next(iter(fit.match))]
    texts = (text for node in context.profile.nodes for text in texts_of(node.properties.get(prop.name)))
    links = ((text, fit.target.closest_value(identifier, text)) for text in islice(texts, _FIRST_LOOK))
    examples = list(dict.fromkeys((text, name) for text, name in links if name))
    return round(context.profile.count * prop.filled * prop.items * fit.share), examples[:_EXAMPLES]


def _propose(
    context: LabelIndex, prop: Property, fit: _TargetFit, scope: list[str]
) -> Proposed[ReferenceRule]:
    target = fit.target.label
    link_types, linked = _existing_links(context, prop, fit)
    link_type, note = choose_link_type(context, prop.name, target, link_types)
    fields = find_fields(context, prop, fit.target, fit.match, scope)
    rule = ReferenceRule(
        context=context.label,
        property=prop.name,
        target=target,
        match=fit.match | {name: fit.target.profile.properties[name].kind for name in fields},
        fields=fields,
        scope=scope,
        relationship=link_type.type,
        direction="to_target" if link_type.outgoing else "from_target",
    )
    reason = (
        f"About {fit.share:.0%} of the values of {context.label}.{prop.name} fit a node labelled {target}."
    )
    active = linked < _ALREADY_LINKED
    if not active:
        reason += " Nearly all are linked to it already."
    return Proposed(
        prop.name,
        rule,
        active,
        reason,
        {"relationship": note, "fields": "both labels have them, and they mostly agree"},
        *_examples(context, prop, fit),
    )


def _existing_links(context: LabelIndex, prop: Property, fit: _TargetFit) -> tuple[Counter[LinkType], float]:
    """The relationships that already say what a text says, and the share of texts that have one."""
    link_types = Counter[LinkType]()
    texts = 0
    linked = 0
    for node in context.profile.nodes:
        if node.id not in context.detail.links:
            continue
        links = [link for link in context.detail.links[node.id] if fit.target.label in link.labels]
        for text in texts_of(node.properties.get(prop.name)):
            saying = {
                LinkType(link.type, link.outgoing) for link in links if _says(text, link.texts, fit.match)
            }
            link_types.update(sorted(saying))
            texts += 1
            linked += bool(saying)
    return link_types if linked >= 0.05 * texts else Counter(), linked / max(texts, 1)


def _says(text: str, names: list[str], match: dict[str, Kind]) -> bool:
    words = set(words_of(text))
    if any((theirs := words_of(name)) and words.issuperset(theirs) for name in names):
        return True
    return any((similarity(kind, text, names) or 0) >= _ALIKE_IF_NAMED for kind in set(match.values()))
