"""Fits the starting model of `dedupe`, and for the benchmarks one model without each domain.

Each stage clusters new graphs with the model so far, and fits the next on the pairs that came up. Only the
last stage sees a labelled set.
"""

import argparse
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.dedupe_data import FITTED, left_out_path
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.model import STARTING_MODEL
from scripts.starting_model import stages
from scripts.starting_model.fitting import Table
from scripts.starting_model.graphs import HARD_SHAPES, SHAPES, TIDY_SHAPES
from scripts.starting_model.labelled import VERSIONS
from scripts.starting_model.tables import glossary, listings

_ROUNDS = (
    (range(10_000, 13_500), SHAPES),
    (range(20_000, 23_000), SHAPES),
    (range(30_000, 33_000), HARD_SHAPES),
)


@single_threaded_blas()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="A folder for each stage's result, to go on from there.")
    kept = partial(stages.kept_in, parser.parse_args().keep)
    guess = kept("first-guess", stages.fit_first_guess)
    models, rounds = [kept("early", partial(stages.fit_early, guess))], []
    for number, (seeds, shapes) in enumerate(_ROUNDS, 1):
        rounds.append(
            kept(f"examples-{number}", partial(stages.generated_examples, models[-1], seeds, shapes))
        )
        # The last two rounds' examples are enough, and they come from the better models.
        examples = list(chain(*rounds[-2:]))
        models.append(kept(f"model-{number}", partial(stages.refit, models[-1], examples)))
    model = stages.mean_model(models[-2:])
    tidy = kept("tidy", partial(stages.generated_examples, model, range(40_000, 42_400), TIDY_SHAPES))
    tidy += kept(
        "glossaries", partial(stages.generated_examples, model, range(50_000, 50_450), {glossary: 1})
    )
    series = kept("listings", partial(stages.generated_examples, model, range(60_000, 60_500), {listings: 1}))
    tidy = series + tidy
    labelled, others = kept("labelled", partial(stages.labelled_examples, models[1])), examples[::2]
    # Large graphs have the most errors, and would leave the small ones too little weight.
    table = Table(labelled + tidy + others, [1] * len(labelled) + [2] * len(tidy) + [1] * len(others))
    of_series = [version == "unconstrained" for _, version in VERSIONS] + [True] * len(series)
    marks = np.pad(of_series, (0, table.graph_count - len(of_series)))
    paths = {None: STARTING_MODEL} | {domain: left_out_path(domain) for domain in FITTED.values()}
    models = stages.in_processes(partial(stages.fit_without, domain, model, table, marks) for domain in paths)
    for path, fitted in zip(paths.values(), models, strict=True):
        path.write_text(fitted.model_dump_json() + "\n")
        print(f"Wrote {path}")


if __name__ == "__main__":
    main()
