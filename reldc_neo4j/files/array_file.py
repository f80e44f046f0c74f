"""One file for a tree of arrays and plain values. It opens at once, as arrays are read only where used."""

import json
import mmap
import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

_ALIGNMENT, _LENGTH_BYTES = 64, 8


def save_tree(path: Path, tree: object) -> None:
    """Takes named tuples, dicts, lists, arrays and JSON values. Only its owner can read the file."""
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as stream:

            def encode(part: Any) -> Any:
                if isinstance(part, np.ndarray):
                    stream.write(bytes(-stream.tell() % _ALIGNMENT))
                    offset = stream.tell()
                    stream.write(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
                    return {"array": [offset, part.dtype.str, part.shape]}
                if hasattr(part, "_fields"):
                    return {"named": type(part).__name__, "items": list(map(encode, part))}
                if isinstance(part, dict):
                    return {"dict": {name: encode(value) for name, value in part.items()}}
                return list(map(encode, part)) if isinstance(part, list | tuple) else part

            contents = json.dumps(encode(tree)).encode()
            stream.write(contents + len(contents).to_bytes(_LENGTH_BYTES))
            stream.flush()
            # Compiled code trusts the arrays, so a crash must not leave a file with holes.
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def load_tree(path: Path, named_tuples: Iterable[type]) -> Any:
    """Raises ValueError for a file that is damaged, or has other named tuples."""
    with path.open("rb") as stream:
        data = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY)
    types = {one.__name__: one for one in named_tuples}

    def decode(part: Any) -> Any:
        if not isinstance(part, dict):
            return list(map(decode, part)) if isinstance(part, list) else part
        if "array" in part:
            offset, dtype, shape = part["array"]
            return np.frombuffer(data, dtype, int(np.prod(shape)), offset).reshape(shape)
        if "named" in part:
            return types[part["named"]](*map(decode, part["items"]))
        return {name: decode(value) for name, value in part["dict"].items()}

    length = int.from_bytes(data[-_LENGTH_BYTES:])
    try:
        return decode(json.loads(data[-_LENGTH_BYTES - length : -_LENGTH_BYTES]))
    except (KeyError, TypeError) as error:
        raise ValueError(f"{path} has another layout.") from error
