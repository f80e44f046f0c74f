"""The questions of one pattern, listed before one answer is given for all of them."""

from collections.abc import Iterator

from reldc_neo4j.web.drawing.markup import Content, Markup, caption, counted, shortened, tag
from reldc_neo4j.web.links import link, link_at
from reldc_neo4j.web.views.comparison import as_text, chips, facts_line, marked_against
from reldc_neo4j.web.views.layout import button, link_button
from reldc_neo4j.workflows.review.cards import Card
from reldc_neo4j.workflows.review.patterns import LikeQuestion, QuestionPattern, Trait


def pattern_view(pattern: QuestionPattern) -> Markup:
    entry = pattern.case.entry
    advice = "One answer covers every ticked question, and can be taken back as a whole."
    if pattern.more:
        advice += f" {pattern.more:,} more fit the pattern. They are not listed, and stay open."
    header = tag(
        "header",
        tag("p.kicker", " · ".join(filter(None, ("pattern", entry.decision.rule)))),
        tag("h1", f"{counted(len(pattern.questions), 'open question')} of this pattern"),
        tag("p.context", f"{_description(pattern)} {advice}"),
    )
    footer = tag(
        "footer.actions",
        _answers(pattern) if pattern.questions else None,
        tag("span.hint.ticked"),
        tag("span.gap"),
        link_button("Back to the question", "b arrowleft", link("/decision", entry.address)),
    )
    main = tag(
        "main",
        tag("div.case", header, tag("div.panel.scroll", _table(pattern))),
        footer,
        data_verdict=link("/pattern", entry.address),
        data_next=link_at("/queue", entry.position, in_sample=False),
        data_hold=link_at("/hold", entry.topic, in_sample=False),
    )
    return tag("div.desk.pattern", main)


def _description(pattern: QuestionPattern) -> str:
    text = pattern.case.entry.decision.text
    if pattern.case.sides:
        return f"Between the first nodes of the two sides, {', '.join(map(_worded, pattern.traits))}."
    if text:
        return f"These references all read “{shortened(text, 120)}”, and have the same options."
    return "A choice without a text is like no other."


def _worded(trait: Trait) -> str:
    if trait.outcome == "missing":
        return f"{trait.property} is missing on a side"
    if not trait.words:
        return f"{trait.property} is {trait.outcome}"
    these, those = (shortened(words, 60) for words in trait.words)
    if not these:
        return f"{trait.property} has the same words in another order"
    return f"{trait.property} differs by “{these}”" + (f" against “{those}”" if those else "")


def _table(pattern: QuestionPattern) -> Markup:
    properties = [trait.property for trait in pattern.traits]
    columns = (
        ["nodes", *properties, "score"]
        if pattern.case.sides
        else ["found in", "its values", "its neighbours", "weight"]
    )
    tick_all = tag("input", type="checkbox", id="tick-all", checked=True, aria_label="Tick all")
    head = tag("tr", tag("th", tick_all), (tag("th.fact", name, scope="col") for name in columns))
    rows = []
    for question in pattern.questions:
        label = f"Cover {caption(question.entry.names[0])}"
        tick = tag(
            "input", type="checkbox", name="question", value=question.version, checked=True, aria_label=label
        )
        rows.append(tag("tr", tag("td", tick), (tag("td", cell) for cell in _cells(question, properties))))
    return tag("table.comparison.spread", tag("thead", head), tag("tbody", rows))


def _cells(question: LikeQuestion, properties: list[str]) -> Iterator[Content]:
    entry = question.entry
    href = link("/decision", entry.address)
    sides = question.sides
    if sides is None:
        yield tag("a.text", caption(entry.names[0]), href=href)
        yield facts_line(question.context) if question.context else None
        yield map(chips, question.context.neighbours.values()) if question.context else None
        yield "" if entry.decision.weight is None else f"{entry.decision.weight:.2f}"
        return
    lines = (
        tag("li", name.key, tag("span.hint", f" +{len(side) - 1:,}") if len(side) > 1 else None)
        for name, side in zip(entry.names, (sides.these, sides.those), strict=True)
    )
    yield tag("a.text.keys", tag("ul", lines), href=href)
    for name in properties:
        a, b = (as_text(values.get(name)) for values in question.values)
        yield (
            a
            if a == b
            else tag("ul", tag("li", marked_against(a or "—", [b])), tag("li", marked_against(b or "—", [a])))
        )
    yield f"{sides.chance:.2f}"


def _answers(pattern: QuestionPattern) -> Content:
    if pattern.case.sides:
        return [
            button("button.primary", "Each is the same", "a", action="join"),
            button("button", "Each is different", "x", action="split"),
        ]
    answer = pattern.case.answer
    options = [
        tag("option", _option_words(place, card), value=card.id, selected=card.id == answer)
        for place, card in enumerate(pattern.case.cards)
    ]
    options.append(tag("option", "None of the options", value="none", selected=answer is None))
    return [
        tag("select.field", options, name="answer", aria_label="The answer"),
        button("button.primary", "Give this answer to each", "a", action="answer"),
    ]


def _option_words(place: int, card: Card) -> str:
    """Options often have one name, so it gives the number from the question's page, and some neighbours."""
    neighbours = (caption(node) for of_type in card.neighbours.values() for node in of_type.shown[:1])
    return shortened(" · ".join([f"{place + 1}. {card.node}", *neighbours]), 90)
