"""A dataset as it is handed over: its rows, and what is known of each variable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import polars as pl

from ..audit.digests import column_digests, table_digest
from ..derivations.datasets import written_out
from ..qc.missing import Reasons
from ..qc.tables import Tables
from ..schemas.keys import KEY
from ..schemas.kinds import Kind
from ..schemas.study import Derivation
from ..schemas.variables import Variable

OUTSIDE_TRIAL = "Not randomised"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind  # true or false is held as 1 or 0
    owner: str  # the form or dataset that defines it
    label: str | None = None
    unit: str | None = None
    codes: Mapping[int | str, str] | None = None
    formula: str | None = None  # several lines for a table or bands
    inputs: tuple[str, ...] = ()
    source: str | None = None
    assumed: str | None = None
    note: str | None = None  # what the lock did to it
    is_pseudonym: bool = False
    is_unit: bool = False
    is_arm: bool = False

    def as_pseudonym(self) -> "Column":
        return replace(self, kind=Kind.TEXT, codes=None, note="A pseudonym", is_pseudonym=True)

    def reworded(self, reword: Callable[[str], str]) -> "Column":
        texts = {
            name: getattr(self, name) for name in ("owner", "label", "unit", "formula", "source", "assumed")
        }
        texts = {name: text and reword(text) for name, text in texts.items()}
        return replace(self, **texts, inputs=tuple(map(reword, self.inputs)))


@dataclass(frozen=True)
class LockedTable:
    name: str
    label: str | None
    key: tuple[str, ...]
    frame: pl.DataFrame
    keys: pl.Series  # each row's real key, which is never written out
    columns: Mapping[str, Column]
    withheld: Mapping[str, str] = field(default_factory=dict)  # each with why

    def digest(self, *, with_arms: bool) -> str:
        """The trail keeps the one without. With the arms in it, trying each allocation would show which
        gives the digest."""
        counted = {
            n: digest for n, digest in self._digests.items() if with_arms or not self.columns[n].is_arm
        }
        return table_digest(self.frame.height, counted)

    @cached_property
    def _digests(self) -> dict[str, str]:
        return column_digests(self.frame)

    def with_column(self, column: Column, values: pl.Series) -> "LockedTable":
        frame = self.frame.with_columns(values.alias(column.name))
        return replace(self, frame=frame, columns={**self.columns, column.name: column})

    def without(self, withheld: Mapping[str, str]) -> "LockedTable":
        columns = {name: column for name, column in self.columns.items() if name not in withheld}
        return replace(
            self,
            frame=self.frame.select(list(columns)),
            columns=columns,
            withheld={**self.withheld, **withheld},
        )

    def in_order(self, positions: pl.Series) -> "LockedTable":
        return replace(self, frame=self.frame[positions], keys=self.keys.gather(positions))


def whole_table(tables: Tables, name: str) -> LockedTable:
    """With every variable, and its real values."""
    source, file = tables.blueprint.source(name), tables.blueprint.file
    rows = tables.frame(name)
    frame = written_out(rows, source.variables)
    columns = {column: column_of(source.variables[column]) for column in frame.columns}
    label = (file.forms.get(name) or file.datasets[name]).label
    return LockedTable(name, label, source.key, frame, rows[KEY], columns)


def missing_reasons(
    reasons: Reasons, table: LockedTable, reword: Callable[[str], str] = str
) -> dict[str, pl.Series]:
    """For each variable with missing values: why, row by row. Null where there is a value."""
    found, reword, order = {}, cache(reword), reasons.order_of(table.name, table.keys)
    for name, column in table.columns.items():
        if not table.frame[name].has_nulls():
            continue
        if column.is_arm:
            found[name] = table.frame.select(
                pl.when(pl.col(name).is_null()).then(pl.lit(OUTSIDE_TRIAL))
            ).to_series()
        else:
            why = reasons.by_row(table.name, name).gather(order)
            changed = {
                text: new for text in reasons.counts(table.name, name) if (new := reword(text)) != text
            }
            found[name] = why.replace(changed) if changed else why
    return found


def column_of(variable: Variable) -> Column:
    given, formula = variable.definition, None
    if isinstance(given, Derivation):
        lines = [
            given.value,
            given.table or "",
            *(f"{band}: {result}" for band, result in given.bands.items()),
        ]
        lines += [f"{heading} = {text}" for heading, text in given.inputs.items()]
        formula = "\n".join(line.strip() for line in lines if line)
    codes = variable.codes or ({0: "No", 1: "Yes"} if variable.kind is Kind.BOOLEAN else None)
    return Column(
        variable.name,
        variable.kind,
        variable.owner,
        given.label,
        given.unit,
        codes,
        formula,
        variable.inputs,
        given.source,
        given.assumed,
    )
