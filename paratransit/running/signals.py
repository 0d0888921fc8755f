"""Makes SIGTERM and SIGHUP end a run as Ctrl-C does, so that its best plan is not lost."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

TERMINATION_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """Within this block, a termination signal raises KeyboardInterrupt in the main thread.

    A signal that the program handles or ignores, as under nohup, is left as it is. So is every
    signal outside the main thread, where Python allows no handler to be set.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [
        number
        for number in TERMINATION_SIGNALS
        if in_main_thread and signal.getsignal(number) is signal.SIG_DFL
    ]
    for number in taken:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
