"""Two locks of a study, aligned by their real keys, with the events behind each difference."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from ...audit.digests import file_digest
from ...audit.store import Store
from ...derivations.datasets import EXCLUDED
from ...qc.missing import Reasons
from ...schemas.blueprint import Blueprint
from ...schemas.errors import Refusal
from ...schemas.keys import KEY
from ..blinding.arms import MASKED
from ..contents import Contents, tables_of_lock
from ..folders import MAKE_FOLDERS, MANIFEST
from ..tables import Column, LockedTable, missing_reasons
from .causes import Causes
from .events import CAUSE, apart_from, at, for_each, merged
from .lines import (
    CELL,
    ROW_ADDED,
    ROW_REMOVED,
    Differences,
    Version,
    between_locks,
    changes,
    line,
    shown_keys,
)
from .locks import Lock
from .telling import told

ARMS_PASSED_OVER = "The arms are not compared: the two locks do not label them alike."


def event_of(store: Store, lock: Lock) -> dict[str, Any] | None:
    """The event that wrote this very folder, if this study made it."""
    digest = file_digest(lock.folder / MANIFEST)
    return next(
        (event for event in store.events(*MAKE_FOLDERS) if event["detail"]["manifest"] == digest), None
    )


class _Side:
    def __init__(self, store: Store, lock: Lock, event: dict[str, Any]) -> None:
        self.lock, self.event = lock, event
        self.tables = tables_of_lock(store, lock.name)
        self.contents = Contents(self.tables, unblinded=event["action"] == "unblind")
        self._reasons = Reasons(self.tables)
        disguise = self.contents.disguise
        self.labelling = lock.arm_mode, lock.arm_mode == MASKED and disguise and disguise.units.epoch

    def table(self, name: str) -> LockedTable:
        table = self.contents.table(name)
        if table.digest(with_arms=False) != self.event["detail"]["datasets"][name]:
            raise Refusal(
                f"The trail does not give the rows of {name} in lock {self.lock.name} again.",
                "Run `fieldlock verify` to see why.",
            )
        # The arms come from the signed file, so that no passphrase is needed.
        if self.lock.arms and self.contents.disguise:
            written, offered = self.lock.frame(name), self.tables.blueprint.source(name).variables
            for unit, arm in self.contents.disguise.units.blinding.units.items():
                holder = next((n for n, variable in offered.items() if variable.own_name == unit), None)
                if holder and arm in written.columns:
                    column = Column(arm, offered[holder].kind, name, inputs=(holder,), is_arm=True)
                    table = table.with_column(column, written[arm])
        return table

    def version(self, table: LockedTable) -> Version:
        units = [name for name, column in table.columns.items() if column.is_unit]
        real = self.tables.frame(table.name).select(KEY, *units)
        real = table.keys.to_frame(KEY).join(real, on=KEY, how="left", maintain_order="left")
        return Version(
            table.frame,
            table.keys,
            shown_keys(table.frame, [name for name in table.key if name in table.columns]),
            missing_reasons(self._reasons, table),
            {name: real[name] for name in units},
        )

    def exclusions(self, name: str) -> pl.DataFrame:
        recipe = self.tables.blueprint.recipes.get(name)
        if recipe is None or recipe.dataset.is_summary:
            return pl.DataFrame(schema={KEY: pl.String, "why": pl.String})
        return self.tables.built(name).rows.select(KEY, why="Excluded: " + pl.col(EXCLUDED))


def diff_in_study(
    store: Store, locks: list[Lock], events: list[dict[str, Any]], names: list[str]
) -> Differences:
    old, new = (_Side(store, lock, event) for lock, event in zip(locks, events, strict=True))
    earlier, later = sorted((old.tables, new.tables), key=lambda tables: tables.as_of or 0)
    causes = Causes(earlier, later)
    notes, found = [], {}
    for name in names:
        if name not in old.lock.datasets or name not in new.lock.datasets:
            change = line("dataset added" if name in new.lock.datasets else "dataset removed")
            edits = causes.interval.edits(f"datasets.{name}", lambda b, name=name: name in b.recipes)
            found[name] = _with_each(change, edits)
            continue
        tables = old.table(name), new.table(name)
        shared = [(c, tables[1].columns[n]) for n, c in tables[0].columns.items() if n in tables[1].columns]
        # To show old beside new would undo the disguise.
        recoded = [a.name for a, b in shared if (a.is_unit, a.is_pseudonym) != (b.is_unit, b.is_pseudonym)]
        arms = [a.name for a, _ in shared if a.is_arm and old.labelling != new.labelling]
        notes += [ARMS_PASSED_OVER] if arms else []
        lines = changes(old.version(tables[0]), new.version(tables[1]), [*recoded, *arms])
        lines = pl.concat([*(line("variable recoded", variable) for variable in recoded), lines])
        for change, side, column in ((ROW_ADDED, old, "old_missing"), (ROW_REMOVED, new, "new_missing")):
            lines = lines.join(side.exclusions(name), on=KEY, how="left", maintain_order="left")
            why = pl.when(change=change).then("why").otherwise(column)
            lines = lines.with_columns(why.alias(column)).drop("why")
        found[name] = pl.concat(
            [_with_each(lines.clear(), merged([])), *_caused(causes, old, new, tables, lines)]
        )
    sides = [old.contents, new.contents]
    return between_locks(old.lock.name, new.lock.name, told(store, sides, found), notes)


def _caused(
    causes: Causes, old: _Side, new: _Side, tables: tuple[LockedTable, LockedTable], lines: pl.DataFrame
) -> Iterator[pl.DataFrame]:
    name, interval = tables[1].name, causes.interval
    for (change, variable), part in lines.group_by("change", "variable", maintain_order=True):
        if change not in (CELL, ROW_ADDED, ROW_REMOVED):
            yield _with_each(part, _of_variable(causes, old, new, tables, str(variable)))
            continue
        column, otherwise = tables[1].columns.get(str(variable)), "study file"
        if column is None:
            found = causes.of_rows(name)
        elif column.is_arm:
            found, otherwise = causes.of_cells(name, column.inputs[0]), "allocate"
        else:
            found = causes.of_cells(name, column.name)
        if (rest := apart_from(part, found)).height:
            found = merged([at(found, part), for_each(rest, interval.events(otherwise))])
        yield part.join(found, on=KEY, how="left").sort("event", "field")


def _of_variable(
    causes: Causes, old: _Side, new: _Side, tables: tuple[LockedTable, LockedTable], name: str
) -> pl.DataFrame:
    """Why a variable is in one lock only, or is disguised in one only."""
    dataset = tables[1].name

    def reading(blueprint: Blueprint) -> object:
        source = blueprint.forms.get(dataset) or blueprint.recipes.get(dataset)
        variable = source and source.variables.get(name)
        return variable and (variable.identifying, variable.pseudonym, variable.implicit)

    if (edits := causes.interval.edits(f"{dataset}.{name}", reading)).height:
        return edits
    if any(name in table.columns and table.columns[name].is_arm for table in tables):
        edits = causes.interval.events("allocate")
    elif old.contents.is_blind != new.contents.is_blind:
        opened = [(s.event["sequence"], None, None) for s in (old, new) if s.event["action"] == "unblind"]
        edits = pl.DataFrame(opened, schema=CAUSE, orient="row")
    return edits if edits.height else causes.interval.edits("blinding", lambda b: b.file.blinding)


def _with_each(lines: pl.DataFrame, causes: pl.DataFrame) -> pl.DataFrame:
    return lines.join(causes.select(*CAUSE) if causes.height else causes.select(*CAUSE).clear(1), how="cross")
