"""Makes SIGTERM and SIGHUP end a run as Ctrl-C does, so that its best plan is not lost."""

import itertools
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

TERMINATION_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]
FORCING_SIGNALS = 3
"""So many in a row abandon an answer. `timeout` and a closing terminal both send theirs twice."""


def termination_as_interrupt() -> AbstractContextManager[None]:
    """Within this block, a termination signal raises KeyboardInterrupt in the main thread."""
    return _handled(TERMINATION_SIGNALS, signal.default_int_handler)


def on_interrupt(callback: Callable[[], None]) -> AbstractContextManager[None]:
    """Within this block, Ctrl-C and termination signals call `callback`, and raise nothing."""
    return _handled([signal.SIGINT, *TERMINATION_SIGNALS], lambda *_: callback())


def interrupts_ignored() -> AbstractContextManager[None]:
    """Within this block, only every `FORCING_SIGNALS`-th signal raises KeyboardInterrupt."""
    received = itertools.count(1)

    def receive() -> None:
        if next(received) % FORCING_SIGNALS == 0:
            raise KeyboardInterrupt

    return on_interrupt(receive)


@contextmanager
def _handled(numbers: list[signal.Signals], handler: Callable[..., Any]) -> Iterator[None]:
    """A signal that the program handles itself, or ignores as under nohup, is left as it is.

    So is every signal outside the main thread, where Python allows no handler to be set.
    """
    defaults = (signal.SIG_DFL, signal.default_int_handler)
    in_main_thread = threading.current_thread() is threading.main_thread()
    before = {n: signal.getsignal(n) for n in numbers if in_main_thread}
    before = {number: old for number, old in before.items() if old in defaults}
    for number in before:
        signal.signal(number, handler)
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)
