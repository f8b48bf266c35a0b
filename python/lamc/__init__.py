r"""A just-in-time virtual machine for Krivine's λc-calculus, in which classical proofs run.

`extract` finds a witness of a theorem in a file. A `Machine` keeps definitions from one run to the
next, and can call Python functions:

>>> import lamc
>>> machine = lamc.Machine()
>>> machine.load("Define square n = int_mult n n ;;")
>>> machine.define_host("digits", lambda n: len(str(n)))
>>> machine.eval(r"square 100000000000 (\n digits n stop)").value
23
"""

from lamc._error import Error
from lamc._extract import extract
from lamc._machine import Machine
from lamc._native import VERSION as _VERSION
from lamc._result import Counts, Result

__all__ = ["Counts", "Error", "Machine", "Result", "extract"]
__version__ = _VERSION

# Tracebacks and pickles have the public names.
for _public in (Counts, Error, Machine, Result, extract):
    _public.__module__ = __name__
