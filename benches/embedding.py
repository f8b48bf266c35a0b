"""The rows of `embedding.rs` that Python measures."""

import statistics
import timeit
from collections.abc import Callable

import lamc

# As in `embedding.rs`.
SUM = r"Define sum n total = int_eq n 0 (stop total) (add total n (\t int_pred n (\m sum m t))) ;;"


def nanoseconds(count: int, operations: Callable[[], None]) -> float:
    """Return the median of five tries, for each of `count` operations."""
    return statistics.median(timeit.repeat(operations, number=1, repeat=5)) * 1e9 / count


def host_call(calls: int) -> float:
    """Time a call into Python, with taking the GIL and the rest of the loop."""
    machine = lamc.Machine()
    machine.load(SUM)
    machine.define_host("add", lambda a, b: a + b)

    def run() -> None:
        assert machine.eval("sum", calls, 0).value == calls * (calls + 1) // 2

    return nanoseconds(calls, run)


def small_run(runs: int) -> float:
    """Time a call from Python, with parsing the term and making the result."""
    machine = lamc.Machine()
    machine.load(r"Define small n = int_mult n n (\square int_plus square n stop) ;;")

    def run() -> None:
        for n in range(runs):
            assert machine.eval("small", n).value == n * n + n

    return nanoseconds(runs, run)


if __name__ == "__main__":
    print(f"| a host function in Python, on small numerals | {host_call(1_000_000):.0f} ns |")
    print(f"| `Machine.eval` of a small program, from Python | {small_run(20_000) / 1e3:.1f} µs |")
