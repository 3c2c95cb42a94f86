"""Why each missing value of a form or dataset is missing."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from ..derivations.datasets import source_key
from ..schemas.keys import KEY
from ..schemas.recipes import Input, Recipe
from ..schemas.values import MISSING_CODE, UNREADABLE, missing_label
from .flagged import LEFT_OUT
from .reconcile import REVIEWED
from .tables import Tables

BLANK, NOT_ASKED, NOT_READABLE = "Blank", "Not asked", "Unreadable"
NO_RECORD, INPUT_MISSING, NOT_APPLICABLE = "No matching record", "An input is missing", "Not applicable"
ON_REVIEW, FLAGGED = "Set missing on review", "Flagged and left out"
_NOTED = {UNREADABLE: NOT_READABLE, REVIEWED: ON_REVIEW, LEFT_OUT: FLAGGED}
_TABLE = {
    "dataset": pl.String,
    "variable": pl.String,
    "reason": pl.String,
    "missing": pl.Int64,
    "rows": pl.Int64,
}


class Reasons:
    """A field keeps its reason through joins and plain copies.

    Reasons are worked out as a number for each row, so that following one through a join is a look-up.
    """

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._numbers: dict[str | None, int] = {None: 0}  # None where there is a value
        self._known: dict[tuple[str, str], np.ndarray] = {}
        self._notes: dict[str, dict[tuple[Any, ...], pl.DataFrame]] = {}
        self._sources: dict[tuple[str, str], np.ndarray] = {}
        self._views: dict[Tables, Reasons] = {}

    def of(self, name: str, variable: str) -> pl.DataFrame:
        """KEY and `reason`, for each row of the form or dataset in which the variable is missing."""
        return pl.DataFrame([self._tables.frame(name)[KEY], self.by_row(name, variable)]).drop_nulls("reason")

    def by_row(self, name: str, variable: str) -> pl.Series:
        """In the order of the form's or dataset's rows. Null where there is a value."""
        numbers = self._numbered(name, variable)
        return pl.Series("reason", list(self._numbers), pl.String).gather(numbers)

    def counts(self, name: str, variable: str) -> dict[str, int]:
        """The commonest reason first."""
        counts = np.bincount(self._numbered(name, variable)).tolist()
        found = [(why, n) for why, n in zip(self._numbers, counts, strict=False) if why is not None and n]
        return dict(sorted(found, key=lambda line: (-line[1], line[0])))

    def order_of(self, name: str, keys: pl.Series) -> pl.Series:
        """Where the row with each of these keys is in `by_row`, or null."""
        numbered = self._tables.frame(name).select(KEY).with_row_index()
        return keys.to_frame(KEY).join(numbered, on=KEY, how="left", maintain_order="left")["index"]

    def _number(self, reason: str) -> np.uint32:
        return np.uint32(self._numbers.setdefault(reason, len(self._numbers)))

    def _numbered(self, name: str, variable: str) -> np.ndarray:
        if (view := self._tables.behind(name)) is not self._tables:
            if view not in self._views:
                self._views[view] = Reasons(view)
                self._views[view]._numbers = self._numbers
            return self._views[view]._numbered(name, variable)
        if (name, variable) not in self._known:
            recipe, rows = self._tables.blueprint.recipes.get(name), self._tables.frame(name)
            if not rows[variable].has_nulls():
                return np.zeros(rows.height, np.uint32)
            if recipe is None:
                numbers = self._of_field(name, variable, rows)
            elif recipe.dataset.is_summary:
                numbers = self._number(INPUT_MISSING)
            else:
                numbers = self._of_rows(recipe, variable, rows)
            self._known[name, variable] = np.where(_lacking(rows, variable), numbers, np.uint32(0))
        return self._known[name, variable]

    def _of_field(self, form: str, name: str, records: pl.DataFrame) -> np.ndarray:
        checked = self._tables.blueprint.forms[form]
        numbers = np.full(records.height, self._number(BLANK))
        if name in checked.asked_if:
            skipped = records.select(checked.asked_if[name].expr.not_().fill_null(False)).to_series()
            numbers = np.where(skipped.to_numpy(), self._number(NOT_ASKED), numbers)
        if (notes := self._noted(form).get((name,))) is not None:
            label = missing_label(checked.form.fields.get(name), pl.col("text"))
            noted = pl.when(kind=MISSING_CODE).then(label).otherwise(pl.col("kind").replace(_NOTED))
            for reason, index in notes.group_by(reason=noted).agg("index").drop_nulls().iter_rows():
                numbers[index] = self._number(reason)
        return numbers

    def _noted(self, form: str) -> dict[tuple[Any, ...], pl.DataFrame]:
        """The notes that give a reason, by field, each with the `index` of its record."""
        if form not in self._notes:
            notes = self._tables.notes(form).filter(pl.col("kind").is_in([MISSING_CODE, *_NOTED]))
            placed = notes.join(self._tables.frame(form).select(key=KEY).with_row_index(), on="key")
            self._notes[form] = placed.partition_by("field", as_dict=True)
        return self._notes[form]

    def _of_rows(self, recipe: Recipe, name: str, rows: pl.DataFrame) -> np.ndarray:
        if source := recipe.input_of(name):
            there = np.append(self._numbered(source.source, source.columns[name]), self._number(NO_RECORD))
            return there[self._source_rows(recipe, source, rows)]
        inputs = [used for used in recipe.row_variables[name].inputs if used in recipe.row_variables]
        if len(inputs) == 1 and recipe.is_copy(name):
            return self._of_rows(recipe, inputs[0], rows)
        return np.where(_lacking(rows, *inputs), self._number(INPUT_MISSING), self._number(NOT_APPLICABLE))

    def _source_rows(self, recipe: Recipe, source: Input, rows: pl.DataFrame) -> np.ndarray:
        """The row of the source that each row came from, or one past its last."""
        join = recipe.dataset.name, source.alias
        if join not in self._sources:
            order = self.order_of(source.source, rows[source_key(source.alias)])
            self._sources[join] = order.fill_null(self._tables.frame(source.source).height).to_numpy()
        return self._sources[join]


def _lacking(rows: pl.DataFrame, *names: str) -> np.ndarray:
    """Whether each row lacks any of these."""
    lacks = np.zeros(rows.height, bool)
    for name in names:
        if rows[name].has_nulls():
            lacks |= rows[name].is_null().to_numpy()
    return lacks


def missing_table(tables: Tables, names: Iterable[str]) -> pl.DataFrame:
    """A line for each variable and reason. A variable that is never missing has one line, with no reason."""
    reasons, lines = Reasons(tables), []
    for name in names:
        rows = tables.frame(name).height
        for variable, described in tables.blueprint.source(name).variables.items():
            if not described.implicit:
                counts = reasons.counts(name, variable).items() or [(None, 0)]
                lines += [(name, variable, reason, number, rows) for reason, number in counts]
    table = pl.DataFrame(lines, schema=_TABLE, orient="row")
    return table.with_columns(rate=pl.col("missing") / pl.col("rows").clip(1))
