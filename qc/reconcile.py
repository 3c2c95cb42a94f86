"""Works out verified records from entries, resolutions, corrections and reviews. It writes nothing."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from ..audit.tables import REBUILT, quoted
from ..schemas.forms import Form
from ..schemas.keys import KEY
from ..schemas.parallel import each_column
from ..schemas.values import read_values
from ..schemas.variables import LOADED_ON
from .cells import differing_cells, overwritten, picked, same, with_standard
from .entries import ROW, Entries, among_rows, in_order_of, key_part, repeated

CONTESTED = "source changed"  # a cell note: the source has moved away from under a correction
REVIEWED = "set missing on review"  # a cell note, whose text is the original


@dataclass(frozen=True)
class Reconciled:
    verified: pl.DataFrame
    differences: pl.DataFrame
    cell_notes: pl.DataFrame


@dataclass(frozen=True)
class Agreed:
    """Records whose entries agree or are resolved, before any correction."""

    records: pl.DataFrame  # key, row, other_row, first_event and the key's parts
    text: pl.DataFrame  # their cells, in the same order
    differences: pl.DataFrame

    def located(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The lines whose `key` is here, with its position as `index`."""
        return cells.join(self.records.select("key").with_row_index(), on="key")


def complete_records(entries: Entries, keys: pl.Series | None = None) -> pl.DataFrame:
    """The keys that have exactly one row in each entry, with those rows."""
    rows = entries.live.drop_nulls("key")
    if keys is not None:
        rows = rows.filter(pl.col("key").is_in(keys.implode()))

    def alone(entry: int) -> pl.DataFrame:
        typed = rows.filter(entry=entry)
        return typed.filter(~repeated(typed["key"]))

    first = alone(1)
    if not entries.form.is_double:
        return first.with_columns(other_row=pl.lit(None, pl.Int64))
    return first.join(alone(2).select("key", other_row="row", other_event="event"), on="key")


def agree(entries: Entries, keys: pl.Series | None = None) -> Agreed:
    form = entries.form
    records = complete_records(entries, keys)
    differences = _differences(entries, records)
    records = records.join(differences.filter("is_open"), on="key", how="anti")
    text = entries.cells(records, (field for field in form.fields.values() if field.name not in form.key))
    records = text.select(row=ROW).join(records, on="row", how="left", maintain_order="left")
    text = text.with_columns(records[key_part(name)].alias(name) for name in form.key)
    agreed = Agreed(records, text, differences)
    return Agreed(records, overwritten(text, agreed.located(differences), "settled_as"), differences)


def reconcile(entries: Entries, load_dates: dict[int, date], keys: pl.Series | None = None) -> Reconciled:
    """For these keys, or for all."""
    form = entries.form
    agreed = agree(entries, keys)
    text, contested = corrected(entries, agreed)
    key = agreed.records["key"]
    readings = each_column(
        lambda field: read_values(field, text[field.name]), form.fields.values(), text.height
    )
    columns = [key.alias(KEY), *(reading.values for reading in readings)]
    gaps = pl.concat(reading.gaps for reading in readings)
    fields = pl.Series(list(form.fields)).gather(
        np.repeat(np.arange(len(readings)), [reading.gaps.height for reading in readings])
    )
    notes = [contested, gaps.select(key=key.gather(gaps["index"]), field=fields, kind="kind", text="text")]
    loaded_on = agreed.records["first_event"].replace_strict(load_dates, default=None, return_dtype=pl.Date)
    return Reconciled(
        pl.DataFrame([*columns, loaded_on.cast(pl.Date).alias(LOADED_ON)]),
        _as_table(form, agreed.differences, "differences"),
        _as_table(form, pl.concat(notes), "cell_notes"),
    )


