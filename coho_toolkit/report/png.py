"""Pixels as a PNG file. Pillow tries every filter on every row, which takes three times as long and shrinks no chart."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGBA, _IN_METRES = 8, 6, 1
_METRES_AN_INCH = 0.0254


def to_png(pixels: NDArray[np.uint8], dpi: int) -> bytes:
    """From (row, column, RGBA)."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each is led by a zero, for no filter
    dots_a_metre = round(dpi / _METRES_AN_INCH)
    chunks = {
        b"IHDR": struct.pack(">IIBBxxx", width, height, _BITS, _RGBA),
        b"pHYs": struct.pack(">IIB", dots_a_metre, dots_a_metre, _IN_METRES),
        b"IDAT": zlib.compress(rows.data, level=1),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(_chunk(kind, data) for kind, data in chunks.items())


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
