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
_SHARE, _SHARE_IF_NAMED, _ALIKE_IF_NAMED = 0.4, 0.15, 0.6
_SHARE_BY_ATTRIBUTE = 0.7
_MOST_CATEGORIES = 30
_ALREADY_LINKED = 0.9
_PREFERENCE = 0.15
_FIRST_LOOK = 40  # texts
_EXAMPLES = 3
_LISTED_ONCE, _LARGER = 0.97, 1.2


@dataclass(frozen=True)
class _Fit:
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
        for one in context.profile.properties.values():
            if not _may_refer(context, one) or one.name in partitions[context.label].tenants:
                continue
            if fits := _good_fits(context, one, every):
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
                proposed = _propose(context, one, fit, sorted(both.intersection(tenants)))
                # A foreign key that is linked already leaves nothing to decide.
                if proposed.active or not fit.target.profile.properties[next(iter(fit.match))].is_key:
                    yield proposed


def _may_refer(context: LabelIndex, one: Property) -> bool:
    if not one.is_short or one.kind in ("year", "date", "position") or one.is_alias:
        return False
    if one.separator or one.name in (context.profile.name_parts or ()):
        return False
    own_words = [word for word in identifier_words(one.name) if not share_a_stem(word, context.label)]
    return not (one.constrained or (one.is_key and len(own_words) <= 1))


def _good_fits(context: LabelIndex, one: Property, indexes: Sequence[LabelIndex]) -> list[_Fit]:
    texts = list(
        dict.fromkeys(text for node in context.profile.nodes for text in _outward(context, one, node))
    )
    texts = texts[:_TEXTS]
    words = [words_of(text) for text in texts]
    # Shared words are cheap to count, and leave few labels to search in earnest.
    known = {
        target: sum(not target.vocabulary.isdisjoint(text) for text in words)
        for target in indexes
        if _may_mean(context, one, target)
    }
    likely = sorted(known, key=lambda target: (not share_a_stem(one.name, target.label), -known[target]))
    likely = [target for target in likely[:_TARGETS_TRIED] if known[target]]
    fits = [_fit(context, one, target, texts) for target in likely]
    fits = [fit for fit in fits if fit.match and fit.share >= (_SHARE_IF_NAMED if fit.named else _SHARE)]
    fits = fits or [fit for target in likely for fit in _fits_by_attribute(context, one, target, texts)]
    return [fit for fit in fits if fit.named or not _is_category(context, one, fit)]


def _is_category(context: LabelIndex, one: Property, fit: _Fit) -> bool:
    """A few words that sort the nodes, as `city` and `lake`. Some node may happen to bear each."""
    is_few = one.distinct <= _MOST_CATEGORIES and one.variety < 0.2
    if context.profile.share_with(fit.target.label) > 0 and is_few:
        return True
    # The nodes of a label that is made for them are about as few.
    return (is_few or hints_at(one.name, hints.CATEGORY)) and fit.target.profile.count > 20 * one.distinct


def _fits_by_attribute(
    context: LabelIndex, one: Property, target: LabelIndex, texts: list[str]
) -> Iterator[_Fit]:
    """Two labels may also just both name cities. So it takes a nameless node, or a sign of the target."""
    links = (link for own in context.detail.links.values() for link in own)
    is_tied = share_a_stem(one.name, target.label) or any(target.label in link.labels for link in links)
    if context.profile.share_with(target.label) > 0 or (context.profile.is_plainly_named and not is_tied):
        return
    for attribute in target.handles:
        if not share_a_stem(one.name, attribute.name) or len(identifier_words(one.name)) > 1:
            share = target.in_whole(int((target.best_fits(attribute, texts) >= EQUAL).sum()), len(texts))
            if share >= _SHARE_BY_ATTRIBUTE:
                yield _Fit(target, {attribute.name: attribute.kind}, share, named=False, by_attribute=True)


def _outward(context: LabelIndex, one: Property, node: SampledNode) -> list[str]:
    """Without the texts that only repeat a part of the node's own name."""
    name = context.profile.name
    own = set(all_words(name and node.properties.get(name.name)))
    texts = texts_of(node.properties.get(one.name))
    return [text for text in texts if one == name or not own.issuperset(words_of(text))]


def _may_mean(context: LabelIndex, one: Property, target: LabelIndex) -> bool:
    if one.numeric or one.kind == "number" or one.is_small_number:
        # Any small number equals some key.
        return share_a_stem(one.name, target.label) and hints_at(one.name, hints.CODE)
    if one != context.profile.name or (one.is_list and not hints_at(one.name, hints.NAME)):
        return True
    # A node's own name refers to another node only if it is a mere mention of that one.
    theirs = target.profile.name
    if theirs is None or context.profile.share_with(target.label) > 0:
        return False
    if share_a_stem(one.name, target.label) and not context.profile.is_plainly_named:
        return True
    if _is_register_of(target, context):
        return True
    if not context.profile.is_plainly_named and not hints_at(one.name, hints.KEY) and one.name != theirs.name:
        return target.profile.is_plainly_named
    return hints_at(context.label, hints.MENTION) or one.variety < theirs.variety - 0.1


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
        one
        for one in target.profile.properties.values()
        if one.kind == "code" and one.variety >= _LISTED_ONCE and one.filled >= 0.9
        if one.name not in context.profile.properties
    ]
    has_other_codes = any(one.name not in target.profile.properties for one in context.profile.identifiers())
    is_larger = target.profile.count >= _LARGER * context.profile.count
    return not any(is_extracted) and (is_larger or (bool(own_codes) and not has_other_codes))


