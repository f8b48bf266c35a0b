"""A machine, which threads take in turn."""

import inspect
import os
import threading
import weakref
from collections.abc import Callable
from typing import NoReturn

from lamc import _native
from lamc._arguments import Argument, Engine, Method, Path, existing
from lamc._result import Result, result


class Machine:
    """A set of definitions, and an engine to run terms with them.

    A run releases the GIL, so machines in different threads run side by side. Threads that share a
    machine take turns. Ctrl-C raises `KeyboardInterrupt`, and leaves the run paused.

    The limits apply afresh to each call of `eval`, `extract` and `resume`.

    Args:
        engine: "auto" starts on bytecode, and makes native code once it pays. The others are
            "native", "bytecode" and "reference".
        counts: Whether results have `Result.counts`.
        max_steps: Pauses a run after exactly so many steps.
        timeout: Pauses a run after so many seconds.
        max_memory: Ends a run whose data, or whose output, need more bytes.
    """

    def __init__(
        self,
        *,
        engine: Engine = "auto",
        counts: bool = False,
        max_steps: int | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> None:
        limits = {"max_steps": max_steps, "timeout": timeout, "max_memory": max_memory}
        self._native = _native.Machine({"engine": engine, "counts": counts, **limits})
        self._turn = threading.RLock()
        _machines.add(self)

    def load(self, text: str, /) -> None:
        """Take the definitions of a script, and skip its `Eval`s.

        A `Load` is relative to the working directory.

        Raises:
            Error: The script is wrong. None of it has been taken.
        """
        with self._turn:
            self._native.load(text)

    def load_file(self, path: Path, /) -> None:
        """Do as `load` does, with the script in a file."""
        with self._turn:
            self._native.load_file(existing(path))

    def define_host(
        self,
        name: str,
        function: Callable[..., object],
        /,
        *,
        test: bool = False,
        arity: int | None = None,
    ) -> None:
        """Add an instruction that calls a function on numerals and strings, as `int` and `str`.

        With two parameters, `name a b k` goes on with `k` applied to the result, which must be an
        `int` or a `str`. An exception ends the run, and comes out of it as itself. The function is
        called in the thread of the run. It may use other machines, but only `interrupt` this one.

        Args:
            name: It replaces any definition of that name.
            function: What to call.
            test: Makes `name a b u v` go on with `u` if the result is true, and with `v` if not.
            arity: How many data to pass. By default there is one for each positional parameter
                that has no default.

        Raises:
            TypeError: The function cannot be called so, or its signature does not tell its arity.
        """
        with self._turn:
            self._native.define_host(name, function, _arity(function, arity), test)

    def eval(self, term: str, /, *arguments: Argument) -> Result:
        """Run a term, with data on the stack, the topmost first. See `Result.value`.

        Raises:
            Error: The term is wrong, or can reach a name that is not defined.
        """
        with self._turn:
            return result(self._native.eval(term, arguments, _has_signals()))

    def extract(
        self,
        realizer: str,
        /,
        *arguments: Argument,
        method: Method = "sigma01",
        decide: str | None = None,
        refute: str | None = None,
        guesses: bool = True,
    ) -> Result:
        """Run a realizer of "there is an x such that A(x)". See `Result.witness`.

        Args:
            realizer: A name, or any term.
            *arguments: Data to apply it to first.
            method: "sigma01" runs the justification of each guess, "decidable" asks `decide`,
                "kamikaze" refutes every guess, and "naive" takes the first.
            decide: A term d such that `d n u v` runs u if n is a witness, and v if not.
            refute: A term r such that `r n` realizes the negation of A(n) for each wrong n.
            guesses: Whether to take note of each guess and its step, for `Result.guesses` and
                `Result.svg`. Without that a search is faster, and makes three steps fewer a guess.

        Raises:
            Error: A term is wrong, or can reach a name that is not defined.
            ValueError: The method needs other keywords.
        """
        terms = {"decide": decide, "refute": refute}
        keywords: dict[str, object] = {"method": method, "guesses": guesses, **terms}
        with self._turn:
            return result(self._native.extract(realizer, arguments, keywords, _has_signals()))

    def resume(self) -> Result:
        """Continue the run that a limit, `interrupt` or Ctrl-C has paused.

        Raises:
            RuntimeError: There is none, or a definition or another run has ended it.
        """
        with self._turn:
            return result(self._native.resume(_has_signals()))

    def interrupt(self) -> None:
        """Pause the present run, or the next if there is none, from any thread."""
        self._native.interrupt()

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a lamc.Machine: make one in each process")


def _has_signals() -> bool:
    return threading.get_ident() == threading.main_thread().ident


def _arity(function: Callable[..., object], given: int | None) -> int:
    if not callable(function) or inspect.iscoroutinefunction(function):
        raise TypeError(f"a host function must be a plain callable, not {function!r}")
    if given is not None and given < 0:
        raise ValueError("arity must be at least 0")
    try:
        signature = inspect.signature(function)
    except ValueError:
        signature = inspect.signature(lambda *unknown: None)
    if given is None:
        parameters = signature.parameters.values()
        if any(each.kind == each.VAR_POSITIONAL for each in parameters):
            raise TypeError(f"the signature of {function!r} does not tell its arity: give arity=")
        positional = (each for each in parameters if each.kind < each.VAR_POSITIONAL)
        given = sum(each.default is each.empty for each in positional)
    try:
        signature.bind(*range(min(given, len(signature.parameters) + 1)))
    except TypeError as error:
        raise TypeError(f"{function!r} cannot take {given} data: {error}") from None
    return given


_machines: weakref.WeakSet[Machine] = weakref.WeakSet()


def _free_turns() -> None:
    """In a forked child, no other thread will ever end its turn."""
    for machine in _machines:
        machine._turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_free_turns)
