"""Typed text to values, and values back to their one standard spelling.

A cell is read by itself and by its field's settings alone, so it reads the same whenever a record is
rebuilt. What only a whole file can decide is settled once, at the load (see qc/conventions.py).
"""

import dataclasses
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

import polars as pl

from . import dates, numbers
from .forms import Field
from .kinds import Kind
from .settings import WHOLE_NUMBER

# How Stata, R, Excel, pandas and databases write "no value". In a text field these are text.
BLANK_WORDS = ["", ".", "na", "n/a", "#n/a", "nan", "<na>", "nat", "null", "#null!", "\\n"]
EXTENDED_MISSING = r"^\.[a-z]$"
_MARKED = r"^\[missing (.+?)(?:: (.*))?\]$"
_PLAIN_INTEGER = "0|-?[1-9][0-9]{0,17}"
_CALENDAR = (Kind.DATE, Kind.PARTIAL_DATE, Kind.DATETIME, Kind.TIME)
_NO_GAPS = pl.DataFrame(schema={"index": pl.UInt32, "kind": pl.String, "text": pl.String})

Reader = Callable[[Field, pl.Series], pl.Series]
_FEW = 40

MISSING_CODE = "missing code"
UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Reading:
    values: pl.Series
    gaps: pl.DataFrame  # index, kind and text of each cell that holds something but has no value


def marked_missing(code: str, label: str) -> str:
    """The text for a value that its own file calls missing. It is missing in a field of any type."""
    return f"[missing {code}: {label}]" if label else f"[missing {code}]"


def is_marked_missing(cells: pl.Series) -> pl.Series:
    return cells.str.contains(_MARKED).fill_null(False)


def read_values(field: Field, text: pl.Series) -> Reading:
    values = _parse(field, text)
    signs = list(_without_value(field, text, values))
    if not signs or not (without_value := reduce(operator.or_, signs)).any():
        return Reading(values, _NO_GAPS)
    index = without_value.arg_true()
    return Reading(values.set(without_value, None), _gaps(field, index, text.gather(index)))


def _without_value(field: Field, text: pl.Series, values: pl.Series) -> Iterator[pl.Series]:
    """A mask for each way in which some of these cells may hold something but no value."""
    if values.null_count() > text.null_count():
        yield values.is_null() & text.is_not_null()
    if field.type == "text" and text.str.starts_with("[missing ").any():
        yield is_marked_missing(text)
    is_number = field.kind in (Kind.INTEGER, Kind.DECIMAL)
    if field.missing and not is_number:
        yield _among(_trimmed(text), pl.Series(list(field.missing), dtype=pl.String))
    if field.missing and (is_number or _has_calendar_codes(field)):
        yield _among(values, _read_missing(_parse if is_number else _read, field).drop_nulls())


def _among(values: pl.Series, codes: pl.Series) -> pl.Series:
    return values.is_in(pl.Series([codes]), nulls_equal=True)


def _gaps(field: Field, index: pl.Series, cells: pl.Series) -> pl.DataFrame:
    cells = _trimmed(cells)
    if cells.is_in(list(field.missing)).all():
        return pl.DataFrame({"index": index, "kind": MISSING_CODE, "text": cells})
    code = _by_spelling(cells, field, _missing_codes)
    return (
        pl.DataFrame({"index": index, "cell": cells, "code": code})
        .filter(pl.col("code").is_not_null() | ~pl.col("cell").str.to_lowercase().is_in(BLANK_WORDS))
        .select(
            "index",
            kind=pl.when(pl.col("code").is_null()).then(pl.lit(UNREADABLE)).otherwise(pl.lit(MISSING_CODE)),
            text=pl.coalesce("code", "cell"),
        )
    )


def standard_text(field: Field, text: pl.Series) -> pl.Series:
    """One spelling for each meaning: two cells agree when this does. Blank is null."""
    if (
        field.kind is Kind.INTEGER
        and _all_plain(text)
        and _all_plain(pl.Series(list(field.missing), dtype=pl.String))
    ):
        return text.alias(field.name)
    reading = read_values(field, text)
    return spell(reading.values).scatter(reading.gaps["index"], reading.gaps["text"])


def plain_pattern(field: Field) -> str | None:
    """A regular expression for whole cells that, missing codes apart, are their own standard text."""
    if field.type == "text":
        return "[0-9A-Za-z]([ -~]*[!-~])?"
    if field.kind is Kind.INTEGER and _all_plain(pl.Series(list(field.missing), dtype=pl.String)):
        return _PLAIN_INTEGER
    return None


