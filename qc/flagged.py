"""A form's records with their flagged values put back, or left out."""

from typing import Literal

import polars as pl

from ..schemas.form_checks import CheckedForm
from ..schemas.keys import KEY
from ..schemas.pandera_schemas import failures, limits_schema
from ..schemas.values import read_values, spell
from .reconcile import REVIEWED

Flagged = Literal["reviewed", "with", "without"]
FLAGS = ("plausible", "range")  # the rules that flag a value; one outside `range` raises no `plausible`
RESTORED, LEFT_OUT = "restored", "left out"  # cell notes, each with the value as its text
Noted = tuple[pl.DataFrame, pl.DataFrame]  # records, and their cell notes


def with_flagged(checked: CheckedForm, records: pl.DataFrame, notes: pl.DataFrame) -> Noted:
    """With the originals of the values that were set missing on review."""
    for (name,), cells in notes.filter(kind=REVIEWED).partition_by("field", as_dict=True).items():
        field = checked.form.fields[str(name)]
        cells = cells.join(records.select(key=KEY).with_row_index(), on="key").sort("index")
        originals = read_values(field, cells["text"]).values
        records = records.with_columns(records[field.name].clone().scatter(cells["index"], originals))
    return records, notes.with_columns(pl.col("kind").replace(REVIEWED, RESTORED))


def without_flagged(checked: CheckedForm, records: pl.DataFrame, notes: pl.DataFrame) -> Noted:
    """It goes by the limits and not by the queries, so it does not depend on when `validate` last ran."""
    form, noted = checked.form, [notes]
    for name, _, positions in list(failures(limits_schema(checked), records)):
        if name and name not in form.key:
            cells = pl.DataFrame({"key": records[KEY], "text": records[name]})[positions]
            noted.append(
                cells.with_columns(
                    text=spell(cells["text"]),
                    form=pl.lit(form.name),
                    field=pl.lit(name),
                    kind=pl.lit(LEFT_OUT),
                )
            )
            records = records.with_columns(records[name].clone().scatter(positions, None))
    return records, pl.concat(noted, how="diagonal")
