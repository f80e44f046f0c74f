"""Fits the starting model of `dedupe`, and for the benchmarks one model without each domain.

Each stage clusters the labelled sets and new generated graphs with the networks so far, and fits the next on
the pairs that came up. The same folder gives the same models again.
"""

import argparse
import time
from pathlib import Path

from benchmarks.dedupe_data import DATA, LEFT_OUT_MODELS
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.model import STARTING_MODEL
from scripts.starting_model.labelled import sets_in
from scripts.starting_model.stages import fit_all, model_of


@single_threaded_blas()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data",
        type=Path,
        default=DATA,
        help="A folder of sets, each with graph/, reldc.toml and truth.csv.",
    )
    parser.add_argument(
        "--output", type=Path, help="A folder for the models, in the place of the shipped ones."
    )
    arguments = parser.parse_args()
    if not sets_in(arguments.data):
        parser.error(f"{arguments.data} holds no set whose truth.csv has the columns node and entity.")
    folder = arguments.output or LEFT_OUT_MODELS
    folder.mkdir(parents=True, exist_ok=True)
    shipped = arguments.output / STARTING_MODEL.name if arguments.output else STARTING_MODEL

    start = time.monotonic()
    by_domain = fit_all(arguments.data, lambda stage: print(f"{time.monotonic() - start:5.0f} s  {stage}"))
    for domain, networks in by_domain.items():
        path = folder / f"{domain}.json" if domain else shipped
        path.write_text(model_of(networks).model_dump_json() + "\n")
        print(f"Wrote {path}")


if __name__ == "__main__":
    main()
