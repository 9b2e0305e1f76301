"""Frames, arrays, shapes and messages as JSON and plain arrays, and back. Nothing is pickled."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from road_eia_gis.words import LANGUAGES, Message, StoredMessage

_TAG = "$"
"""The key that marks a JSON object as standing for another type."""


class Encoder:
    """Turns values into what JSON can hold. Arrays are set aside in `arrays`, unless `inline` is set."""

    def __init__(self, inline: bool = False) -> None:
        self.inline = inline
        self.arrays: list[np.ndarray] = []

    def encode(self, value: Any) -> Any:
        """The JSON form of a value. One of a type that is not known here is kept as its text."""
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or value is pd.NA or value is pd.NaT:
            return None
        if isinstance(value, float) and not math.isfinite(value):
            return {_TAG: "float", "value": str(value)}
        if isinstance(value, str | int | float):
            return value
        if isinstance(value, Message):
            texts = {language: value.text(language) for language in LANGUAGES}
            return {_TAG: "message", "key": value.key, "values": self.encode(value.values), "texts": texts}
        if isinstance(value, pd.DataFrame):
            return self._encode_frame(value)
        if isinstance(value, np.ndarray):
            return self._encode_array(value)
        if isinstance(value, shapely.Geometry):
            return {_TAG: "shape", "shapes": self._encode_shapes(np.array([value]))}
        if isinstance(value, date):
            return {_TAG: "datetime" if isinstance(value, datetime) else "date", "value": value.isoformat()}
        return self._encode_container(value)

    def _encode_container(self, value: Any) -> Any:
        """The JSON form of a list, a tuple or a mapping, and the text of anything else."""
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, tuple):
            return {_TAG: "tuple", "items": self.encode(list(value))}
        if not isinstance(value, Mapping):
            return str(value)
        # dict.items does not count as a use of a rule's values.
        items = list(dict.items(value) if isinstance(value, dict) else value.items())
        if all(isinstance(key, str) and key != _TAG for key, _ in items):
            return {key: self.encode(item) for key, item in items}
        return {_TAG: "mapping", "items": [[self.encode(key), self.encode(item)] for key, item in items]}

    def _encode_array(self, values: np.ndarray) -> Any:
        """Encode an array: one of numbers is set aside and referred to by number, any other is a list."""
        if self.inline or values.dtype.kind not in "biufM":
            return self.encode(values.tolist())
        self.arrays.append(values)
        return {_TAG: "array", "number": len(self.arrays) - 1}

    def _encode_shapes(self, shapes: np.ndarray) -> dict[str, Any]:
        """Encode shapes as their WKB laid end to end, and the size of each."""
        records = [record or b"" for record in shapely.to_wkb(shapes)]
        joined = np.frombuffer(b"".join(records), np.uint8)
        return {
            "wkb": self._encode_array(joined),
            "sizes": self._encode_array(np.array(list(map(len, records)), np.int64)),
        }

    def _encode_frame(self, frame: pd.DataFrame) -> dict[str, Any]:
        """Encode a frame column by column.

        Its CRS is not kept: all layers of a folder have the working one.
        """
        has_positions = frame.index.equals(pd.RangeIndex(len(frame)))
        return {
            _TAG: "frame",
            "rows": len(frame),
            "index": None if has_positions else self._encode_column(frame.index.to_series()),
            "columns": [[self.encode(name), self._encode_column(cells)] for name, cells in frame.items()],
            "geometry": frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None,
        }

    def _encode_column(self, cells: pd.Series) -> dict[str, Any]:
        """Encode a column's type and cells, keeping each distinct text or message once."""
        if cells.dtype == "geometry":
            return {"dtype": "geometry", "shapes": self._encode_shapes(cells.to_numpy())}
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biufM":
            return {"dtype": str(cells.dtype), "values": self._encode_array(cells.to_numpy())}
        try:
            codes, distinct = pd.factorize(cells.to_numpy(object))
        except TypeError:  # lists have no hash
            codes = np.arange(len(cells))
            distinct = cells.to_numpy(object)
        return {
            "dtype": str(cells.dtype),
            "codes": self._encode_array(codes),
            "distinct": self.encode(list(distinct)),
        }


class Decoder:
    """Turns what an `Encoder` gave back into values. Layers get this CRS."""

    def __init__(self, arrays: Mapping[str, np.ndarray] | None = None, crs: CRS | None = None) -> None:
        self.arrays = {} if arrays is None else arrays
        self.crs = crs

    def decode(self, data: Any) -> Any:
        """The value that some JSON stands for."""
        if isinstance(data, list):
            return [self.decode(item) for item in data]
        if not isinstance(data, dict):
            return data
        match data.get(_TAG):
            case None:
                return {key: self.decode(item) for key, item in data.items()}
            case "float":
                return float(data["value"])
            case "date":
                return date.fromisoformat(data["value"])
            case "datetime":
                return datetime.fromisoformat(data["value"])
            case "tuple":
                return tuple(self.decode(data["items"]))
            case "mapping":
                return {self.decode(key): self.decode(item) for key, item in data["items"]}
            case "message":
                return StoredMessage(data["key"], self.decode(data["values"]), data["texts"])
            case "array":
                return self.arrays[str(data["number"])]
            case "shape":
                return self._decode_shapes(data["shapes"])[0]
            case "frame":
                return self._decode_frame(data)
        raise ValueError(f"unknown type {data[_TAG]!r}")

    def _decode_shapes(self, data: dict[str, Any]) -> np.ndarray:
        """The shapes whose WKB lies end to end."""
        joined = bytes(np.asarray(self.decode(data["wkb"]), np.uint8))
        sizes = np.asarray(self.decode(data["sizes"]), np.int64)
        records = [joined[end - size : end] or None for end, size in zip(sizes.cumsum(), sizes, strict=True)]
        return shapely.from_wkb(np.array(records, object))

    def _decode_frame(self, data: dict[str, Any]) -> pd.DataFrame:
        """The frame, or the layer, with its columns in their types."""
        columns = {self.decode(name): self._decode_column(column) for name, column in data["columns"]}
        frame = pd.DataFrame(columns, pd.RangeIndex(data["rows"]))
        if data["index"] is not None:
            frame.index = pd.Index(self._decode_column(data["index"]))
        if data["geometry"] is None:
            return frame
        return gpd.GeoDataFrame(frame, geometry=data["geometry"], crs=self.crs)

    def _decode_column(self, data: dict[str, Any]) -> pd.Series:
        """Rebuild one column of a frame, in its type, from its JSON form."""
        if data["dtype"] == "geometry":
            return gpd.GeoSeries(self._decode_shapes(data["shapes"]))
        if "values" in data:
            return pd.Series(self.decode(data["values"]), dtype=data["dtype"])
        distinct = np.fromiter(
            [*self.decode(data["distinct"]), None], object
        )  # a missing cell has the code -1
        return pd.Series(distinct[self.decode(data["codes"])], dtype=object).astype(data["dtype"])
