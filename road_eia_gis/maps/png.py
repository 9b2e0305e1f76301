"""Writing pixels as a PNG file.

Pillow tries every filter on every row, which takes longer than drawing the sheet. One filter does as well,
and ISA-L compresses several times as fast as zlib.
"""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from isal import isal_zlib
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_TRUE_COLOUR = 2
_UP_FILTER = 2
_PER_METRE = 1
_BAND_ROWS = 16  # few enough to stay in the processor's cache


def save_png(pixels: np.ndarray, path: Path, dpi: int) -> None:
    """Save RGBA bytes as 8-bit RGB."""
    height, width, _ = pixels.shape
    density = round(dpi / 0.0254)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, _TRUE_COLOUR, 0, 0, 0),
        b"pHYs" + struct.pack(">IIB", density, density, _PER_METRE),
        b"IDAT" + b"".join(_compressed_rows(pixels)),
        b"IEND",
    ]
    framed = (
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", isal_zlib.crc32(each)) for each in chunks
    )
    path.write_bytes(_SIGNATURE + b"".join(framed))


def _compressed_rows(pixels: np.ndarray) -> Iterator[bytes]:
    """Each row as its difference from the one above, compressed."""
    packer = isal_zlib.compressobj(1)
    height, width, _ = pixels.shape
    rows = np.full((_BAND_ROWS, 1 + 3 * width), _UP_FILTER, np.uint8)
    above = np.zeros(3 * width, np.uint8)
    for top in range(0, height, _BAND_ROWS):
        rgb = Image.fromarray(pixels[top : top + _BAND_ROWS]).tobytes("raw", "RGB")
        band = np.frombuffer(rgb, np.uint8).reshape(-1, 3 * width)
        np.subtract(band[0], above, out=rows[0, 1:])
        np.subtract(band[1:], band[:-1], out=rows[1 : len(band), 1:])
        above = band[-1]
        yield packer.compress(rows[: len(band)].data)
    yield packer.flush()
