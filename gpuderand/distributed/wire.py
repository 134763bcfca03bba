"""Messages between the client and the workers, as frames that Dask's connections carry."""

import pickle
from collections.abc import Sequence
from typing import Any

from distributed.protocol import Serialize

# A larger buffer travels as a frame of its own, which is not copied.
_OWN_FRAME = 1 << 18


class WorkerLostError(Exception):
    """The worker at this address is gone, and its shards with it."""


def pack(content: Any) -> list[Any]:
    large: list[memoryview] = []

    def stays_inside(buffer: pickle.PickleBuffer) -> bool:
        if buffer.raw().nbytes < _OWN_FRAME:
            return True
        large.append(buffer.raw())
        return False

    head = pickle.dumps(content, 5, buffer_callback=stays_inside)
    return [head if len(head) < _OWN_FRAME else Serialize(head), *map(Serialize, large)]


def unpack(frames: Sequence[Any]) -> Any:
    return pickle.loads(frames[0], buffers=frames[1:])


def size_of(frames: Sequence[Any]) -> int:
    return sum(len(frame.data if isinstance(frame, Serialize) else frame) for frame in frames)
