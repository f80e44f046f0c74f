"""A Dask cluster of separate processes that listen on loopback only."""

import json
import os
import subprocess
import sys
import time

from distributed import Client

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_PATIENCE = 120


class Cluster:
    def __init__(self, folder):
        self._folder, self._processes = folder, []

    def __enter__(self):
        file = self._folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", ["--port", "0", "--scheduler-file", str(file)], {})
        try:
            _wait(lambda: file.is_file() and file.read_text().endswith("}"))
            self.address = json.loads(file.read_text())["address"]
            self.client = Client(self.address, set_as_default=False)
        except BaseException:
            self.scheduler.kill()
            raise
        return self

    def __exit__(self, *_):
        self.client.close()
        for process in self._processes:
            process.kill()
            process.wait()

    def add_workers(self, count, server=None):
        """With `server`, its address and password are in their environment."""
        environment = server and {
            "NEO4J_URI": server.uri,
            "NEO4J_USERNAME": server.username,
            "NEO4J_PASSWORD": server.password,
        }
        arguments = [self.address, "--no-nanny", "--nthreads", "1", "--local-directory", str(self._folder)]
        wanted = len(self.client.nthreads()) + count
        workers = [self._start("dask_worker", arguments, environment or {}) for _ in range(count)]
        _wait(lambda: len(self.client.nthreads()) == wanted)
        return workers

    def logs(self):
        return "".join(path.read_text() for path in self._folder.glob("*.log"))

    def _start(self, module, arguments, environment):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *_LOOPBACK]
        with (self._folder / f"{len(self._processes)}.log").open("w") as log:
            self._processes.append(
                subprocess.Popen(command, env=os.environ | environment, stdout=log, stderr=log)
            )
        return self._processes[-1]


def _wait(condition):
    end = time.monotonic() + _PATIENCE
    while not condition():
        assert time.monotonic() < end, "The cluster did not start."
        time.sleep(0.05)
