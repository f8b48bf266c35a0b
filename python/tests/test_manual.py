"""The examples in the manual and the docstrings are run."""

import doctest
import inspect
import subprocess
import sys
from importlib import metadata, resources

import lamc


def test_each_session_prints_what_the_manual_says() -> None:
    page = doctest.testfile(
        "docs/embedding.md", module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS
    )
    for results in (page, doctest.testmod(lamc)):
        assert results.attempted > 0
        assert results.failed == 0


def test_the_sweep_runs() -> None:
    printed = subprocess.check_output([sys.executable, "examples/sweep.py"], text=True, timeout=600)
    assert " 770 to 1530     1023          10" in printed.splitlines()


def test_the_package_is_typed_and_documented() -> None:
    assert all((resources.files(lamc) / name).is_file() for name in ("py.typed", "_native.pyi"))
    assert lamc.__version__ == metadata.version("lamc")
    public = [getattr(lamc, name) for name in lamc.__all__]
    members = [it for owner in public for name, it in vars(owner).items() if name[0] != "_"]
    methods = [it for it in members if inspect.isfunction(it) or isinstance(it, property)]
    assert all(it.__doc__ for it in public + methods)
