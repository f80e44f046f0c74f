"""The manual names every command, its links lead somewhere, and its examples run."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

import reldc_neo4j
from tests.released.interface import commands
from tests.support.example import CONFIG_FILE, load_example
from tests.support.guides import fits, run_guide

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page.name: page for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
TOPS = ("reldc_neo4j", "tests", "cypher", "benchmarks", "scripts")
GUIDES = {
    "customers.md": "docs/shop",
    "extracted-graphs.md": None,
    "linking.md": "reldc_neo4j/example",
    "live-graph.md": "docs/shop",
    "nightly-feed.md": "docs/shop",
}
TEXTS = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXTS[page], re.DOTALL | re.MULTILINE)


def command_lines(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("reldc ")]


def test_every_command_and_option_is_documented():
    manual = "".join(TEXTS.values())
    for words, command in commands():
        assert f"`reldc {' '.join(words)}" in TEXTS["commands.md"]
        flags = [max(option.opts, key=len) for option in command.params if isinstance(option, click.Option)]
        assert [flag for flag in flags if not re.search(rf"{flag}\b(?!-)", manual)] == [], words


def test_every_public_name_is_documented():
    assert [name for name in reldc_neo4j.__all__ if name not in TEXTS["python.md"]] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_commands_and_configurations_exist(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", TEXTS[page], flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        linked = PAGES[page].parent / target if target else PAGES[page]
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ], target
    known = dict(commands())
    for words in command_lines(page):
        command = known.get(tuple(words[:2])) or known[words[0],]
        flags = {flag for option in command.params for flag in option.opts}
        assert {word for word in words if word.startswith("--")} <= flags, words
    for block in blocks(page, "toml"):
        reldc_neo4j.parse_config(block)
    assert page == "README.md" or f"docs/{page}" in TEXTS["README.md"]


def test_the_python_examples_run(server, database, tmp_path, monkeypatch, capsys):
    load_example(database)
    monkeypatch.chdir(tmp_path)
    Path("reldc.toml").write_text(CONFIG_FILE.read_text())
    for name in ("uri", "username", "password"):
        monkeypatch.setenv(f"NEO4J_{name.upper()}", getattr(server, name))
    namespace = {}
    for block in blocks("python.md", "python") + blocks("matching.md", "python"):
        exec(block, namespace)
    assert "11 of 11" in capsys.readouterr().out


@pytest.mark.parametrize(("page", "folder"), GUIDES.items())
def test_a_guide_shows_what_its_steps_print(page, folder, server, reldc, cypher, monkeypatch):
    if folder:
        shutil.copytree(ROOT / folder, ".", dirs_exist_ok=True)
    for name in ("uri", "username", "password"):
        monkeypatch.setenv(f"NEO4J_{name.upper()}", getattr(server, name))
    steps = list(run_guide(TEXTS[page], reldc, cypher))
    assert len(steps) >= 4
    for shown, printed in steps:
        assert fits(shown, printed), printed


def test_shell_completion(reldc):
    asked = {"_RELDC_COMPLETE": "bash_complete", "COMP_WORDS": "reldc de", "COMP_CWORD": "1"}
    assert re.findall(r"plain,(\w+)", reldc(env=asked).stdout) == ["decide", "dedupe", "demo"]


@pytest.mark.parametrize("page", ["contributing.md", "how-it-works.md", "paper-models.md"])
def test_the_files_that_the_manual_names_exist(page):
    named = re.findall(r"`([\w/]+/|[\w/]+/\w+\.py)`", TEXTS[page])
    known = [
        f"/{path.relative_to(ROOT)}{'/' * path.is_dir()}" for top in TOPS for path in (ROOT / top).rglob("*")
    ]
    known += [f"/{top}/" for top in TOPS]
    assert named
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in known)] == []
