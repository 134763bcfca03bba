"""Where output goes: whole or not at all, and never over an input."""

import os
import stat
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import BinaryIO

from gpuderand.cli.signals import before_dying
from gpuderand.drafts import draft_of
from gpuderand.errors import InputError

TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".json", ".parquet", ".npy")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
# Any other name, such as answer.sol, gets text. These would promise something else.
_FOREIGN_SUFFIXES = {
    *PLOT_SUFFIXES,
    *(".gz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".tgz"),
    *(".xls", ".xlsx", ".ods", ".feather", ".arrow", ".h5", ".pkl", ".jsonl", ".mat", ".npz"),
    *(".mtx", ".gr", ".hgr", ".graph", ".metis", ".dimacs", ".graphml", ".gml", ".gexf", ".dot"),
}


def suffix_of(path: str | None) -> str:
    return os.path.splitext(path or "")[1].lower()


def check_table_suffix(path: str | None, also: Collection[str] = ()) -> None:
    if (suffix := suffix_of(path)) in _FOREIGN_SUFFIXES and suffix not in also:
        known = ", ".join([*also, *TABLE_SUFFIXES])
        raise InputError(f"{path}: cannot write a {suffix} file; use one of {known}")


def check_plot(path: str) -> None:
    if suffix_of(path) not in PLOT_SUFFIXES:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(PLOT_SUFFIXES)}")
    if find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install matplotlib")


def check_writable(outputs: Iterable[str | None], inputs: Collection[str]) -> None:
    """Refuse an output that cannot be written, or would replace an input or another output."""
    taken = set()
    for path in outputs:
        if path is None or path == "-":
            continue
        target = os.path.realpath(path)
        folder = os.path.dirname(target)
        if os.path.isdir(target) or path.endswith(os.sep):
            raise InputError(f"{path!r} is a folder; give the name of a file")
        if any(_is_same_file(path, source) for source in inputs):
            raise InputError(f"{path} is an input; give the output another name")
        if _is_stream(path):
            continue
        if target in taken:
            raise InputError(f"{path} is given for two outputs")
        if not os.path.isdir(folder):
            raise InputError(f"{path}: there is no folder {folder}")
        if not all(os.access(name, os.W_OK) for name in (folder, target) if os.path.exists(name)):
            raise InputError(f"{path}: no permission to write it")
        taken.add(target)


def _is_same_file(output: str, source: str) -> bool:
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        return stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(output))
    return False


def _is_stream(path: str) -> bool:
    """A device or pipe must be written in place: a rename would replace it with a file."""
    descriptor = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
    return descriptor or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def replacing(path: str | None) -> Iterator[BinaryIO]:
    """A file that takes the name ``path`` once it is complete. ``None`` and ``-`` are stdout."""
    if path is None or path == "-":
        if sys.stdout is None:
            raise InputError("standard output is closed; write the answer with -o FILE")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with open(path, "ab") if _is_stream(path) else draft_of(path, before_dying) as file:
            yield file
    except OSError as error:
        error.filename = path  # a failed write names no file
        raise
