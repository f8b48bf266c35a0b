"""What the tests share. They run on the installed package, from the root of the project."""

import faulthandler
import subprocess
import sys
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

import lamc

PROJECT = Path(__file__).parents[2]

# `upto n` guesses 0, 1, … n. `search scaled n` guesses what `scaled` makes of each of those.
LIBRARY = r"""
Define loop = loop ;;
Define sum n total = int_eq n 0 (stop total) (int_plus total n (\t int_pred n (\m sum m t))) ;;
Define try scaled last back n use =
  scaled n (\guess use guess (\accept
    int_eq n last accept (int_succ n (\m back (try scaled last back m))))) ;;
Define search scaled last = callcc (\back try scaled last back 0) ;;
Define upto = search (\n\k k n) ;;
"""


@pytest.fixture(autouse=True)
def _in_project(monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    """A run that hangs ends the tests with every thread's traceback."""
    monkeypatch.chdir(PROJECT)
    faulthandler.dump_traceback_later(900, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture
def new_machine() -> Callable[..., lamc.Machine]:
    def make(**keywords: object) -> lamc.Machine:
        machine = lamc.Machine(**keywords)
        machine.load(LIBRARY)
        return machine

    return make


@pytest.fixture
def machine(new_machine: Callable[..., lamc.Machine]) -> lamc.Machine:
    return new_machine()


@pytest.fixture(params=["auto", "native", "bytecode", "reference"])
def engine(request: pytest.FixtureRequest) -> str:
    return request.param


@pytest.fixture
def python(tmp_path: Path) -> Callable[[str], str]:
    """Run a program in a process of its own, which must succeed, and give what it prints."""

    def run(program: str) -> str:
        path = tmp_path / "program.py"
        path.write_text(textwrap.dedent(program), encoding="utf-8")
        ran = subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=600)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    return run
