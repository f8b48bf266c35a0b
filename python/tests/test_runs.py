"""Data, results, limits and errors."""

import copy
import pickle
from collections.abc import Callable
from pathlib import Path

import pytest

import lamc

NewMachine = Callable[..., lamc.Machine]
HUGE = 7**50_000


@pytest.mark.parametrize("n", [0, -1, 2**62, -(2**63), 2**63, 10**20, -HUGE], ids=range(7))
def test_numerals_are_int_at_any_size(engine: str, n: int) -> None:
    result = lamc.Machine(engine=engine).eval(r"\n print n (int_mult n 3 stop)", n)
    assert (result.outcome, result.output, result.value) == ("stopped", [n], 3 * n)


def test_strings_are_str_even_if_they_spell_numerals(machine: lamc.Machine) -> None:
    assert machine.eval(r'\s string_concat s "λ" stop', 'a"\0\n😀').value == 'a"\0\n😀λ'
    assert machine.extract(r"\s\use use s (\x x)", "1 2").witness == "1 2"


def test_whatever_has_an_index_is_a_numeral_but_a_bool(machine: lamc.Machine) -> None:
    class Five:
        def __index__(self) -> int:
            return 5

    assert machine.eval("stop", Five()).value == 5
    for wrong in (True, 1.0, None, b"1"):
        with pytest.raises(TypeError, match=f"must be int or str, not {type(wrong).__name__}"):
            machine.eval("stop", wrong)


def test_a_stuck_run_is_a_result_with_a_reason(machine: lamc.Machine) -> None:
    result = machine.eval('print "before" (int_div 1 0 stop)')
    assert (result.outcome, result.value, result.output) == ("stuck", None, ["before"])
    assert "zero" in result.reason
    assert not result.paused


def test_counts_come_only_when_asked_for(new_machine: NewMachine, engine: str) -> None:
    counts = new_machine(engine=engine, counts=True).eval(r"(\x print x (stop x)) 1").counts
    assert counts == lamc.Counts(push=4, grab=1, restore=0, calls={"print": 1, "stop": 1})
    assert counts.steps == 7
    assert new_machine(engine=engine, max_steps=1000).extract("upto 2").counts is None


def test_a_resumed_run_is_an_unbroken_one(new_machine: NewMachine, engine: str) -> None:
    realizer = r"search (\n\k print n (k n)) 30"
    whole = new_machine(engine=engine, counts=True).extract(realizer)
    machine = new_machine(engine=engine, counts=True, max_steps=100)
    result, slices = machine.extract(realizer), 1
    while result.paused:
        assert (result.outcome, result.counts.steps) == ("step-limit", 100 * slices)
        result, slices = machine.resume(), slices + 1
    assert slices > 5
    assert result == whole
    assert result.svg() == whole.svg()
    assert result.output == result.guesses == list(range(31))


def test_a_result_keeps_its_own_guesses_after_a_resume(new_machine: NewMachine) -> None:
    machine = new_machine(max_steps=1000)
    first = machine.extract("upto", 500)
    second = machine.resume()
    assert first.guesses == [*range(first.backtracks + 1)] != second.guesses
    assert first.guesses is first.guesses
    assert lamc.Result(outcome="stuck").guesses == []


def test_a_step_limit_is_exact_through_the_pauses_for_signals(new_machine: NewMachine) -> None:
    machine = new_machine(engine="reference", counts=True, max_steps=60_000_001)
    assert machine.eval("loop").counts.steps == 60_000_001
    assert machine.resume().counts.steps == 120_000_002


def test_a_timeout_pauses(new_machine: NewMachine, engine: str) -> None:
    machine = new_machine(engine=engine, timeout=0.12)
    assert machine.eval("loop").outcome == machine.resume().outcome == "time-limit"


