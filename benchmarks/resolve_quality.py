"""The accuracy of WM and of the default model, on the labelled graphs and on SynPub. It needs no Neo4j.

python -m benchmarks.resolve_quality [real] [synpub]
"""

import sys

import numpy as np

from benchmarks.resolve_data import (
    SETS,
    load_case,
    make_case,
    read_truth,
    run,
    score,
    set_config,
    true_targets,
)
from benchmarks.synpub import synpub1, synpub2
from reldc_neo4j.evaluation.reference_metrics import top_credit
from reldc_neo4j.references.settings import ResolveSettings

_MEASURES = (
    "accuracy",
    "contested_accuracy",
    "option_recall",
    "calibration_error",
    "resolved_share",
    "resolved_precision",
)


def real() -> None:
    print(f"| set | model | {' | '.join(_MEASURES).replace('_', ' ')} |\n{'|---' * (len(_MEASURES) + 2)}|")
    for name in SETS:
        case, truth = load_case(name), read_truth(name)
        for model in ("wm", "auto"):
            scores = score(case, truth, run(case, ResolveSettings(model=model)))
            print(
                f"| `{name}` | {model} |"
                f" {' | '.join(f'{getattr(scores, measure):.4f}' for measure in _MEASURES)} |",
                flush=True,
            )


def synpub() -> None:
    print("| graph | known affiliations | WM, L = 7 |\n|---|---|---|")
    for name, generate in (("SynPub1, unc1 = 2", synpub1), ("SynPub2, unc2 = 0.95", synpub2)):
        for known in (1.0, 0.8):
            files, truth = generate(known_affiliations=known)
            case = make_case(files, set_config("acl-mixed"))
            targets = true_targets(case, {(paper, position): author for paper, position, author in truth})
            choices, weights = (
                case.references.choices,
                run(case, ResolveSettings(model="wm", max_length=7)).weights,
            )
            credit = top_credit(choices.starts, weights, choices.options == targets[choices.owners])
            print(f"| {name} | {known:.0%} | {np.mean(credit):.3f} |", flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("real", "synpub"):
        {"real": real, "synpub": synpub}[part]()
