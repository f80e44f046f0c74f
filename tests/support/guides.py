"""Runs the blocks of a guide in order, as its reader would."""

import io
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^\$ reldc (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def run_guide(text, reldc, cypher):
    """Yields what it shows, and what was printed. A `toml` block serves where there is no such file."""
    printed, namespace = "", {}
    for language, block in BLOCK.findall(text):
        if language == "toml" and not Path("reldc.toml").exists():
            Path("reldc.toml").write_text(block)
        elif language == "cypher":
            printed = "".join(" ".join(map(str, row.values())) + "\n" for row in cypher(block))
        elif language == "python":
            with redirect_stdout(io.StringIO()) as stream:
                exec(block, namespace)
            printed = stream.getvalue()
        elif language == "output":
            yield block, printed
        elif language == "console":
            for words, shown in COMMAND.findall(block):
                result = reldc(*shlex.split(words))
                assert result.exit_code == 0, result.stderr
                yield shown, result.stdout


def fits(shown, printed):
    """An ellipsis stands for any text. Ids, times and the digits of a weight differ from run to run."""
    shown, printed = (
        " ".join(re.sub(r"\d{8}-\d{6}-\w+|\b[0-9a-f]{8,}\b|\d+\.\d+(e-\d+)?|─+", "#", text).split())
        for text in (shown, printed)
    )
    return bool(re.fullmatch(".*".join(re.escape(part.strip()) for part in shown.split("…")), printed))
