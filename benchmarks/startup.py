"""`reldc --help` against importing click alone, and what a second run compiles.

python -m benchmarks.startup
"""

import os
import subprocess
import sys
import time

from benchmarks.servers import RELDC

_WEIGH = """
from numba.core import event
from benchmarks.resolve_data import ResolveSettings, load_case, run
case = load_case("movie-directors")
with event.install_recorder("numba:compile") as recorder:
    for model in ("auto", "wm"):
        run(case, ResolveSettings(model=model, iterations=2))
print(len(recorder.buffer) // 2)
"""


def seconds(*command: object) -> float:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - start


def main() -> None:
    pairs = [(seconds(RELDC, "--help"), seconds(sys.executable, "-c", "import click")) for _ in range(15)]
    ours, bare = map(min, zip(*pairs, strict=True))
    print(f"reldc --help: {ours * 1000:.0f} ms, {ours / bare:.2f} × importing click")
    compiled = [subprocess.check_output([sys.executable, "-c", _WEIGH], text=True).strip() for _ in range(2)]
    print(f"Functions compiled by a second run: {compiled[1]}")


if __name__ == "__main__":
    main()
