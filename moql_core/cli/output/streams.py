"""Standard output and error that cannot fail, so that a closed pipe or a full disk costs a command no file."""

from __future__ import annotations

import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

BAD_INPUT = OUTPUT_FAILED = 2
PIPE_CLOSED = 141
"""What a shell reports for any program that a closed pipe has ended."""


class _ForgivingFile(io.FileIO):
    """Keeps the first error, and drops all that is written from then on."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        if self.error is None:
            try:
                return super().write(data)
            except OSError as error:
                self.error = error
        return len(data)


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """The command runs to its end. Unless it fails for a reason of its own, the exit code then tells of lost output."""
    output = _forgiving("stdout")
    _forgiving("stderr")
    try:
        yield
    except SystemExit as ending:
        if output:
            sys.stdout.flush()
        if output and output.error and not ending.code:
            raise SystemExit(_reported(output.error)) from None
        raise


def _forgiving(name: str) -> _ForgivingFile | None:
    stream = getattr(sys, name)
    if not isinstance(stream, io.TextIOWrapper):
        return None
    # A name that the terminal's code page lacks must not end the command.
    stream.reconfigure(errors="replace")
    if stream is not getattr(sys, f"__{name}__") or stream.isatty():
        return None
    file = _ForgivingFile(stream.fileno(), "w", closefd=False)
    setattr(sys, name, io.TextIOWrapper(io.BufferedWriter(file), stream.encoding, "replace", line_buffering=True))
    return file


def _reported(error: OSError) -> int:
    # Windows calls a closed pipe an invalid argument.
    if error.errno in (errno.EPIPE, errno.EINVAL):
        return PIPE_CLOSED
    print(f"Error: standard output: it cannot be written ({error.strerror})", file=sys.stderr)
    return OUTPUT_FAILED
