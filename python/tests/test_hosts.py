"""Python functions as instructions."""

import contextvars
import functools
import gc
import math
import operator
import threading
import traceback
import weakref
from collections.abc import Callable

import pytest

import lamc


def test_a_host_function_drives_a_search(engine: str) -> None:
    machine = lamc.Machine(engine=engine)
    machine.load_file("examples/minimum.lc")
    assert machine.extract("realizer").witness == 1023
    machine.define_host("f", lambda x: abs(x - 500))
    result = machine.extract("realizer")
    assert (result.witness, result.certified, result.backtracks) == (511, True, 9)
    assert result.guesses == [2**n - 1 for n in range(10)]


class Adder:
    """Has a bound method and a `__call__`."""

    def __call__(self, a: int, b: int, /, c: int, *, d: int = 0) -> int:
        """Add three."""
        return a + b + c + d


@pytest.mark.parametrize(
    ("function", "data", "value"),
    [
        (lambda: 7, "", 7),
        (lambda x, scale=10: x * scale, "2", 20),
        (math.factorial, "25", math.factorial(25)),
        (operator.add, '"a" "λ"', "aλ"),
        (functools.partial(operator.sub, 1), str(10**30), 1 - 10**30),
        (Adder(), "1 2 3", 6),
        (Adder().__call__, "1 2 3", 6),
    ],
)
def test_arity_comes_from_the_signature(
    machine: lamc.Machine, function: Callable[..., object], data: str, value: object
) -> None:
    machine.define_host("f", function)
    assert machine.eval(f"f {data} stop").value == value


def test_arity_may_be_given_and_must_suit(machine: lamc.Machine) -> None:
    for function in (max, lambda *data: max(data)):
        with pytest.raises(TypeError, match="give arity="):
            machine.define_host("f", function)
        machine.define_host("f", function, arity=3)
        assert machine.eval("f 1 9 4 stop").value == 9

    async def later() -> None: ...

    for function, arity in [(abs, 2), (lambda *, key: 0, None), (5, None), (later, None)]:
        with pytest.raises(TypeError, match=r"cannot take|plain callable"):
            machine.define_host("f", function, arity=arity)
    with pytest.raises(lamc.Error, match="which is the limit"):
        machine.define_host("f", max, arity=10**12)
    with pytest.raises(lamc.Error, match="no name"):
        machine.define_host("no name", abs)
    assert machine.eval("f 1 9 4 stop").value == 9


def test_a_test_picks_a_branch_by_truth(engine: str) -> None:
    machine = lamc.Machine(engine=engine)
    machine.define_host("odd", lambda n: n % 2, test=True)
    values = [machine.eval(r'\n odd n (stop "yes") (stop "no")', n).value for n in (3, 10**40)]
    assert values == ["yes", "no"]


@pytest.mark.parametrize("error", [KeyError("k"), StopIteration(), SystemExit(3), lamc.Error("x")])
def test_an_exception_comes_out_as_itself(engine: str, error: BaseException) -> None:
    def fail(n: int) -> int:
        raise error

    machine = lamc.Machine(engine=engine)
    machine.define_host("f", fail)
    with pytest.raises(type(error)) as caught:
        machine.eval("f 1 stop")
    assert caught.value is error
    assert "fail" in [frame.name for frame in traceback.extract_tb(error.__traceback__)]
    assert machine.eval("stop 1").value == 1


@pytest.mark.parametrize(
    ("answer", "term", "message"),
    [
        (None, "f 1 stop", "the result of `f` must be int or str, not NoneType"),
        (0.5, "f 1 stop", "not float"),
        (True, "f 1 stop", "test=True"),
        (1, r"f (\x x) stop", "argument 1 of `f` is no numeral or string"),
    ],
)
def test_only_data_cross(machine: lamc.Machine, answer: object, term: str, message: str) -> None:
    machine.define_host("f", lambda _: answer)
    with pytest.raises(TypeError, match=message):
        machine.eval(term)


def test_it_runs_in_the_callers_thread_and_context(machine: lamc.Machine) -> None:
    variable = contextvars.ContextVar("variable")
    variable.set("set")
    machine.define_host("f", lambda: f"{variable.get()} {threading.get_ident()}")
    assert machine.eval("f stop").value == f"set {threading.get_ident()}"


def test_it_may_use_another_machine_but_not_its_own(machine: lamc.Machine) -> None:
    other = lamc.Machine()
    machine.define_host("f", lambda n: other.eval(r"\n int_mult n n stop", n).value)
    assert machine.eval("f 12 stop").value == 144
    for reentry in (lambda: machine.eval("stop"), lambda: machine.load(""), machine.resume):
        machine.define_host("f", reentry)
        with pytest.raises(RuntimeError, match="in the middle of a run"):
            machine.eval("f stop")
    assert machine.eval("sum 4 0").value == 10


def test_a_replaced_function_is_released(machine: lamc.Machine) -> None:
    function = Adder()
    machine.define_host("f", function)
    alive = weakref.ref(function)
    del function
    assert machine.eval("f 1 1 1 stop").value == 3
    machine.define_host("f", abs)
    assert alive() is None


def test_a_cycle_through_a_host_function_is_collected() -> None:
    class Owner:
        def __init__(self) -> None:
            self.machine = lamc.Machine()
            self.machine.define_host("f", self.collect)

        def collect(self) -> int:
            gc.collect()
            return 1

    owner = Owner()
    assert owner.machine.eval(r"f (\a f (\b int_plus a b stop))").value == 2
    alive = weakref.ref(owner)
    del owner
    gc.collect()
    assert alive() is None
