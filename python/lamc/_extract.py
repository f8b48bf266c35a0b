"""A witness from a file of any kind."""

import os

from lamc import _native
from lamc._arguments import Argument, Engine, Method, Path, existing
from lamc._result import Result, result


def extract(
    path: Path,
    theorem: str,
    /,
    *arguments: Argument,
    method: Method | None = None,
    decide: str | None = None,
    refute: str | None = None,
    guesses: bool = True,
    engine: Engine = "auto",
    counts: bool = False,
    max_steps: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
) -> Result:
    """Find a witness of a theorem, and check it, as `lamc extract` does.

    Each call reads the file afresh and has a machine of its own, so calls from several threads run
    side by side, and none can be resumed. Each trusted lemma or axiom gives a `UserWarning`.

    Args:
        path: A proof file (.pa2), a Coq file (.v) or the name of an installed library, or a script.
        theorem: Its name, or for Coq any term. In a script it is the realizer, which may be any
            term.
        *arguments: What to apply it to. A `str` is read as `--arg` reads it: as a numeral such as
            "10^6", or for a Coq file as any term.
        method: By default the one that the statement needs, and "sigma01" for a script.
        decide: As for `Machine.extract`, and only for a script.
        refute: Likewise.
        guesses: As for `Machine.extract`.
        engine: As for `Machine`, like those that follow.
        counts: Whether the result has `Result.counts`.
        max_steps: Bounds the run.
        timeout: Bounds, in seconds, all that follows the reading and checking of the file.
        max_memory: Bounds the run, in bytes.

    Raises:
        Error: The file is wrong, a premise is false, or the witness fails its check.
        OSError: There is no such file.
        ValueError: The arguments or the keywords do not suit this kind of file.
    """
    keywords: dict[str, object] = {
        "method": method,
        "decide": decide,
        "refute": refute,
        "guesses": guesses,
        "engine": engine,
        "counts": counts,
        "max_steps": max_steps,
        "timeout": timeout,
        "max_memory": max_memory,
    }
    name = os.fsdecode(path)
    source = name if _native.is_library_name(name) else existing(name)
    return result(_native.extract(source, theorem, arguments, keywords))
