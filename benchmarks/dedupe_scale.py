"""`--method auto` beside Splink on generated mentions: time, peak memory and pairwise F1.

python -m benchmarks.dedupe_scale [--size MENTIONS] [--seed SEED] [--tools TOOL ...] [--json]

Needs `pip install splink pyarrow`. Each tool runs in a process of its own, on all cores. Time runs from the
records in memory to the clusters, and includes each tool's preparation. Neither uses Neo4j.
"""

import argparse
import json
import time

import numpy as np

from benchmarks.dedupe_mentions import Mentions, generate
from benchmarks.dedupe_processes import Scorer, import_tool, peak_mib, print_rows, run_apart
from reldc_neo4j.evaluation.metrics import cluster_metrics

CONFIG = """
[duplicates.authors]
label = "Author"
match = { name = "person", organization = "organization" }
distinct_within = ["WROTE"]
"""


def run_reldc(mentions: Mentions) -> Scorer:
    from reldc_neo4j.config import parse_config
    from reldc_neo4j.duplicates.methods import cluster
    from reldc_neo4j.duplicates.problem import make_problem
    from reldc_neo4j.duplicates.settings import AutoSettings
    from reldc_neo4j.graph import NodeTable
    from reldc_neo4j.graph.builder import GraphBuilder

    authors, papers = [str(n) for n in range(len(mentions.name))], [f"p{n}" for n in mentions.paper]
    builder = GraphBuilder(["WROTE"])
    builder.add_nodes(["Author"], authors)
    builder.add_nodes(["Paper"], list(dict.fromkeys(papers)))
    builder.add_relationships("WROTE", authors, papers)
    table = NodeTable(authors, {"name": mentions.name, "organization": mentions.organization})
    problem = make_problem(builder.build(), parse_config(CONFIG), {"authors": table})
    labels = cluster(problem, AutoSettings())["authors"].labels

    def scores() -> dict[str, float]:
        rows = [int(problem.graph.element_ids[node]) for node in problem.rules[0].nodes.tolist()]
        return {"F1": cluster_metrics(labels, np.array(mentions.person)[rows]).f1}

    return scores


def run_splink(mentions: Mentions) -> Scorer:
    from benchmarks.dedupe_splink_model import link
    from benchmarks.dedupe_splink_setups import mention_setup

    return link(mention_setup(mentions), lambda: dict(enumerate(mentions.person)), range(-2, 13, 2))


TOOLS = {"reldc": run_reldc, "splink": run_splink}


def measure_here(tool: str, size: int, seed: int) -> dict[str, object]:
    mentions = generate(size, seed)
    import_tool(tool)
    started = time.perf_counter()
    scorer = TOOLS[tool](mentions)
    seconds = time.perf_counter() - started
    return {"mentions": size, "tool": tool, "seconds": seconds, "peak MiB": peak_mib(), **scorer()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--here", action="store_true", help="the first tool only, in this process")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if arguments.here:
        print(json.dumps(measure_here(arguments.tools[0], arguments.size, arguments.seed)))
        return

    def measure(tool: str, size: int) -> dict[str, object]:
        return run_apart("dedupe_scale", "--here", "--tools", tool, "--size", size, "--seed", arguments.seed)

    measure("reldc", 1000)  # compiles the kernels, once for each installation
    rows = [measure(tool, arguments.size) for tool in arguments.tools]
    print_rows([row | {"time ratio": row["seconds"] / rows[-1]["seconds"]} for row in rows], arguments.json)


if __name__ == "__main__":
    main()
