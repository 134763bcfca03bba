"""A stand-in for CuPy, on NumPy arrays, that refuses what the installed CuPy refuses.

It also refuses what CuPy accepts with an undefined result, fills fresh arrays with junk, adds
floats in another order than NumPy, and counts memory and waits for the device in ``METER``.
"""

import inspect
import operator
import re
import weakref
from contextlib import nullcontext
from functools import cache, partial
from types import ModuleType, SimpleNamespace

import cupy
import numpy as np

# These read a size or a check back from the device.
_WAITING = {"argwhere", "bincount", "compress", "flatnonzero", "nonzero", "repeat", "unique"}
_UPLOADING = {"array", "asarray", "asanyarray"}
# Their leading arguments may be sequences of device arrays, or of plain numbers.
_TAKING_SEQUENCES = {"column_stack", "concatenate", "hstack", "stack", "vstack"}
_TAKING_SHAPES = {"empty", "full", "ones", "zeros"}
_UFUNC_KEYWORDS = {"out", "dtype", "casting"}
_UFUNC_METHODS = {
    "at": {"add", "subtract", "maximum", "minimum", "bitwise_and", "bitwise_or", "bitwise_xor"},
    "reduce": {"add", "multiply"},
    "accumulate": {"add", "multiply"},
    "reduceat": {"add"},
}


class OutOfMemoryError(MemoryError):
    pass


class Meter:
    def __init__(self):
        self.waits = self.downloaded = self.operations = self.live = self.peak = 0
        self.capacity = float("inf")
        self._owners = set()

    def reset(self):
        self.waits = self.downloaded = self.operations = 0
        self.peak = self.live

    def hold(self, array):
        while isinstance(array.base, np.ndarray):
            array = array.base
        if id(array) not in self._owners:
            if self.live + array.nbytes > self.capacity:
                raise OutOfMemoryError(f"Out of memory allocating {array.nbytes:,} bytes")
            self._owners.add(id(array))
            self.live += array.nbytes
            self.peak = max(self.peak, self.live)
            weakref.finalize(array, self._release, id(array), array.nbytes)

    def _release(self, owner, size):
        self._owners.remove(owner)
        self.live -= size


METER = Meter()


class Device(nullcontext):
    id = 0


class DeviceArray:
    """``memory`` is the NumPy array behind it, which only the simulator and tests may touch."""

    __module__ = "cupy"
    __cuda_array_interface__ = None
    __array_priority__ = 100
    __hash__ = None
    device = Device()

    def __init__(self, memory):
        if memory.dtype.kind not in "biufc":
            raise ValueError(f"Unsupported dtype {memory.dtype}")
        METER.hold(memory)
        self.memory = memory

    def get(self):
        METER.waits += 1
        METER.downloaded += self.memory.nbytes
        return self.memory.copy()

    def item(self):
        return self.get().item()

    def tolist(self):
        return self.get().tolist()

    def __len__(self):
        return len(self.memory)

    def __iter__(self):
        raise TypeError("a Python loop over a device array would wait for every element")

    def __repr__(self):
        return f"DeviceArray({self.memory!r})"

    def __format__(self, specification):
        return format(self.get(), specification)

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __array_ufunc__(self, ufunc, method, *args, **options):
        return getattr(getattr(xp, ufunc.__name__), method)(*args, **options)

    def __array_function__(self, function, types, args, options):
        return getattr(xp, function.__name__)(*args, **options)

    def __getattr__(self, name):
        real = getattr(cupy.ndarray, name)
        if name.startswith("_") or not callable(real):
            return _wrap(getattr(self.memory, name)) if name in _ATTRIBUTES else _refuse(name)
        return partial(_call, name, real, getattr(np.ndarray, name), self)

    def __getitem__(self, index):
        return _wrap(self.memory[_index(index)])

    def __setitem__(self, index, value):
        index, value = _index(index), _unwrap(value)
        METER.operations += 1
        self.memory[index] = value
        if np.ndim(value) and isinstance(index[0], np.ndarray) and index[0].dtype != bool:
            meant = np.asarray(value).astype(self.dtype)
            if not np.all((self.memory[index] == meant) | (meant != meant)):
                raise ValueError("CuPy leaves open which value a repeated index receives")


_ATTRIBUTES = {"T", "dtype", "flags", "imag", "itemsize", "nbytes", "ndim", "real", "shape", "size"}


def _refuse(name):
    raise AttributeError(f"the stand-in for CuPy does not offer {name}")


def _wrap(value):
    if isinstance(value, np.ndarray | np.generic):
        return DeviceArray(np.asarray(value))
    return type(value)(map(_wrap, value)) if type(value) in (tuple, list) else value


def _unwrap(value, sequences=False):
    if isinstance(value, DeviceArray):
        return value.memory
    if sequences and isinstance(value, tuple | list):
        return type(value)(map(_unwrap, value))
    if isinstance(value, np.ndarray | list | tuple | range):
        raise TypeError(f"Unsupported type {type(value)}: it is on the host")
    return value


def _index(index):
    """CuPy uploads an index from the host. A mask makes it wait for the count."""
    parts = index if isinstance(index, tuple) else (index,)
    parts = [part.memory if isinstance(part, DeviceArray) else part for part in parts]
    METER.waits += sum(getattr(part, "dtype", None) == "bool" for part in parts)
    METER.operations += any(isinstance(part, np.ndarray) for part in parts)
    # With an ellipsis, a single element is a view, as it is in CuPy.
    return (*parts, ...) if all(part is not ... for part in parts) else tuple(parts)


