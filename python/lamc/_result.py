"""What a run gives."""

import reprlib
import warnings
from dataclasses import dataclass, field, fields
from typing import Any, Generic, Literal, TypeAlias, TypeVar

Outcome: TypeAlias = Literal[
    "stopped", "stuck", "step-limit", "time-limit", "memory-limit", "interrupted"
]
Guess: TypeAlias = int | str | tuple[int, ...]
_Item = TypeVar("_Item")


class _List(Generic[_Item]):
    """A field that is a list, which the compiled half makes when it is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: list[_Item]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type) -> list[_Item]:
        if instance is None:
            # `dataclass` asks for the default, which must not be mutable.
            return ()  # type: ignore[return-value]
        stored = vars(instance)[self._name]
        items = stored if isinstance(stored, list) else stored.to_list() if stored else []
        self.__set__(instance, items)
        return items


@dataclass(frozen=True)
class Counts:
    """How often each rule fired. Every engine gives the same counts.

    Attributes:
        push: `t u ⋆ π ≻ t ⋆ u·π`
        grab: `λx.t ⋆ u·π ≻ t{x:=u} ⋆ π`
        restore: `kπ ⋆ t·π' ≻ t ⋆ π`
        calls: Each definition, built-in and host function that fired, by name.
    """

    push: int
    grab: int
    restore: int
    calls: dict[str, int]

    @property
    def steps(self) -> int:
        """The sum of all the counts."""
        return self.push + self.grab + self.restore + sum(self.calls.values())


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """How a run ended, and what it gave. After `Machine.resume` it covers the run from its start.

    It is plain data, and can be pickled. In a notebook, an extraction shows as its `svg`.

    Attributes:
        outcome: "stopped", "stuck", "step-limit", "time-limit", "memory-limit" or "interrupted".
        reason: Why the run is stuck or out of memory, or what else than the run a limit has cut.
        value: For `Machine.eval`, the datum on top of the stack, if the run stopped with one there.
        witness: For an extraction, the guess that was accepted. Several numbers are a tuple, and
            other data of Coq's are their text.
        witnesses: For a Coq theorem, each witness by its name, the inner ones too.
        certified: Whether there is a witness that the method guarantees.
        guesses: Each guess in turn, in the form of `witness`.
        backtracks: How many guesses were given up, or None if no note was taken of them.
        output: What `print` has written.
        counts: None unless they were asked for.
        seconds: The time of the run, compilation included.
    """

    outcome: Outcome
    reason: str | None = None
    value: int | str | None = None
    witness: Guess | None = None
    witnesses: dict[str, int | str] = field(default_factory=dict)
    certified: bool = False
    guesses: _List[Guess] = _List()
    backtracks: int | None = None
    output: _List[int | str] = _List()
    counts: Counts | None = None
    seconds: float = field(default=0.0, compare=False)
    _picture: object = field(default=None, compare=False)

    @property
    def paused(self) -> bool:
        """Whether a step limit, a time limit or an interrupt came first: see `Machine.resume`."""
        return self.outcome in ("step-limit", "time-limit", "interrupted")

    def svg(self) -> str:
        """Draw each guess against the step at which it was made, as `lamc extract --plot` does.

        Raises:
            ValueError: The run was no extraction, or took no note of its guesses.
        """
        if self._picture is None:
            raise ValueError("only an extraction that ran with guesses=True has a picture")
        return str(self._picture)

    def _repr_svg_(self) -> str | None:
        return None if self._picture is None else self.svg()

    def __repr__(self) -> str:
        blank = Result(outcome=self.outcome)
        shown = [f"outcome={self.outcome!r}"]
        for name in (each.name for each in fields(self) if each.compare):
            if (value := getattr(self, name)) != getattr(blank, name):
                shown.append(f"{name}={_Brief().repr(value)}")
        return f"Result({', '.join(shown)})"


class _Brief(reprlib.Repr):
    """Shortens long data, and never meets Python's limit on the digits of an `int`."""

    def __init__(self) -> None:
        super().__init__()
        self.maxlist = self.maxtuple = self.maxdict = 12
        self.maxstring = self.maxother = 200

    def repr_int(self, x: int, level: int) -> str:
        return repr(x) if x.bit_length() <= 256 else f"<an int of {x.bit_length()} bits>"


def result(given: dict[str, Any]) -> Result:
    """Make a result of what the compiled half gives, and warn the caller's caller."""
    for warning in given.pop("warnings", ()):
        warnings.warn(warning, stacklevel=3)
    if "counts" in given:
        given["counts"] = Counts(*given["counts"])
    witnesses: dict[str, int | str] = {}
    for name, value in given.pop("witnesses", ()):
        # Two parts of a statement may bind one name.
        while name in witnesses:
            name += "'"
        witnesses[name] = value
    return Result(witnesses=witnesses, **given)