def spell(values: pl.Series) -> pl.Series:
    return (
        values.to_frame("value")
        .select(spelling(pl.col("value"), values.dtype).alias(values.name))
        .to_series()
    )


def spelling(value: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """Values as text: ISO dates, 1 and 0 for true and false, no idle decimals."""
    if dtype == pl.Boolean:
        return value.cast(pl.Int8).cast(pl.String)
    if dtype == pl.Float64:
        return value.cast(pl.String).str.strip_suffix(".0")
    if dtype == pl.Datetime:
        return value.dt.to_string("%Y-%m-%d %H:%M:%S%.f")
    if dtype == pl.Time:
        return value.dt.to_string("%H:%M:%S%.f")
    return value.cast(pl.String)


def _all_plain(text: pl.Series) -> bool:
    """Whether every cell is a whole number that is already in its standard spelling."""
    return text.str.contains(f"^({_PLAIN_INTEGER})$").all()


def _trimmed(text: pl.Series) -> pl.Series:
    return text.str.strip_chars()


def _by_spelling(text: pl.Series, field: Field, read: Reader) -> pl.Series:
    """Reads each distinct spelling once."""
    spellings = text.drop_nulls().unique()
    if len(spellings) <= _FEW:
        spellings = spellings.sort()
        values = _read_few(read, _Alike(field.reading, field), tuple(spellings))
    else:
        values = read(field, _trimmed(spellings))
    known = pl.DataFrame({"text": spellings, "value": values})
    return text.to_frame("text").join(known, on="text", how="left", maintain_order="left")["value"]


@dataclass(frozen=True)
class _Alike:
    """Equal for fields that read alike."""

    reading: str
    field: Field = dataclasses.field(compare=False)


@lru_cache(maxsize=2048)
def _read_few(read: Reader, alike: _Alike, spellings: tuple[str, ...]) -> pl.Series:
    """Reading has a fixed cost of milliseconds, and the same few codes come up in field after field."""
    return read(alike.field, _trimmed(pl.Series(spellings, dtype=pl.String)))


def _parse(field: Field, text: pl.Series) -> pl.Series:
    if field.type == "text":
        trimmed = _trimmed(text)
        if trimmed.str.contains(r"[^ -~]").any():
            trimmed = trimmed.str.normalize("NFC").str.replace_all("\r\n", "\n", literal=True)
        return trimmed.set((trimmed == "").fill_null(False), None).alias(field.name)
    if field.kind is Kind.INTEGER:
        values = text.cast(pl.Int64, strict=False)
    elif field.kind is Kind.DECIMAL:
        values = numbers.finite(text.cast(pl.Float64, strict=False))
    elif field.kind is Kind.DATE:
        values = dates.read_iso_dates(text)
    else:
        values = pl.repeat(None, len(text), dtype=field.kind.dtype, eager=True)
    if values.null_count() > text.null_count():
        unread = text.set(values.is_not_null(), None)
        values = values.zip_with(values.is_not_null(), _by_spelling(unread, field, _read))
    return values.alias(field.name)


def _read(field: Field, cells: pl.Series) -> pl.Series:
    match field.type:
        case "integer":
            return numbers.read_integers(cells)
        case "decimal":
            return numbers.read_decimals(cells)
        case "date":
            return dates.read_dates(cells, field)
        case "partial_date":
            return dates.read_partial_dates(cells, field)
        case "datetime":
            return dates.read_datetimes(cells, field)
        case "time":
            return dates.read_times(cells)
        case "multi":
            return _read_multi(field, cells)
        case _:
            return _read_codes(field, cells)


def _looked_up(cells: pl.Series, meanings: list[tuple[str, str]]) -> pl.Series:
    """What each cell stands for, in any letter case. A spelling with two meanings stands for neither."""
    if not meanings:
        return cells.clear(len(cells))
    known = _folded(tuple(meanings))
    folded = cells.str.normalize("NFC").str.to_lowercase()
    return folded.replace_strict(known["spelling"], known["meaning"], default=None, return_dtype=pl.String)


@lru_cache(maxsize=512)
def _folded(meanings: tuple[tuple[str, str], ...]) -> pl.DataFrame:
    return (
        pl.DataFrame(meanings, schema={"spelling": pl.String, "meaning": pl.String}, orient="row")
        .with_columns(pl.col("spelling").str.normalize("NFC").str.to_lowercase())
        .unique()
        .unique("spelling", keep="none")
    )


def _first(*choices: pl.Series) -> pl.Series:
    return pl.select(pl.coalesce(*choices)).to_series()


def _read_codes(field: Field, cells: pl.Series) -> pl.Series:
    """A code, or its label. A code that the field lacks is kept, for the `code` rule to find."""
    codes = {str(code): label for code, label in (field.codes or {}).items()}
    by_label = _looked_up(cells, [(label, code) for code, label in codes.items()])
    if field.kind is Kind.INTEGER:
        return _first(numbers.read_integers(cells), by_label.cast(pl.Int64))
    by_code = _looked_up(cells, [(code, code) for code in codes])
    is_nothing = cells.str.to_lowercase().is_in(BLANK_WORDS) | _missing_codes(field, cells).is_not_null()
    exact = cells.set(~cells.is_in(list(codes)).fill_null(False), None)
    return _first(exact, by_code, by_label, cells.set(is_nothing.fill_null(False), None))


def _read_multi(field: Field, cells: pl.Series) -> pl.Series:
    codes = {str(code): label for code, label in (field.codes or {}).items()}
    numbered = all(WHOLE_NUMBER.fullmatch(code) for code in codes)
    is_nothing = cells.str.to_lowercase().is_in(BLANK_WORDS) | _missing_codes(field, cells).is_not_null()
    lists = pl.DataFrame({"choice": cells.str.extract_all(r"[^\s,;|]+")}).with_row_index()
    choices = lists.filter(~is_nothing | cells.is_in(list(codes))).explode("choice").drop_nulls()
    choice = choices["choice"]
    known = (
        numbers.read_integers(choice).cast(pl.String)
        if numbered
        else _looked_up(choice, [(c, c) for c in codes])
    )
    joined = (
        choices.select("index", choice=_first(known, choice))
        .unique()
        .sort(pl.col("choice").cast(pl.Int64, strict=False), "choice", nulls_last=True)
        .group_by("index")
        .agg(joined=pl.col("choice").str.join(" "))
    )
    return lists.join(joined, on="index", how="left", maintain_order="left")["joined"]


def _has_calendar_codes(field: Field) -> bool:
    """Whether a missing code may itself be a date or time, such as 1900-01-01, with many spellings."""
    return field.kind in _CALENDAR and any(re.search(r"\d\D+\d|\d{4}", code) for code in field.missing)


def _read_number(field: Field, cells: pl.Series) -> pl.Series:
    return numbers.read_decimals(cells)


def _read_missing(read: Reader, field: Field) -> pl.Series:
    return _read_few(read, _Alike(field.reading, field), tuple(field.missing))


def _equal_codes(field: Field, cells: pl.Series, read: Reader) -> pl.Series:
    known = pl.DataFrame({"value": _read_missing(read, field), "code": list(field.missing)}).drop_nulls()
    known = known.unique("value", keep="first")
    return read(field, cells).replace_strict(
        known["value"], known["code"], default=None, return_dtype=pl.String
    )


def _missing_codes(field: Field, cells: pl.Series) -> pl.Series:
    """The missing code that each cell gives, as itself, as an equal number, date or time, or by its label."""
    readers = [_read_number, *([_read] if _has_calendar_codes(field) else [])] if field.missing else []
    codes, labels = (cells.str.extract(_MARKED, part).fill_null(cells) for part in (1, 2))
    return _first(
        _looked_up(codes, [(code, code) for code in field.missing]),
        *(_equal_codes(field, codes, read) for read in readers),
        _looked_up(labels, [(label, code) for code, label in field.missing.items()]),
        cells.str.extract(_MARKED, 0),
        cells.str.to_lowercase().str.extract(EXTENDED_MISSING, 0),
    )


def missing_label(field: Field | None, code: pl.Expr) -> pl.Expr:
    """What a missing code means: by the study file, or else by the file that it came from."""
    marked = code.str.extract_groups(_MARKED).struct
    bare = pl.coalesce(marked[0], code)
    declared = field.missing if field else {}
    return pl.coalesce(bare.replace_strict(declared, default=None, return_dtype=pl.String), marked[1], bare)