@cache
def _keywords(real):
    if isinstance(real, cupy.ufunc):
        return _UFUNC_KEYWORDS
    try:
        return set(inspect.signature(real).parameters)
    except ValueError:  # Cython puts the signature in the docstring
        return set(re.findall(r"(\w+)[=,)]", real.__doc__.partition("\n")[0]))


def _call(name, real, function, /, *args, **options):
    if unknown := options.keys() - _keywords(real):
        raise TypeError(f"CuPy's {name} takes no keyword {min(unknown)!r}")
    given = [value for value in (*args, *options.values()) if isinstance(value, DeviceArray)]
    is_ufunc = isinstance(real, cupy.ufunc) or name == "where"
    if name in _UPLOADING:
        source = args[0].memory if given else np.array(args[0], *args[1:2], order="C")
        args = source, *args[1:]
    else:
        if name in _TAKING_SHAPES and isinstance(args[0], DeviceArray):
            raise TypeError(f"CuPy's {name} needs its shape on the host")
        if not is_ufunc and name not in _TAKING_SHAPES | _TAKING_SEQUENCES | {"arange", "eye"}:
            _require_device_array(name, args[0])
        args = [
            _unwrap(value, not is_ufunc and (name in _TAKING_SEQUENCES or type(value) is tuple))
            for value in args
        ]
    options = {key: _unwrap(value, not isinstance(value, list)) for key, value in options.items()}
    args, options = _as_cupy_would(name, list(args), options)
    result = function(*args, **options)
    if name in ("empty", "empty_like"):
        result.fill(0x55)
    METER.waits += name in _WAITING
    METER.operations += name not in ("empty", "empty_like", "view", "reshape", "ravel", "asarray")
    if name in ("array_equal", "count_nonzero"):  # plain Python values in NumPy
        result = np.asarray(result)
    unchanged = [value for value in given if value.memory is result]
    return unchanged[0] if unchanged else _wrap(result)


def _require_device_array(name, value):
    if not isinstance(value, DeviceArray):
        raise TypeError(f"Unsupported type {type(value)}: CuPy's {name} needs a device array")


def _as_cupy_would(name, args, options):
    if name in ("sort", "argsort"):
        if options.get("kind") not in (None, "stable"):
            raise ValueError("kind can only be None or 'stable'")
        options["kind"] = "stable"
    if name in ("sum", "mean") and args[0].dtype.kind == "f" and args[0].ndim == 1:
        args[0] = args[0][::-1]
    return args, options


def _operator(name, reflected=False):
    function = getattr(operator, f"__{name}__")

    def method(self, *others):
        METER.operations += 1
        operands = [self.memory, *map(_unwrap, others)]
        result = function(*(operands[::-1] if reflected else operands))
        return self if result is self.memory else _wrap(result)

    return method


for _name in "add sub mul truediv floordiv mod pow lshift rshift and or xor".split():  # noqa: SIM905
    setattr(DeviceArray, f"__{_name}__", _operator(_name))
    setattr(DeviceArray, f"__r{_name}__", _operator(_name, reflected=True))
    setattr(DeviceArray, f"__i{_name}__", _operator(f"i{_name}"))
for _name in ("lt", "le", "eq", "ne", "gt", "ge", "neg", "pos", "abs", "invert", "matmul"):
    setattr(DeviceArray, f"__{_name}__", _operator(_name))
for _kind in (bool, int, float):
    setattr(DeviceArray, f"__{_kind.__name__}__", lambda self, kind=_kind: kind(self.get()))


class _Ufunc:
    def __init__(self, name):
        self._name = name

    def __call__(self, *args, **options):
        name = self._name
        if type(options.get("out")) is tuple:  # as NumPy's dispatch passes it
            (options["out"],) = options["out"]
        return _call(name, getattr(cupy, name), getattr(np, name), *args, **options)

    def __getattr__(self, method):
        if self._name not in _UFUNC_METHODS.get(method, ()):
            raise NotImplementedError(f"CuPy has no {self._name}.{method}")

        def call(array, *args, **options):
            _require_device_array(method, array)
            if method == "at" and array.dtype not in ("int32", "uint32"):
                raise TypeError(f"not every CuPy has an exact {self._name}.at for {array.dtype}")
            METER.operations += 1
            function = getattr(getattr(np, self._name), method)
            return _wrap(function(array.memory, *map(_unwrap, args), **options))

        return call


class _Module(ModuleType):
    ndarray = DeviceArray

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        real = getattr(cupy, name)
        if real is getattr(np, name, ...):  # types and constants
            return real
        if isinstance(real, cupy.ufunc):
            return _Ufunc(name)
        if isinstance(real, ModuleType) or not hasattr(np, name):
            _refuse(name)
        return partial(_call, name, real, getattr(np, name))

    def asnumpy(self, array):
        return array.get() if isinstance(array, DeviceArray) else np.asarray(array)

    def get_default_memory_pool(self):
        return SimpleNamespace(free_all_blocks=lambda: None)


xp = _Module("cupy")
