import importlib.util
import os
import subprocess
import sys
from pathlib import Path

from numba.core.caching import CacheImpl

from reldc_neo4j.cli.progress import telling_of_compilation
from reldc_neo4j.compute.kernels import kernel

HELPER = "from reldc_neo4j.compute.kernels import subroutine\n@subroutine\ndef helper():\n    return {}\n"
OUTER = "from reldc_neo4j.compute.kernels import kernel\n@kernel\ndef outer():\n    return helper()\n"


def test_only_a_first_run_or_a_changed_subroutine_compiles(tmp_path, monkeypatch, capsys):
    def load(name, **given):
        spec = importlib.util.spec_from_file_location(name, tmp_path / f"{name}.py")
        module = importlib.util.module_from_spec(spec)
        vars(module).update(given)
        monkeypatch.setitem(sys.modules, name, module)
        spec.loader.exec_module(module)
        return getattr(module, name)

    def run(answer):
        (tmp_path / "helper.py").write_text(HELPER.format(answer))
        outer = load("outer", helper=load("helper"))
        with telling_of_compilation():
            assert outer() == answer
        return capsys.readouterr().err.splitlines()

    (tmp_path / "outer.py").write_text(OUTER)
    assert run(1) == ["Compiling code for this machine. Later runs do not need to."]
    assert run(1) == []
    assert len(run(200)) == 1


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])

    @kernel
    def double(number):
        return 2 * number

    assert double(4) == 8


BOTH_JOBS = """
from reldc_neo4j.duplicates.auto.solve import solve
from tests.duplicates.auto.worlds import companies
from tests.support.reports import reports

[clusters] = solve(companies(size=15)[0].problem()).clustering(0.97).values()
print(clusters.labels.tolist(), clusters.scores.round(2).tolist())
print(reports(0).resolve().decisions.weights.round(2).tolist())
"""


def test_both_jobs_give_the_same_result_as_plain_python():
    def run(**environment):
        checkout = Path(__file__).parents[2]
        return subprocess.check_output(
            [sys.executable, "-c", BOTH_JOBS], cwd=checkout, env=os.environ | environment
        )

    assert run(NUMBA_DISABLE_JIT="1") == run()
