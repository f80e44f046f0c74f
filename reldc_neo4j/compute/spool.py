"""Pages of data that wait on disk, for a process that must not hold them all."""

import pickle
import tempfile
import weakref
from collections.abc import Iterator
from typing import Generic, TypeVar

from reldc_neo4j.errors import ReldcError

T = TypeVar("T")


class Spool(Generic[T]):
    """Its file has no name, so that no other user reads it and it goes with the process."""

    def __init__(self) -> None:
        try:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        except OSError as error:
            raise _no_room(error) from error
        weakref.finalize(self, self._file.close)
        self._starts = [0]

    def append(self, page: T) -> int:
        """Returns the page's number."""
        left = memoryview(pickle.dumps(page, pickle.HIGHEST_PROTOCOL))
        try:
            self._file.seek(self._starts[-1])
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            raise _no_room(error) from error
        self._starts.append(self._file.tell())
        return len(self) - 1

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, number: int) -> T:
        self._file.seek(self._starts[number])
        page: T = pickle.loads(self._file.read(self._starts[number + 1] - self._starts[number]))
        return page

    def __iter__(self) -> Iterator[T]:
        return map(self.__getitem__, range(len(self)))


def _no_room(error: OSError) -> ReldcError:
    return ReldcError(
        f"A run in parts keeps the graph in temporary files, and cannot write them: {error.strerror}."
        " Set TMPDIR to a folder on a disk with more room."
    )
