"""The zip archive of a workbook, unpacked only in proportion to its size."""

import io
import zipfile
from typing import IO, Any

from tourmarket.model.errors import InputError

_LARGEST = 500 << 20  # bytes, unpacked
_ALWAYS_ALLOWED = 4 << 20
_DENSEST = 100  # sheets pack by a factor of about 5 to 30


class Package(zipfile.ZipFile):
    """Counts what is read: pictures cost nothing, and a part that several sheets share counts each time."""

    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(io.BytesIO(data))
        self._source = source
        self._allowed = min(_LARGEST, max(_ALWAYS_ALLOWED, _DENSEST * len(data)))
        self._unpacked = 0

    def open(self, name: str | zipfile.ZipInfo, *_: Any, **__: Any) -> IO[bytes]:
        part = name if isinstance(name, zipfile.ZipInfo) else self.getinfo(name)
        self._unpacked += part.file_size
        if self._unpacked > self._allowed:
            raise InputError(
                f"{self._source}: unpacks to more than {self._allowed >> 20} MB, the limit for a workbook "
                "of its size; save it as CSV"
            )
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{part.filename} is packed in a way that workbooks are not")
        with super().open(part) as packed:
            content = packed.read(part.file_size)  # without a size, a part that understates it unpacks whole
        if b"<!DOCTYPE" in content.replace(b"\0", b""):  # its entities could unfold a hundredfold
            raise ValueError(f"{part.filename} declares a document type")
        return io.BytesIO(content)
