import json
import re


def test_the_demo_beats_equal_names_at_both_jobs_and_leaves_the_users_server_alone(reldc, cypher):
    result = reldc("demo", "--keep")
    scores = [
        list(map(float, pair)) for pair in re.findall(r"(?:F1|accuracy) +([\d.]+) +([\d.]+)", result.stdout)
    ]
    assert len(scores) == 2 and all(ours > 0.9 and names < 0.6 for ours, names in scores)
    assert (
        "'D. White' at" in result.stdout
        and "Strongest paths" in result.stdout
        and "--review" in result.stdout
    )
    assert not cypher("MATCH (n) RETURN n")
    again = json.loads(reldc("demo", "--json").stdout)
    assert again.keys() >= {"result", "options", "query", "home", "config", "uri"}
    assert round(again["scores"]["duplicates"]["ours"], 3) == scores[0][0]
