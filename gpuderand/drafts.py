"""Writing a file so that its name never holds half of it."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import BinaryIO

Watch = Callable[[Callable[[], None]], AbstractContextManager[object]]


@contextmanager
def draft_of(path: str, watch: Watch = nullcontext) -> Iterator[BinaryIO]:
    """A new file that replaces ``path`` once it is complete and on the disk.

    ``watch`` is entered with the function that discards the draft, to call it on a signal.
    """
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".gpuderand-{os.urandom(6).hex()}.tmp")

    def discard() -> None:
        with suppress(OSError):
            os.unlink(draft)

    with watch(discard):
        try:
            with open(draft, "xb") as file:
                with suppress(OSError):  # a private file stays private
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                yield file
                if not file.closed:
                    file.flush()
                    os.fsync(file.fileno())
            os.replace(draft, target)
        except OSError as error:
            error.filename = path  # the user never saw the draft's name
            raise
        finally:
            discard()
