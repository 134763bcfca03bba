"""Standard error: the summary, notices, and signs of life during long work."""

import logging
import re
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
COMPILE_NOTICE = "compiling kernels for this machine; they are cached, so later runs start sooner"
TICK_SECONDS = 1.0

_CLEAR_LINE = "\r\x1b[K"


def escape_controls(text: str) -> str:
    """``text`` with the characters that a terminal would obey spelled out."""
    return CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _write(text: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):  # the answer matters more than its commentary
            sys.stderr.write(text)
            sys.stderr.flush()


def say(message: str) -> None:
    lines = "".join(escape_controls(line) + "\n" for line in message.split("\n"))
    _write(_CLEAR_LINE * is_terminal() + lines)


def notice(message: object) -> None:
    say(f"note: {message}")


@contextmanager
def busy(activity: str) -> Iterator[None]:
    """On a terminal, show the time spent on a long step whose end cannot be foreseen."""
    if not is_terminal():
        yield
        return
    finished, start = threading.Event(), time.monotonic()

    def tick() -> None:
        while not finished.wait(TICK_SECONDS):
            _write(f"{_CLEAR_LINE}{activity}: {time.monotonic() - start:.0f} s")
        _write(_CLEAR_LINE)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        finished.set()
        ticker.join()


class _Notices(logging.Handler):
    explained = False

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            notice(record.getMessage())
        elif record.name == "gpuderand.compile" and not self.explained:
            self.explained = True
            notice(COMPILE_NOTICE)


@contextmanager
def notices() -> Iterator[None]:
    """Show warnings as single lines, and explain the first compilation."""

    def show(message: Warning | str, *where: Any, **more: Any) -> None:
        notice(message)

    library, compiler = logging.getLogger("gpuderand"), logging.getLogger("gpuderand.compile")
    handler, level = _Notices(), compiler.level
    library.addHandler(handler)
    compiler.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show
            yield
    finally:
        library.removeHandler(handler)
        compiler.setLevel(level)
