import tomllib

from hypothesis import given
from hypothesis import strategies as st

from reldc_neo4j.profiling.toml_text import comment, key, setting


@given(st.text(), st.text())
def test_any_text_stays_text(name, text):
    lines = [*comment(text), f"[{key(name)}]", setting(name, {name: [text]}, note=text)]
    assert tomllib.loads("\n".join(lines)) == {name: {name: {name: [text]}}}
    assert all(line.isprintable() for line in lines)
