"""Refusals of sizes that cannot work, made before anything is allocated."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from gpuderand.errors import InputError

MAX_COUNT = (1 << 31) - 1
# Offsets while building, and the few per-vertex arrays that any algorithm keeps.
BYTES_PER_VERTEX = 32
# A smaller need is not worth the system calls.
_ALWAYS_FITS = 1 << 24


def usable_memory() -> int:
    """The bytes that this process could allocate: the machine's, less any cap on it."""
    limits = [sys.maxsize]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    if sys.platform == "linux":
        limits += _linux_caps()
    return max(min(limits), 0)


def _linux_caps() -> list[int]:
    import resource

    caps = []
    with suppress(OSError, ValueError):
        pages = Path("/proc/self/statm").read_text().split()
        for kind, used in ((resource.RLIMIT_AS, pages[0]), (resource.RLIMIT_DATA, pages[5])):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                caps.append(cap - int(used) * resource.getpagesize())
    root = Path("/sys/fs/cgroup")
    groups = [root, root / "memory"]
    with suppress(OSError):
        own = root / Path("/proc/self/cgroup").read_text().rpartition(":/")[2].strip()
        groups += [group for group in (own, *own.parents) if root in group.parents]
    for group in groups:
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # absent, or "max"
                caps.append(int((group / name).read_text()))
    return caps


def in_gigabytes(size: int) -> str:
    return f"{size / 1e9:,.1f} GB"


def check_memory(size: int, what: str) -> None:
    """Refuse ``what`` if its ``size`` in bytes is more than the process can have."""
    if size > _ALWAYS_FITS and size > (usable := usable_memory()):
        raise InputError(
            f"{what} would need {in_gigabytes(size)} of memory; "
            f"this process can use {in_gigabytes(usable)}"
        )


def check_count(count: int, what: str, on_host: bool = True) -> None:
    """Refuse more vertices, sets or elements than can be numbered or held."""
    if count > MAX_COUNT:
        raise InputError(f"{count:,} {what} are more than the limit of {MAX_COUNT:,}")
    if on_host:
        check_memory(count * BYTES_PER_VERTEX, f"{count:,} {what}")
