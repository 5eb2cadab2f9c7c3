"""Plain values and NumPy arrays as bytes: a msgpack head, then the arrays' memory, aligned.

Arrays stay outside msgpack so that a matrix is used where it lies, in a message or in a mapped file.
"""

import math
import struct
from collections.abc import Callable, Mapping
from typing import Any

import msgpack
import numpy as np
from numpy.typing import NDArray

from tourmarket.model.arrays import Unchanging

Bytes = NDArray[np.uint8]

_PREFIX = struct.Struct("<2sHI")  # what it is, its version, the length of the head
_ARRAY, _LONG_INTEGER = 1, 2  # msgpack extension types
_ALIGNMENT = 64
_MOST_AXES = 32
_MOST_EMPTY_ROWS = 1 << 16  # they take no bytes, but time to go through
_CODES = ("b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8")
_DTYPES = [np.dtype("<" + code) for code in _CODES]
_DTYPE_NUMBERS = {dtype: number for number, dtype in enumerate(_DTYPES)}
_FAULTS = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError, struct.error)


class MalformedError(ValueError):
    """Bytes that are not what they should be."""


class VersionError(MalformedError):
    """Bytes of another version of the format."""


class Codec:
    """One versioned format. `flatten` and `rebuild` extend it to further types, by way of dictionaries."""

    def __init__(
        self,
        name: str,
        magic: bytes,
        version: int,
        head_bytes: int,
        flatten: Callable[[Any], Any] | None = None,
        rebuild: Callable[[dict[Any, Any]], Any] | None = None,
    ) -> None:
        self._name, self._magic, self._version, self._head_bytes = name, magic, version, head_bytes
        self._flatten, self._rebuild = flatten, rebuild

    def pieces(self, value: Any) -> list[Any]:
        """Buffers which, one after the other, are the encoding. Arrays are not copied."""
        pieces: list[Any] = []
        end = 0

        def convert(item: Any) -> Any:
            nonlocal end
            if not isinstance(item, np.ndarray):
                return self._plain(item)
            padding = -end % _ALIGNMENT
            place = (_DTYPE_NUMBERS[item.dtype], end + padding, *item.shape)
            pieces.extend((bytes(padding), item.ravel().data))
            end += padding + item.nbytes
            return msgpack.ExtType(_ARRAY, struct.pack(f"<{len(place)}Q", *place))

        head = msgpack.packb(value, default=convert, unicode_errors="surrogatepass")
        self._check_head(len(head))
        start = _PREFIX.pack(self._magic, self._version, len(head)) + head
        return [start, bytes(-len(start) % _ALIGNMENT), *pieces] if pieces else [start]

    def encode(self, value: Any) -> bytes:
        return b"".join(self.pieces(value))

    def decode(self, buffer: Any, *, share: bool = False) -> Any:
        """With `share`, arrays are read-only views of the buffer; otherwise they are writable copies."""
        view = memoryview(buffer).toreadonly()
        if len(view) < _PREFIX.size or view[:2] != self._magic:
            raise MalformedError(f"this is not a tourmarket {self._name}")
        _, version, length = _PREFIX.unpack_from(view)
        if version != self._version:
            raise VersionError(
                f"the {self._name} is of protocol version {version}, but its receiver knows {self._version}"
            )
        self._check_head(length)
        head_end = _PREFIX.size + length
        memory: Any = view[head_end + -head_end % _ALIGNMENT :]
        if share:
            memory = np.frombuffer(memory, np.uint8).view(Unchanging).data
        used = 0

        def extend(code: int, data: bytes) -> Any:
            nonlocal used
            if code == _LONG_INTEGER:
                return int(data)
            if code != _ARRAY:
                raise ValueError(f"unknown extension type {code}")
            number, offset, *shape = struct.unpack(f"<{len(data) // 8}Q", data)
            if len(shape) > _MOST_AXES:
                raise ValueError("an array has too many axes")
            size = math.prod(shape) * _DTYPES[number].itemsize
            # Arrays that overlap would let a small message unfold into a great deal of memory.
            if offset < used or offset % _ALIGNMENT or offset + size > len(memory):
                raise ValueError("an array lies outside its place")
            if not size and math.prod(filter(None, shape)) > max(len(view), _MOST_EMPTY_ROWS):
                raise ValueError("an empty array has too many rows")
            used = offset + size
            array = np.frombuffer(memory[offset:used], _DTYPES[number]).reshape(shape)
            return array if share and array.flags.aligned else array.copy()

        try:
            return msgpack.unpackb(
                view[_PREFIX.size : head_end],
                ext_hook=extend,
                object_hook=self._rebuild,
                strict_map_key=False,
                unicode_errors="surrogatepass",
            )
        except _FAULTS as error:
            raise MalformedError(f"invalid {self._name}: {str(error) or type(error).__name__}") from error

    def _check_head(self, length: int) -> None:
        if length > self._head_bytes:
            raise MalformedError(f"a {self._name} may have {self._head_bytes:,} bytes besides its arrays")

    def _plain(self, item: Any) -> Any:
        if isinstance(item, np.generic):
            return item.item()
        if isinstance(item, int):
            return msgpack.ExtType(_LONG_INTEGER, str(item).encode())
        if isinstance(item, Mapping):
            return dict(item)
        if isinstance(item, set | frozenset | range):
            return sorted(item)
        if self._flatten is None:
            raise TypeError(f"a {self._name} cannot hold a {type(item).__name__}")
        return self._flatten(item)
