"""The child's end of a `ChildProcess`. It imports nothing from the package, to start at once."""

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NoReturn

Send = Callable[[str, Any], None]
"""Sends the parent a message's kind and content."""


def connect(on_message: Callable[[Any], None]) -> Send:
    """Take over the pipes to the parent, and exit when the parent does.

    Standard input becomes the null device and standard output joins standard error. So nothing
    that a method or solver reads or prints touches the messages, and no program that it starts
    inherits the pipes. On Windows such a program would hang behind this process's pending read.

    Args:
        on_message: Called with each of the parent's messages, on a thread of its own.
    """
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    lock = threading.Lock()

    def send(kind: str, content: Any) -> None:
        try:
            with lock:
                pickle.dump((kind, content), outgoing, pickle.HIGHEST_PROTOCOL)
                outgoing.flush()
        except OSError:  # the parent is gone, and a library might swallow an exception
            _exit()

    def listen() -> None:
        try:
            while True:
                on_message(pickle.load(incoming))
        finally:
            _exit()

    threading.Thread(target=listen, daemon=True).start()
    threading.Thread(target=_watch_parent, args=(os.getppid(),), daemon=True).start()
    send("ready", None)
    return send


def _watch_parent(parent: int) -> None:
    """The pipe closes when the parent dies, unless a fork of the parent holds it open."""
    while os.getppid() == parent:
        time.sleep(0.5)
    _exit()


def _exit() -> NoReturn:
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # with any program that this process has started
    os._exit(0)
