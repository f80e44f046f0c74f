"""The quality of `resolve` on the labelled graphs and on SynPub. It needs no Neo4j, and no run reads a truth.

`auto` is the default model on each set. `cold` removes the certain links of the references' type first.

python -m benchmarks.resolve_quality [auto] [cold] [wm] [synpub] [--sets SET ...] [--json]
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.dedupe_processes import print_rows
from benchmarks.resolve_data import (
    DATA,
    SETS,
    Case,
    decisions_of,
    load_case,
    make_case,
    read_truth,
    run,
    score,
    set_config,
    true_targets,
)
from benchmarks.synpub import synpub1, synpub2
from reldc_neo4j.compute.arrays import row_maxima
from reldc_neo4j.evaluation.holdout import answer_weights, caution_for
from reldc_neo4j.evaluation.metrics import top_credit
from reldc_neo4j.files.graph_files import read_graph
from reldc_neo4j.references.decisions import UNMATCHED
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.train import train
from reldc_neo4j.references.weigh import weigh

Row = dict[str, object]
_LINK_TYPES = {"aida-warm": "MENTIONS", "movie-directors": "DIRECTED"}
_WM = ResolveSettings(model="wm")


def auto(sets: list[str]) -> Iterator[Row]:
    for name in sets:
        case, truth, settings = load_case(name), read_truth(name), ResolveSettings()
        model, choices = train(case.task, settings).model, case.references.choices
        *_, iteration = weigh(case.task, settings, model)
        decisions = decisions_of(case, iteration)
        scores, unmatched = score(case, truth, decisions), decisions.statuses == UNMATCHED
        yield {
            "set": name,
            "accuracy": scores.accuracy,
            "contested accuracy": scores.contested_accuracy,
            "option recall": scores.option_recall,
            "calibration error": scores.calibration_error,
            "resolved": scores.resolved_share,
            "of those right": scores.resolved_precision,
            "unmatched": unmatched.mean(),
            "of these right": (true_targets(case, truth)[unmatched] < 0).mean() if unmatched.any() else None,
            "estimated accuracy": answer_weights(choices.starts, iteration).mean(),
            "called unsafe": bool(caution_for(model, choices.reference_kinds[0].name)),
        }


def wm(sets: list[str]) -> Iterator[Row]:
    for name in sets:
        case, truth = load_case(name, wide=False), read_truth(name)
        yield {"set": name, "most relationships": _by_degree(case, truth)} | vars(
            score(case, truth, run(case, _WM))
        )


def cold(sets: list[str]) -> Iterator[Row]:
    for name in filter(_LINK_TYPES.__contains__, sets):
        files, truth = read_graph([DATA / name / "graph"]), read_truth(name)
        files = replace(
            files, relationships=[one for one in files.relationships if one.type != _LINK_TYPES[name]]
        )
        wide, narrow = (make_case(files, set_config(name), wide) for wide in (True, False))
        yield {
            "set": f"{name}, cold",
            "auto": score(wide, truth, run(wide, ResolveSettings())).accuracy,
            "wm": score(narrow, truth, run(narrow, _WM)).accuracy,
            "most relationships": _by_degree(narrow, truth),
        }


def _by_degree(case: Case, truth: dict) -> float:
    """The accuracy of taking, among the names that fit best, the node with most relationships."""
    graph, choices, targets = case.graph, case.references.choices, true_targets(case, truth)
    degrees = np.bincount(np.append(graph.sources, graph.targets), minlength=graph.node_count)
    fits = np.nan_to_num(case.references.similarities)
    merits = (fits >= row_maxima(choices.starts, fits)[choices.owners]) * (1.0 + degrees[choices.options])
    credit = top_credit(choices.starts, merits, choices.options == targets[choices.owners])
    return float(np.where(choices.sizes > 0, credit, targets < 0).mean())


def synpub(sets: list[str]) -> Iterator[Row]:
    for name, generate in (("SynPub1, unc1 = 2", synpub1), ("SynPub2, unc2 = 0.95", synpub2)):
        for known in (1.0, 0.8):
            files, truth = generate(known_affiliations=known)
            case = make_case(files, set_config("acl-mixed"), wide=False)
            targets = true_targets(case, {(paper, position): author for paper, position, author in truth})
            choices = case.references.choices
            credit, by_default = (
                top_credit(choices.starts, run(case, own).weights, choices.options == targets[choices.owners])
                for own in (replace(_WM, max_length=7), _WM)
            )
            has_coauthor = np.bincount(choices.contexts)[choices.contexts] > 1
            yield {
                "graph": name,
                "known affiliations": known,
                "WM, L = 7": credit.mean(),
                "without lone authors": credit[has_coauthor].mean(),
                "WM by default": by_default.mean(),
            }


PARTS = {"auto": auto, "cold": cold, "wm": wm, "synpub": synpub}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(PARTS)}. Default: auto and cold.")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"{min(unknown)} is not one of {', '.join(PARTS)}")
    for part in arguments.parts or ("auto", "cold"):
        if rows := list(PARTS[part](arguments.sets)):
            print_rows(rows, arguments.json)


if __name__ == "__main__":
    main()
