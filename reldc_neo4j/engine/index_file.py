"""One Arrow file for a tree of arrays and plain values. It is mapped, so arrays are read only where used.

The file has one row, with a list for each array. Its metadata holds the rest of the tree as JSON.
"""

import json
import mmap
import os
import secrets
import time
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

# A larger file is checked only if something has written to it, so that it still opens at once.
_ALWAYS_CHECKED = 256 * 2**20  # bytes


def save_tree(path: Path, tree: object) -> None:
    """Takes named tuples, dicts, lists, arrays and JSON values. Only its owner can read the file."""
    arrays: list[np.ndarray] = []
    outline = json.dumps(_outline(tree, arrays))
    contents = [np.ascontiguousarray(array).reshape(-1).view(np.uint8) for array in arrays]
    written = int(time.time())
    metadata = {"outline": outline, "checksum": _checksum(outline, contents), "written": str(written)}
    names = [str(number) for number in range(len(contents))]
    batch = pa.RecordBatch.from_arrays(list(map(_as_list, contents)), names, metadata=metadata)

    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as stream:
            with pa.ipc.new_file(stream, batch.schema) as writer:
                writer.write_batch(batch)
            stream.flush()
            os.fsync(stream.fileno())
        os.utime(draft, (written, written))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def load_tree(path: Path, named_tuples: Iterable[type]) -> Any:
    """Raises ValueError for a file that is damaged or has other named tuples: compiled code trusts it."""
    with path.open("rb") as stream:
        # Copy on write, since compiled code would be compiled again for arrays that are read-only.
        mapped = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY)
        modified = os.fstat(stream.fileno()).st_mtime
    try:
        metadata, contents = _open(mapped)
        is_untouched = len(mapped) > _ALWAYS_CHECKED and modified == int(metadata["written"])
        if not is_untouched and _checksum(metadata["outline"], contents) != metadata["checksum"]:
            raise ValueError("The checksum differs.")
        types = {named.__name__: named for named in named_tuples}
        return _filled(json.loads(metadata["outline"]), contents, types)
    except (pa.ArrowException, OSError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is damaged, or has another layout.") from error


def _open(mapped: mmap.mmap) -> tuple[dict[str, str], list[np.ndarray]]:
    """The metadata, and the bytes of each array."""
    whole = pa.py_buffer(mapped)
    batch = pa.ipc.open_file(whole).get_batch(0)
    batch.validate()
    contents = []
    for column in batch.columns:
        size = len(column.values)
        offset = column.values.buffers()[1].address - whole.address if size else 0
        contents.append(np.frombuffer(mapped, np.uint8, size, offset))
    return {name.decode(): text.decode() for name, text in batch.schema.metadata.items()}, contents


def _as_list(content: np.ndarray) -> Any:
    """From buffers, since `pa.array` would import pandas, which takes longer than most commands."""
    bounds = pa.Array.from_buffers(pa.int64(), 2, [None, pa.py_buffer(np.array([0, len(content)], np.int64))])
    items = pa.Array.from_buffers(pa.uint8(), len(content), [None, pa.py_buffer(content)])
    return pa.LargeListArray.from_arrays(bounds, items)


def _checksum(outline: str, contents: Iterable[np.ndarray]) -> str:
    checksum = zlib.crc32(outline.encode())
    for content in contents:
        checksum = zlib.crc32(content.data, checksum)
    return str(checksum)


def _outline(part: Any, arrays: list[np.ndarray]) -> Any:
    """The part as JSON. Its arrays are appended to `arrays`."""
    if isinstance(part, np.ndarray):
        arrays.append(part)
        return {"array": [len(arrays) - 1, part.dtype.str, part.shape]}
    if hasattr(part, "_fields"):
        return {"named": type(part).__name__, "items": [_outline(item, arrays) for item in part]}
    if isinstance(part, dict):
        return {"dict": {name: _outline(value, arrays) for name, value in part.items()}}
    if isinstance(part, list | tuple):
        return [_outline(item, arrays) for item in part]
    return part


def _filled(part: Any, contents: Sequence[np.ndarray], types: dict[str, type]) -> Any:
    """The reverse of `_outline`."""
    if isinstance(part, list):
        return [_filled(item, contents, types) for item in part]
    if not isinstance(part, dict):
        return part
    if "array" in part:
        number, dtype, shape = part["array"]
        return contents[number].view(dtype).reshape(shape)
    if "named" in part:
        return types[part["named"]](*_filled(part["items"], contents, types))
    return {name: _filled(value, contents, types) for name, value in part["dict"].items()}
