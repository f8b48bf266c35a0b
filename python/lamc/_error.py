"""The exception for bad input."""


class Error(Exception):
    """A script, a term or a proof is wrong, a witness is refused, or an engine is unavailable.

    A run that gets stuck or reaches a limit is no error: see `Result.outcome`.

    Attributes:
        file: The file at fault. It is "<string>" for the text of `Machine.load`, and "<term>" for
            a term. Like `line` and `column`, it is None where no text is at fault.
        line: Counted from 1.
        column: Counted from 1, in characters.
    """

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.column = column
