"""Standard output and standard error. Everything that a command prints passes through here.

Control codes in users' text are replaced, a failed write never raises, and standard output
carries the command's answer alone.
"""

import errno
import json
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from paratransit.plans.document import Document
from paratransit.plans.formats.sheet_layout import legible

_BIDI_AND_SEPARATORS = re.compile("[\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
_NOT_ASCII_TEXT = re.compile("[^\n -~]")


def printable(text: str) -> str:
    """`text` with a picture, such as ␛, for each character that a terminal would act on.

    Tabs and newlines stay.
    """
    return legible(_BIDI_AND_SEPARATORS.sub("\ufffd", text))


class Stream:
    """A text stream that writes only printable text, and records a failure in place of raising."""

    def __init__(self, file: Any, allow_returns: bool = False) -> None:
        """`allow_returns` lets carriage returns through, for other programs' progress bars."""
        self.file, self._allow_returns = file, allow_returns
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.file, name)

    def write(self, text: str) -> int:
        lines = text.split("\r") if self._allow_returns else [text]
        if cleaned := "\r".join(map(printable, lines)):
            show_status("")
            self.write_raw(cleaned)
        return len(text)

    def write_raw(self, data: str | bytes) -> None:
        try:
            (self.file if isinstance(data, str) else self.file.buffer).write(data)
            self.file.flush()
        except OSError as error:
            self.error = self.error or error
            # What is still buffered would fail again at every flush, and at exit.
            with suppress(OSError), open(os.devnull, "w") as null:
                os.dup2(null.fileno(), self.file.fileno())


class _Streams:
    """The streams of the command that is running."""

    answer: Stream | None = None
    messages: Stream | None = None
    status_width = 0


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Route all printing, other libraries' included, through `Stream`.

    The process's own streams are duplicated, because Pyomo redirects file descriptors 1 and 2
    while a solver runs in any thread. They stay guarded afterwards, since a method that has
    outlasted its time limit may still print.
    """
    with ExitStack() as restore:
        owned = sys.stdout is sys.__stdout__ and sys.stderr is sys.__stderr__
        if owned:
            sys.stdout, sys.stderr = (f or _null_stream() for f in (sys.stdout, sys.stderr))
        streams = (Stream(_duplicate(f) if owned else f) for f in (sys.stdout, sys.stderr))
        _Streams.answer, _Streams.messages = streams
        restore.enter_context(redirect_stdout(_Streams.answer))
        restore.enter_context(redirect_stderr(Stream(sys.stderr, allow_returns=True)))
        restore.callback(setattr, _Streams, "answer", None)
        restore.callback(setattr, _Streams, "messages", None)
        if owned:
            restore.pop_all()
        yield


def _null_stream() -> Any:
    """For a stream that was closed at start-up. It takes the lowest free descriptor."""
    return open(os.devnull, "w")


def _duplicate(file: Any) -> Any:
    return _reopen(os.dup(file.fileno()), file.encoding)


def _reopen(descriptor: int, encoding: str) -> Any:
    return open(descriptor, "w", encoding=encoding, errors="replace", closefd=False)


def reserve_stdout() -> None:
    """From now on, whatever else is printed goes to standard error, also from C and children.

    sys.stdout keeps a descriptor of its own: Pyomo deadlocks if it is the same as sys.stderr.
    """
    if _Streams.answer is None or sys.stdout is not _Streams.answer:
        return
    if sys.__stdout__ is not None and getattr(sys.stderr, "file", None) is sys.__stderr__:
        os.dup2(2, 1)
        file = _reopen(1, sys.stderr.encoding)
    else:
        file = _messages().file
    sys.stdout = Stream(file, allow_returns=True)


def _answer() -> Stream:
    return _Streams.answer or Stream(sys.stdout)


def _messages() -> Stream:
    return _Streams.messages or Stream(sys.stderr)


def show(text: str) -> None:
    """Print a command's answer on standard output."""
    _answer().write(text + "\n")


def show_answer(document: Document | dict[str, Any], summary: str, as_json: bool) -> None:
    """Print the summary, or the document as UTF-8 with escapes for what a terminal would act on."""

    def escaped(found: re.Match[str]) -> str:
        return found[0] if printable(found[0]) == found[0] else f"\\u{ord(found[0]):04x}"

    if not as_json:
        show(summary)
        return
    text = json.dumps(document) if isinstance(document, dict) else document.to_json()
    _answer().write_raw(_NOT_ASCII_TEXT.sub(escaped, text).encode() + b"\n")


def show_message(text: str) -> None:
    """Print a line on standard error."""
    _messages().write(text + "\n")


def show_status(text: str) -> None:
    """Overwrite the terminal's last line with `text`. Any other output erases it first."""
    if text or _Streams.status_width:
        text = printable(text)[: _columns() - 1]
        previous, _Streams.status_width = _Streams.status_width, len(text)
        _messages().write_raw(f"\r{text.ljust(previous)}\r")


def _columns() -> int:
    try:
        return os.get_terminal_size(_messages().fileno()).columns or 80
    except OSError:
        return 80


def is_interactive() -> bool:
    """Whether standard error is a terminal."""
    return _messages().isatty()


def answer_error() -> OSError | None:
    """Why the answer could not be printed. A reader that stops early, as `head` does, is fine."""
    error = _answer().error
    closed = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)
    return None if error is None or error.errno in closed else error


class MessageHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        show_message(record.getMessage())