def test_only_a_paused_run_resumes(new_machine: NewMachine) -> None:
    machine = new_machine(max_steps=10)
    for ending in (
        lambda: None,
        lambda: machine.eval("stop"),
        lambda: machine.load("Define a = a;;"),
    ):
        ending()
        with pytest.raises(RuntimeError, match="no paused run"):
            machine.resume()
        assert machine.eval("loop").paused


def test_memory_bounds_data_and_output(new_machine: NewMachine) -> None:
    machine = new_machine(max_memory=4 << 20)
    machine.load(r"Define grow = grow 1 ;; Define talk n = print n (int_succ n talk) ;;")
    assert machine.eval("grow").outcome == "memory-limit"
    result = machine.eval("talk 0")
    assert (result.outcome, result.reason) == ("memory-limit", "the output needs more than 4 MiB")
    assert result.output == list(range(len(result.output))) != []
    with pytest.raises(RuntimeError, match="no paused run"):
        machine.resume()
    assert machine.eval("sum 10 0").value == 55


def test_a_search_outlasts_the_room_for_its_guesses(new_machine: NewMachine) -> None:
    with pytest.warns(UserWarning, match=r"only the first \d+ guesses are kept") as caught:
        result = new_machine(max_memory=4 << 20).extract("upto 200000")
    assert caught[0].filename == __file__
    assert result.witness == result.backtracks == 200_000
    assert result.guesses == list(range(len(result.guesses))) != []


def test_an_error_has_its_file_line_and_column(machine: lamc.Machine, tmp_path: Path) -> None:
    script = tmp_path / "bad.lc"
    script.write_text("Define a = 1 ;;\nDefine λ = ;;", encoding="utf-8")
    machine.load("\n Define b = missing ;;")
    for attempt, place in [
        (lambda: machine.load_file(script), (str(script), 2, 8)),
        (lambda: machine.load("Define é = ) ;;"), ("<string>", 1, 12)),
        (lambda: machine.eval("stop\n  nothing"), ("<term>", 2, 3)),
        (lambda: machine.extract("upto (", 1), ("<term>", 1, 7)),
        (lambda: machine.extract("nothing", 1), ("<term>", 1, 1)),
        (lambda: machine.eval("b"), ("<string>", 2, 13)),
    ]:
        with pytest.raises(lamc.Error) as caught:
            attempt()
        for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
            assert (error.file, error.line, error.column) == place
            assert str(error).startswith("{}:{}:{}: ".format(*place))
    assert machine.eval("sum 3 0").value == 6


def test_a_file_that_is_absent_or_of_another_kind_is_refused(machine: lamc.Machine) -> None:
    with pytest.raises(FileNotFoundError):
        machine.load_file("absent.lc")
    with pytest.raises(lamc.Error, match="is a proof file, not a script"):
        machine.load_file("examples/proofs/root.pa2")


@pytest.mark.parametrize(
    ("keyword", "value", "error"),
    [
        ("engine", "turbo", ValueError),
        ("max_steps", -1, ValueError),
        ("max_steps", 1e6, TypeError),
        ("max_memory", "1G", TypeError),
        ("max_memory", 2**64, ValueError),
        ("timeout", -0.5, ValueError),
        ("timeout", float("nan"), ValueError),
    ],
)
def test_a_bad_keyword_is_named(keyword: str, value: object, error: type[Exception]) -> None:
    with pytest.raises(error, match=keyword):
        lamc.Machine(**{keyword: value})


def test_a_result_is_plain_data(new_machine: NewMachine) -> None:
    result = new_machine(counts=True).extract(r"\big search (int_mult big) 20", HUGE)
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert twin == result
        assert twin.svg() == result.svg()
    assert result.witness == 20 * HUGE
    assert f"witness=<an int of {result.witness.bit_length()} bits>" in repr(result)
    assert repr(new_machine().eval("stop 0")) == "Result(outcome='stopped', value=0)"


def test_a_machine_says_that_it_cannot_be_pickled(machine: lamc.Machine) -> None:
    with pytest.raises(TypeError, match="make one in each process"):
        pickle.dumps(machine)
