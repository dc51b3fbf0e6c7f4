"""The one exception that means "the input is wrong, and here is why"."""

from pathlib import Path


class InputError(Exception):
    """Bad input. The command line prints it without a traceback and exits with status 2."""

    def __init__(
        self, cause: str, path: str | Path | None = None, line: int | None = None, remedy: str = ""
    ) -> None:
        super().__init__(cause, path, line, remedy)
        self.cause, self.path, self.line, self.remedy = cause, path, line, remedy

    def __str__(self) -> str:
        place = "" if self.path is None else f"{self.path}: "
        if self.path is not None and self.line is not None:
            place = f"{self.path}, line {self.line}: "
        return f"{place}{self.cause}" + (f". {self.remedy}" if self.remedy else "")
