"""SHA-256 digests of files and of tables. A table's digest depends on its content and on no library."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from ..schemas.parallel import each_column

_FEW_ROWS = 200


def canonical_json(data: Any) -> str:
    return json.dumps(data, sort_keys=True, ensure_ascii=False, separators=(",", ":"), default=str)


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8")).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def frame_digest(frame: pl.DataFrame) -> str:
    """Covers the rows in their order. An empty column counts as absent, so a table can gain columns."""
    return table_digest(frame.height, column_digests(frame))


def table_digest(rows: int, columns: Mapping[str, str]) -> str:
    return text_digest(canonical_json([rows, columns]))


def column_digests(frame: pl.DataFrame) -> dict[str, str]:
    filled = [column for column in frame if column.null_count() < frame.height]
    digest = _small_digest if frame.height <= _FEW_ROWS else _column_digest
    return dict(
        zip((column.name for column in filled), each_column(digest, filled, frame.height), strict=True)
    )


def _small_digest(column: pl.Series) -> str:
    """The same as `_column_digest`, without its fixed cost, which would dominate the saving of one form."""
    if column.dtype != pl.String:
        return _column_digest(column)
    cells = column.to_list()
    texts = [cell.encode("utf-8") for cell in cells if cell is not None]
    lengths = (len(text).to_bytes(4, "little") for text in texts)
    return hashlib.sha256(
        b"".join([b"s", bytes(cell is None for cell in cells), *lengths, *texts])
    ).hexdigest()


def _column_digest(column: pl.Series) -> str:
    """A letter for the type, a byte a row for missing, then the present values as little-endian bytes."""
    present = column.drop_nulls() if column.has_nulls() else column
    if column.dtype == pl.String:
        letter, parts = "s", [_bytes(present.str.len_bytes(), "<u4"), present.str.join("").cast(pl.Binary)[0]]
    elif column.dtype.is_float():
        # Nine places, as in comparisons: the last bits of exp() or of a sum differ between machines.
        letter, parts = "f", [_bytes(present.round(9), "<f8", plus=0.0)]
    else:
        letter = {pl.Date: "d", pl.Datetime: "m", pl.Time: "t"}.get(column.dtype.base_type(), "i")
        parts = [_bytes(present.to_physical().cast(pl.Int64), "<i8")]
    missing = _bytes(column.is_null(), "u1") if column.has_nulls() else bytes(len(column))
    digest = hashlib.sha256(letter.encode("ascii") + missing)
    for part in parts:
        digest.update(part)
    return digest.hexdigest()


def _bytes(column: pl.Series, layout: str, plus: float | None = None) -> bytes:
    numbers = column.to_numpy().astype(layout, copy=False)
    return (numbers if plus is None else numbers + plus).tobytes()  # adding zero turns -0.0 into 0.0
