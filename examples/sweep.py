"""Sweep a theorem over many arguments, on every core.

For each n, the minimum principle gives an x that is no farther from n than 2x + 1 is. This shows
how the witness and the number of backtracks grow with n.

    pip install ./python
    python examples/sweep.py
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

import lamc

PROOF = Path(__file__).parent / "proofs" / "minimum.pa2"


def search(n: int) -> lamc.Result:
    """Find a witness at n. lamc releases the GIL meanwhile."""
    return lamc.extract(PROOF, "around", n, timeout=60)


def main() -> None:
    """Print a line for each range of arguments that have the same witness."""
    arguments = range(0, 2001, 10)
    # A ProcessPoolExecutor does as well: results and errors can be pickled.
    with ThreadPoolExecutor() as pool:
        results = dict(zip(arguments, pool.map(search, arguments), strict=True))
    print(f"{'n':>12}  witness  backtracks")
    for witness, group in groupby(arguments, lambda n: results[n].witness):
        same = list(group)
        print(f"{same[0]:>4} to {same[-1]:>4}  {witness!s:>7}  {results[same[0]].backtracks:>10}")


if __name__ == "__main__":
    main()