def _fit(context: LabelIndex, one: Property, target: LabelIndex, texts: list[str]) -> _Fit:
    same = context.profile.share_with(target.label) > 0
    links = (link for own in context.detail.links.values() for link in own)
    # A list of texts, on nodes whose like have links to the label.
    is_listed = one.is_list and any(target.label in link.labels for link in links)
    named = (share_a_stem(one.name, target.label) or is_listed) and not same
    found, match = np.zeros(len(texts), np.bool_), {}
    is_whole = len(target.names) == target.profile.count
    for identifier in target.profile.identifiers():
        if (same and identifier.name == one.name) or (identifier.numeric and not named):
            continue
        # A code with a slip is another code.
        is_code = target.kind_of(identifier) not in ("person", "organization", "text", "address")
        least = EQUAL if is_code else _ALIKE_IF_NAMED if named else ALIKE
        if is_whole and not (target.best_fits(identifier, texts[:_FIRST_LOOK]) >= least).any():
            continue
        hits = target.best_fits(identifier, texts) >= least
        if not named and not is_code and _fit_by_chance(target, identifier, texts, float(hits.mean()), same):
            continue
        if (hits & ~found).sum() > 0.02 * found.sum():
            match[identifier.name] = target.kind_of(identifier)
            found |= hits
    return _Fit(target, match, target.in_whole(int(found.sum()), len(texts)), named)


def _fit_by_chance(
    target: LabelIndex, identifier: Property, texts: list[str], share: float, is_own_label: bool
) -> bool:
    """Within one label, names drawn from the same words fit as well once their words are shuffled."""
    if not is_own_label or not share:
        return False
    shuffled = [with_first_word_of(text, donor) for donor, text in pairwise(texts) if " " in text]
    by_chance = (target.best_fits(identifier, shuffled) >= EQUAL).mean() if shuffled else 0
    return bool((target.best_fits(identifier, texts) >= EQUAL).mean() - by_chance < _SHARE * (1 - by_chance))


def _examples(context: LabelIndex, one: Property, fit: _Fit) -> tuple[int, list[tuple[str, str]]]:
    """About how many texts would be linked, and some of them."""
    identifier = fit.target.profile.properties[next(iter(fit.match))]
    texts = (text for node in context.profile.nodes for text in texts_of(node.properties.get(one.name)))
    links = ((text, fit.target.closest_value(identifier, text)) for text in islice(texts, _FIRST_LOOK))
    examples = list(dict.fromkeys((text, name) for text, name in links if name))
    return round(context.profile.count * one.filled * one.items * fit.share), examples[:_EXAMPLES]


def _propose(context: LabelIndex, one: Property, fit: _Fit, scope: list[str]) -> Proposed[ReferenceRule]:
    target = fit.target.label
    link_types, linked = _existing_links(context, one, fit)
    link_type, note = choose_link_type(context, one.name, target, link_types)
    fields = find_fields(context, one, fit.target, fit.match, scope)
    rule = ReferenceRule(
        context=context.label,
        property=one.name,
        target=target,
        match=fit.match | {name: fit.target.profile.properties[name].kind for name in fields},
        fields=fields,
        scope=scope,
        relationship=link_type.type,
        direction="to_target" if link_type.outgoing else "from_target",
    )
    reason = (
        f"About {fit.share:.0%} of the values of {context.label}.{one.name} fit a node labelled {target}."
    )
    active = linked < _ALREADY_LINKED
    if not active:
        reason += " Nearly all are linked to it already."
    return Proposed(
        one.name,
        rule,
        active,
        reason,
        {"relationship": note, "fields": "both labels have them, and they mostly agree"},
        *_examples(context, one, fit),
    )


def _existing_links(context: LabelIndex, one: Property, fit: _Fit) -> tuple[Counter[LinkType], float]:
    """The relationships that already say what a text says, and the share of texts that have one."""
    link_types, texts, linked = Counter[LinkType](), 0, 0
    for node in context.profile.nodes:
        if node.id not in context.detail.links:
            continue
        links = [link for link in context.detail.links[node.id] if fit.target.label in link.labels]
        for text in texts_of(node.properties.get(one.name)):
            saying = {
                LinkType(link.type, link.outgoing) for link in links if _says(text, link.texts, fit.match)
            }
            link_types.update(sorted(saying))
            texts, linked = texts + 1, linked + bool(saying)
    return link_types if linked >= 0.05 * texts else Counter(), linked / max(texts, 1)


def _says(text: str, names: list[str], match: dict[str, Kind]) -> bool:
    words = set(words_of(text))
    if any((theirs := words_of(name)) and words.issuperset(theirs) for name in names):
        return True
    return any((similarity(kind, text, names) or 0) >= _ALIKE_IF_NAMED for kind in set(match.values()))
