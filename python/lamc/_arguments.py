"""What `Machine` and `extract` both take."""

import os
from typing import Literal, SupportsIndex, TypeAlias

Argument: TypeAlias = SupportsIndex | str
Path: TypeAlias = str | os.PathLike[str]
Engine: TypeAlias = Literal["auto", "native", "bytecode", "reference"]
Method: TypeAlias = Literal["sigma01", "decidable", "kamikaze", "naive", "friedman"]


def existing(path: Path) -> str:
    """Return the text of a path, or raise the `OSError` that says why there is no such file."""
    text = os.fsdecode(path)
    os.stat(text)
    return text
