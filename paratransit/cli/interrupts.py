"""How a command responds to Ctrl-C, SIGTERM and SIGHUP.

The first signal raises KeyboardInterrupt, on which a run returns its best plan so far. From then
on, and once a run has ended, signals are ignored until the answer is written: `timeout` and a
closing terminal both send theirs twice. The third Ctrl-C always raises.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from paratransit.running.signals import FORCING_SIGNALS, TERMINATION_SIGNALS

INTERRUPTED = 130
"""The exit status when a signal leaves the work undone."""


class Interrupts:
    def __init__(self) -> None:
        self.received: list[int] = []
        self.finishing: Callable[[], bool] = lambda: False
        """Whether there is an answer, which an exception would lose."""

    @contextmanager
    def handled(self) -> Iterator[None]:
        """Handle the signals within this block, except those that are ignored, as under nohup."""
        self.received, self.finishing = [], lambda: False
        numbers = [signal.SIGINT, *TERMINATION_SIGNALS]
        previous = {
            number: signal.signal(number, self._receive)
            for number in (numbers if threading.current_thread() is threading.main_thread() else ())
            if signal.getsignal(number) not in (signal.SIG_IGN, None)
        }
        report = sys.unraisablehook

        def raise_again(unraisable: Any) -> None:
            """Python drops an exception that is raised in a finaliser or a callback from C."""
            if unraisable.exc_type is KeyboardInterrupt and self.received:
                threading.Timer(0.01, _thread.interrupt_main, [self.received.pop()]).start()
            else:
                report(unraisable)

        sys.unraisablehook = raise_again
        try:
            yield
        finally:
            sys.unraisablehook = report
            for number, handler in previous.items():
                signal.signal(number, handler)

    def _receive(self, number: int, _frame: object) -> None:
        self.received.append(number)
        forced = number == signal.SIGINT and self.received.count(number) % FORCING_SIGNALS == 0
        if forced or (len(self.received) == 1 and not self.finishing()):
            raise KeyboardInterrupt


interrupts = Interrupts()