def corrected(entries: Entries, agreed: Agreed) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The text after corrections and reviews, with a cell note wherever a review has emptied a cell or the
    source has moved to a third value."""
    form = entries.form
    if agreed.records.is_empty() or entries.changes("correction", "resolution", "review").is_empty():
        return agreed.text, pl.DataFrame(schema=dict.fromkeys(("key", "field", "kind", "text"), pl.String))
    corrections = agreed.located(_standing(entries, "correction"))
    corrections = with_standard(
        form.fields, picked(agreed.text, corrections, "source"), "source", "first", "new"
    )
    moved = corrections.filter(~same("source", "first"), ~same("source", "new"))
    # A checker read the paper; if an edit makes both entries agree on what they rejected, that is no
    # agreement.
    resolutions = agreed.located(_standing(entries, "resolution"))
    resolutions = resolutions.join(corrections, on=["key", "field"], how="anti")
    resolutions = with_standard(
        form.fields, picked(agreed.text, resolutions, "source"), "source", "first", "second", "new"
    )
    overruled = resolutions.filter(~same("source", "new"), same("source", "first") | same("source", "second"))
    notes = [lines.select("key", "field", kind=pl.lit(CONTESTED), text="new") for lines in (moved, overruled)]
    text = overwritten(agreed.text, corrections.filter(same("source", "first")), "new")
    reviews = agreed.located(_standing_reviews(entries))
    if reviews.height:
        reviews = with_standard(form.fields, picked(text, reviews, "current"), "current", "old")
        reviews = reviews.filter(same("current", "old"))
        notes.append(reviews.select("key", "field", kind=pl.lit(REVIEWED), text="standard_old"))
        text = overwritten(text, reviews, "new")
    return text, pl.concat(notes)


def _as_table(form: Form, lines: pl.DataFrame, table: str) -> pl.DataFrame:
    return lines.with_columns(form=pl.lit(form.name)).select(list(REBUILT[table]))


def _standing(entries: Entries, kind: str) -> pl.DataFrame:
    """The latest change to each cell."""
    latest = _by_present_key(entries, kind).unique(["key", "field"], keep="last")
    return latest.select("key", "field", "first", "second", "new")


def _standing_reviews(entries: Entries) -> pl.DataFrame:
    """A review is of one value. It lapses for good at a correction, or once the cell has held another."""
    reviews = _by_present_key(entries, "review").unique(["key", "field"], keep="last")
    if reviews.height:
        later = (
            _by_present_key(entries, "correction", "resolution", "source edit")
            .join(reviews.select("key", "field", judged="old", since="event"), on=["key", "field"])
            .filter(pl.col("event") > pl.col("since"))
        )
        later = with_standard(entries.form.fields, later, "new", "judged")
        moved = later.filter((pl.col("kind") == "correction") | ~same("new", "judged"))
        reviews = reviews.join(moved, on=["key", "field"], how="anti")
    return reviews.select("key", "field", "old", "new")


def _by_present_key(entries: Entries, *kinds: str) -> pl.DataFrame:
    """A change follows its rows through a re-keying, and lapses when both are void."""
    form = entries.form
    changes = entries.changes(*kinds).filter(
        pl.col("field").is_in([f for f in form.fields if f not in form.key])
    )
    if changes.height:
        keys = entries.live.select("row", "key")
        changes = (
            changes.drop("key")
            .join(keys, on="row", how="left", maintain_order="left")
            .join(keys, left_on="other_row", right_on="row", how="left", maintain_order="left")
            .with_columns(key=pl.coalesce("key", "key_right"))
        )
    return changes


def _differences(entries: Entries, records: pl.DataFrame) -> pl.DataFrame:
    """Each cell in which the two entries disagree, with what a resolution that still fits settled on."""
    form = entries.form
    fields = [field for field in form.compared_fields if field.name in entries.field_columns]
    second = pl.DataFrame(schema={ROW: pl.Int64} | {field.name: pl.String for field in fields})
    if form.is_double and fields and records.height:
        # DuckDB finds the few records whose text differs; only those need their meaning compared.
        differs = " OR ".join(
            f"{entries.cell_sql(f, 'a')} IS DISTINCT FROM {entries.cell_sql(f, 'b')}" for f in fields
        )
        selected = ", ".join(f"{entries.cell_sql(field, 'b')} AS {quoted(field.name)}" for field in fields)
        second = entries.store.read(
            f"SELECT a.row AS {quoted(ROW)}, {selected} FROM pairs "
            f"JOIN {quoted(entries.table)} a ON a.entry = 1 AND a.row = pairs.row AND a.event = pairs.event "
            f"JOIN {quoted(entries.table)} b ON b.entry = 2 AND b.row = other_row AND b.event = other_event "
            f"WHERE {among_rows('a.row', records['row'])} AND {among_rows('b.row', records['other_row'])} "
            f"AND ({differs})",
            pairs=records.select("row", "event", "other_row", "other_event"),
        )
    if second.is_empty():
        return pl.DataFrame(schema=dict(REBUILT["differences"])).drop("form")
    records = second.select(row=ROW).join(records, on="row", how="left", maintain_order="left")
    first = in_order_of(entries.cells(records, fields), records["row"])
    found = differing_cells({field.name: field for field in fields}, first, second)
    found = found.select("field", "first", "second", key=records["key"].gather(found["index"]))
    resolved = found.join(_standing(entries, "resolution"), on=["key", "field"], suffix="_then")
    resolved = with_standard(form.fields, resolved, "first", "second", "first_then", "second_then")
    settled = resolved.filter(same("first", "first_then"), same("second", "second_then"))
    return found.join(
        settled.select("key", "field", settled_as="new", is_open=False), on=["key", "field"], how="left"
    ).with_columns(pl.col("is_open").fill_null(True))
