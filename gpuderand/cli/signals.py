"""Ctrl-C that ends the process at once and leaves no partial file.

``KeyboardInterrupt`` would wait for a running kernel, and is lost if it falls in a callback of
the compiler. So the operating system ends the process, except while a file is being written.
"""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

_FATAL = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@contextmanager
def _handling(numbers: Iterable[int], handler: Any) -> Iterator[None]:
    """Signals that are ignored, as under nohup, or that a host program handles, stay so."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    before = {
        number: signal.signal(number, handler)
        for number in numbers
        if on_main_thread
        and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
    }
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


def immediate_interrupt() -> AbstractContextManager[None]:
    return _handling([signal.SIGINT], signal.SIG_DFL)


def before_dying(clean_up: Callable[[], None]) -> AbstractContextManager[None]:
    """Call ``clean_up`` if a signal ends the process meanwhile."""

    def die(number: int, frame: object) -> None:
        clean_up()
        # Dying of the signal, and not by an exit status, is what stops a shell's loop.
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    return _handling(_FATAL, die)
