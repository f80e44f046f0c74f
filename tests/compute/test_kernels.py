import importlib.util
import sys
from contextlib import contextmanager

from numba.core.caching import CacheImpl

from reldc_neo4j.compute.kernels import compile_step, kernel
from reldc_neo4j.progress import Progress

HELPER = "from reldc_neo4j.compute.kernels import subroutine\n@subroutine\ndef helper():\n    return {}\n"
OUTER = "from reldc_neo4j.compute.kernels import kernel\n@kernel\ndef outer():\n    return helper()\n"


class Titles(Progress):
    def __init__(self):
        self.titles = []

    @contextmanager
    def step(self, title, total=None):
        self.titles.append(title)
        yield lambda amount: None


def test_only_a_first_run_or_a_changed_subroutine_compiles(tmp_path, monkeypatch):
    def load(name, **given):
        spec = importlib.util.spec_from_file_location(name, tmp_path / f"{name}.py")
        module = importlib.util.module_from_spec(spec)
        vars(module).update(given)
        monkeypatch.setitem(sys.modules, name, module)
        spec.loader.exec_module(module)
        return getattr(module, name)

    def run(answer):
        (tmp_path / "helper.py").write_text(HELPER.format(answer))
        outer, progress = load("outer", helper=load("helper")), Titles()
        with compile_step(progress):
            assert outer() == answer
        return progress.titles

    (tmp_path / "outer.py").write_text(OUTER)
    assert run(1) == ["Compiling the path kernels (first run only)"]
    assert run(1) == []
    assert len(run(200)) == 1


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])

    @kernel
    def double(number):
        return 2 * number

    assert double(4) == 8
