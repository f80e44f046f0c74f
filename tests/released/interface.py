"""Describes the public interface as data, which `scripts/keep_format.py` records for each release."""

import dataclasses
import inspect
import typing
from importlib import import_module

import click
import pydantic

import reldc_neo4j
from reldc_neo4j.cli.main import main

# What the manual imports from submodules, below `reldc_neo4j`.
IMPORT_PATHS = [
    "config.load_config",
    "connection.connect",
    "files.export.write_rows",
    "files.graph_files.read_graph",
    "files.tables.read_table",
    "integrations.graphrag.ReldcResolver",
    "localdb.LocalServer",
    "matching.OptionIndex",
    "matching.similarity",
    "store.templates.statement",
    "workflows.import_files.import_files",
    "workflows.import_files.import_frames",
    "workflows.import_files.import_graph",
]
_METHODS = {
    *("add_node", "add_relationship", "empty", "find", "note", "save"),
    *("start", "status", "step", "stop", "summary", "verdicts", "_repr_html_"),
    *("add", "match", "refresh", "resolve", "run"),
}
# Their defaults may improve.
_TUNING = {"ResolveSettings", "CollectiveSettings", "PartitionSettings", "PropagateSettings"}
# Their insides are stored data, which the model files pin.
_OPAQUE = {"rankers", "path_types"}


def python_names():
    named = {name: getattr(reldc_neo4j, name) for name in reldc_neo4j.__all__}
    for path in IMPORT_PATHS:
        module, _, name = path.rpartition(".")
        named[path] = getattr(import_module(f"reldc_neo4j.{module}"), name)
    return {name: _describe(thing) for name, thing in named.items()}


def _describe(thing):
    if not inspect.isclass(thing):
        returned = _annotations(inspect.unwrap(thing)).get("return")
        return {"arguments": _arguments(thing), "returns": sorted(_members(returned, "", ()))}
    if issubclass(thing, Exception):
        return {"arguments": [], "returns": []}
    arguments = _arguments(thing, with_defaults=thing.__name__ not in _TUNING)
    return {"arguments": arguments, "returns": sorted(_members(thing, "", ()))}


def _arguments(function, with_defaults=True):
    """Each as its name, whether it can be passed by position, and its default."""
    described = []
    for argument in inspect.signature(function).parameters.values():
        default = argument.default
        plain = with_defaults and isinstance(default, str | int | float | None)
        shown = "required" if default is argument.empty else repr(default) if plain else "optional"
        described.append([argument.name, argument.kind is not argument.KEYWORD_ONLY, shown])
    return described


def _annotations(thing):
    try:
        return typing.get_type_hints(thing)
    except NameError:  # a data frame, whose library is imported on first use
        return {}


def _members(annotation, prefix, seen):
    """The fields and methods that a caller can reach, by dotted path. Class names are not part of it."""
    for argument in typing.get_args(annotation):
        yield from _members(argument, prefix, seen)
    if not inspect.isclass(annotation) or not annotation.__module__.startswith("reldc_neo4j"):
        return
    if annotation in seen:
        return
    for name in _METHODS & set(dir(annotation)):
        member = inspect.getattr_static(annotation, name)
        if inspect.isfunction(member):
            names = [argument[0] for argument in _arguments(member)]
            yield from (f"{prefix}{name}({', '.join(names[:count])})" for count in range(len(names) + 1))
        else:
            yield prefix + name
    for name, kind in _fields(annotation).items():
        yield prefix + name
        if name not in _OPAQUE:
            yield from _members(kind, f"{prefix}{name}.", (*seen, annotation))


def _fields(kind):
    if issubclass(kind, pydantic.BaseModel):
        return {name: field.annotation for name, field in kind.model_fields.items()}
    names = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else None
    hints = _annotations(kind)
    return {name: hints.get(name) for name in names or getattr(kind, "_fields", ())}


def commands(group=main, words=()):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*words, name))
        else:
            yield (*words, name), command


def command_line():
    """One line for each fact about a command: a flag, what it takes, a choice, or an argument."""
    facts = []
    for words, command in commands():
        name = " ".join(words)
        facts.append(name)
        arguments = [one for one in command.params if isinstance(one, click.Argument)]
        for place, argument in enumerate(arguments):
            facts.append(f"{name} argument {place} takes {argument.nargs}, required: {argument.required}")
        for option in (one for one in command.params if isinstance(one, click.Option)):
            takes = "nothing" if option.is_flag else option.type.name.split()[0]
            for flag in option.opts + option.secondary_opts:
                facts.append(f"{name} {flag} takes {takes}{', repeatedly' * option.multiple}")
                facts += (f"{name} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
        required = [one.name for one in command.params if one.required]
        facts.append(f"{name} needs {len(required)}")
    return sorted(facts)


def configuration_keys():
    """Each key with the types and values that it takes, and each section's required keys."""
    schema = reldc_neo4j.Config.model_json_schema()

    def facts(part, path):
        if "$ref" in part:
            part = schema["$defs"][part["$ref"].rpartition("/")[2]]
        yield from (f"{path} is {part['type']}" for _ in range("type" in part))
        yield from (f"{path} = {value}" for value in part.get("enum", ()))
        for alternative in part.get("anyOf", ()):
            yield from facts(alternative, path)
        for name, inner in part.get("properties", {}).items():
            yield from facts(inner, f"{path}.{name}")
        for inner in (part.get("items"), part.get("additionalProperties")):
            if isinstance(inner, dict):
                yield from facts(inner, f"{path}.*")

    return sorted(set(facts(schema, "config")))


def describe_interface():
    return {"python": python_names(), "command line": command_line(), "configuration": configuration_keys()}
