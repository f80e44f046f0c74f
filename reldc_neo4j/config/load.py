"""Reads a configuration, and words its faults."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from reldc_neo4j.config.model import Config
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.files.decoding import decode_file

DEFAULT_FILE = Path("reldc.toml")


def load_config(path: Path | str | None = None) -> Config:
    """The given file, else `./reldc.toml` if there is one, else an empty configuration."""
    if path is None and not DEFAULT_FILE.exists():
        return Config()
    file = Path(path or DEFAULT_FILE)
    try:
        text = decode_file(file).text
    except DataError as error:
        raise ConfigError(str(error)) from error
    return parse_config(text, str(file))


def parse_config(text: str, source: str = "The configuration") -> Config:
    try:
        return Config.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{source} is not valid TOML: {error}.") from error
    except ValidationError as error:
        raise ConfigError(f"{source}: {_describe(error.errors()[0])}") from error


def _describe(fault: Mapping[str, Any]) -> str:
    path = [str(part) for part in fault["loc"]]
    if fault["type"] == "missing":
        return f"[{'.'.join(path[:-1])}] needs the key {path[-1]!r}."
    if fault["type"] == "value_error":
        return (f"in [{'.'.join(path)}], " if path else "") + str(fault["ctx"]["error"])
    expected = fault["msg"].removeprefix("Input ")
    if fault["type"] in ("model_type", "dict_type"):
        expected = "should be a table"
    return f"{'.'.join(path)} is {fault['input']!r}: {expected[0].lower()}{expected[1:]}."
