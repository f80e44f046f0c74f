"""The workers of a Dask cluster. Every task can run again elsewhere, so losing one costs only time."""

import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Generic, TypeVar, cast

from reldc_neo4j.errors import ConfigError, ReldcError

T = TypeVar("T")
R = TypeVar("R")
CONNECT_SECONDS = 10.0
WORKER_SECONDS = 60.0  # for how long a cluster may have no worker
_DISTRIBUTION = "reldc-neo4j"
_BLOCKS_AHEAD = 3  # for each thread


class ClusterError(ReldcError):
    """The Dask cluster cannot be reached, or cannot do the work."""


def check_address(address: str) -> None:
    # An address that is refused is never repeated, since it may hold a password.
    if "@" in address or not address.rpartition(":")[2].isdigit():
        raise ConfigError(
            "The scheduler's address should look like tcp://host:8786, with no user name or password."
        )


@contextmanager
def open_workers(address: str | None) -> Iterator["Workers | None"]:
    """Yields None for no address."""
    if address is None:
        yield None
        return
    check_address(address)
    try:
        import distributed
    except ImportError as error:
        raise ConfigError(
            f"--scheduler needs Dask. Install it with: pip install '{_DISTRIBUTION}[dask]'"
        ) from error
    try:
        client = cast(Any, distributed).Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterError(
            f"Cannot reach a Dask scheduler at {address}. Check the address, and that `dask scheduler` runs."
        ) from error
    try:
        workers = Workers(client, address)
        workers.check_versions()
        yield workers
    finally:
        client.close()


class Workers:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    def threads(self) -> list[int]:
        """Of each worker."""
        return list(self._present().values())

    def on_each(self, function: Callable[..., R], *arguments: object) -> list[R]:
        return list(
            map(self.result, [self.submit(worker, function, *arguments) for worker in self._present()])
        )

    def keep(self, states: Sequence[T]) -> "Kept[T]":
        """Puts one on each worker, until the result is dropped.

        The scheduler can replace one that is lost.
        """
        workers = list(self._present())
        homes = [workers[number % len(workers)] for number in range(len(states))]
        futures = [
            self.submit(home, pickle.loads, pickle.dumps(state))
            for home, state in zip(homes, states, strict=True)
        ]
        return Kept(self, futures, homes)

    def map(self, function: Callable[[T], R], blocks: Iterable[T]) -> Iterator[R]:
        """Like the built-in. Only a few blocks for each thread are under way at a time."""
        ahead = _BLOCKS_AHEAD * sum(self.threads())
        pending = deque[Any]()
        for block in blocks:
            pending.append(self.submit(None, _run_block, function, pickle.dumps(block)))
            if len(pending) >= ahead:
                yield self.result(pending.popleft())
        while pending:
            yield self.result(pending.popleft())

    def map_parts(self, function: Callable[[T], R], parts: Iterable[T]) -> Iterator[R]:
        """Like `map`, for parts that each fill a worker's memory. So each worker has one at a time."""
        pending = deque[tuple[str, Any]]()
        for block in map(pickle.dumps, parts):
            while not (idle := self._present().keys() - {worker for worker, _ in pending}):
                yield self.result(pending.popleft()[1])
            pending.append((min(idle), self.submit(min(idle), _run_block, function, block)))
        while pending:
            yield self.result(pending.popleft()[1])

    def check_versions(self) -> None:
        installed = version(_DISTRIBUTION)
        try:
            others = set(self.on_each(version, _DISTRIBUTION)) - {installed}
        except PackageNotFoundError:
            others = {"none"}
        if others:
            raise ClusterError(f"Every worker needs {_DISTRIBUTION} {installed}, and one has {min(others)}.")

    def submit(self, worker: str | None, function: Callable[..., object], *arguments: object) -> Any:
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        with self._plain_errors(), warnings.catch_warnings():
            # Scattered data would die with its worker, so arguments go through the scheduler.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False, **place)

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker

        with self._plain_errors():
            while not future.done():
                try:
                    future.exception(timeout=1)
                except TimeoutError:
                    self._present()
            failure = future.exception()
            if failure is None:
                return future.result()
        if isinstance(failure, KilledWorker):
            raise ClusterError(
                "Workers died again and again on the same task, most likely for lack of memory."
                " Give them more, or set --memory below their limit."
            )
        raise failure

    def holder(self, future: Any) -> str | None:
        with self._plain_errors():
            return next(iter(self._client.who_has([future]).get(future.key, ())), None)

    def _present(self) -> dict[str, int]:
        """The threads by address. It waits for a worker if there is none."""
        end = time.monotonic() + WORKER_SECONDS
        with self._plain_errors():
            while not (threads := self._client.nthreads()):
                if time.monotonic() > end:
                    raise ClusterError(
                        f"The Dask scheduler at {self._address} has no workers."
                        f" Start some with `dask worker {self._address}`."
                    )
                time.sleep(0.2)
        return dict(sorted(threads.items()))

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # A client that has lost its scheduler raises errors of many kinds.
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise ClusterError(
                    f"Lost the Dask scheduler at {self._address}. Run the command again."
                ) from error
            raise


class Kept(Generic[T]):
    """Objects that stay on their workers from call to call."""

    def __init__(self, workers: Workers, futures: list[Any], homes: list[str]) -> None:
        self._workers = workers
        self._futures = futures
        self._homes = homes

    def call(self, method: Callable[..., R], *arguments: object) -> Iterator[R]:
        workers = self._workers
        calls = [
            workers.submit(workers.holder(future) or home, method, future, *arguments)
            for future, home in zip(self._futures, self._homes, strict=True)
        ]
        return map(workers.result, calls)


def _run_block(function: Callable[[Any], R], block: bytes) -> R:
    """Blocks travel as bytes, which Dask does not search for tasks."""
    return function(pickle.loads(block))
