"""The stored verified records: keeping them current, reading them, and holding them against the trail."""

import json
from collections.abc import Iterator
from datetime import date

import polars as pl

from ..audit.store import Event, Store
from ..audit.tables import ENTRIES_PREFIX, REBUILT, VERIFIED_PREFIX, quoted
from ..schemas.blueprint import Blueprint
from ..schemas.forms import Form
from ..schemas.keys import KEY
from ..schemas.variables import form_variables
from .entries import ENTER, FEW, LATEST, Entries
from .reconcile import Reconciled, reconcile

_REBUILT_FROM = ("study_files", "columns", "changes")  # and the entries


def verified_table(form: str) -> str:
    return VERIFIED_PREFIX + form.lower()


def rebuild(store: Store, form: Form, as_of: int = LATEST) -> Reconciled:
    """The form's records from the append-only tables alone."""
    return reconcile(Entries(store, form, as_of), _load_dates(store))


def changed_since(store: Store, sequence: int) -> bool:
    """Whether a later event wrote to a table from which records are rebuilt."""
    later = store.read("SELECT digests FROM audit_log WHERE sequence > ?", [sequence])["digests"]
    written = {table for digests in later for table in json.loads(digests)}
    return any(table in _REBUILT_FROM or table.startswith(ENTRIES_PREFIX) for table in written)


def refresh(entries: Entries, event: Event, keys: pl.Series | None = None) -> None:
    """Brings the stored records with these keys, or all of them, up to date."""
    name = entries.form.name
    if keys is not None and len(keys) > 1000 and 3 * len(keys) > entries.index.height:
        keys = None  # rewriting everything is then the quicker way
    if keys is not None:
        entries = entries.around(keys)
    dates = _load_dates(entries.store, entries.index["first_event"])
    dates[event.sequence] = date.fromisoformat(event.time[:10])
    result = reconcile(entries, dates, keys)
    if keys is None:
        event.drop(verified_table(name))
    event.rewrite(verified_table(name), result.verified, **({} if keys is None else {KEY: keys}))
    matching = {"form": name} if keys is None else {"key": keys, "form": name}
    event.rewrite("differences", result.differences, **matching)
    event.rewrite("cell_notes", result.cell_notes, **matching)


def forget(event: Event, form: str) -> None:
    """Removes what was worked out for a form. Its entries and changes stay."""
    event.drop(verified_table(form))
    for table, columns in REBUILT.items():
        event.rewrite(table, pl.DataFrame(schema=dict(columns)), form=form)


def verified(store: Store, form: Form, keys: pl.Series | None = None) -> pl.DataFrame:
    """Typed values with KEY and loaded_on, in no fixed order."""
    table = quoted(verified_table(form.name))
    if keys is None:
        return store.read(f"FROM {table}")
    if 0 < len(keys) <= FEW:
        marks = ", ".join("?" * len(keys))
        return store.read(f"FROM {table} WHERE {quoted(KEY)} IN ({marks})", keys.to_list())
    return store.read(f"FROM {table} SEMI JOIN wanted USING ({quoted(KEY)})", wanted=keys.to_frame(KEY))


def in_key_order(form: Form, records: pl.DataFrame) -> pl.DataFrame:
    return records.sort([*form.key, KEY], nulls_last=True)


def cell_notes(store: Store, form: Form) -> pl.DataFrame:
    """Cells that hold a missing code or unreadable text, were set missing on review, or whose correction
    the source has left."""
    return store.read("FROM cell_notes WHERE form = ?", [form.name])


def differences(store: Store, form: Form) -> pl.DataFrame:
    """Cells in which the two entries disagree, open or resolved."""
    return store.read("SELECT * EXCLUDE (form) FROM differences WHERE form = ?", [form.name])


def record_problems(store: Store, blueprint: Blueprint) -> Iterator[str]:
    """Each stored table that is not what the entries and changes give."""
    tables = store.tables()
    expected = {verified_table(name) for name in blueprint.forms}
    for table in sorted({table for table in tables if table.startswith(VERIFIED_PREFIX)} ^ expected):
        yield f"Table {table} {'is gone' if table in expected else 'was added from outside'}."
    rebuilt = {table: [pl.DataFrame(schema=dict(columns))] for table, columns in REBUILT.items()}
    for name, form in blueprint.file.forms.items():
        result = rebuild(store, form)
        rebuilt["differences"].append(result.differences)
        rebuilt["cell_notes"].append(result.cell_notes)
        table = verified_table(name)
        if table in tables and not (
            list(tables[table]) == [KEY, *form_variables(form)]
            and verified(store, form).sort(KEY).equals(result.verified.sort(KEY))
        ):
            yield f"Table {table} was altered: it is not what the entries and corrections of {name} give."
    for table, parts in rebuilt.items():
        order = list(REBUILT[table])
        if not store.read(f"FROM {table}").sort(order).equals(pl.concat(parts).sort(order)):
            yield f"Table {table} was altered: it is not what the entries and corrections give."


def _load_dates(store: Store, events: pl.Series | None = None) -> dict[int, date]:
    """The day of each event that brought rows, or of those among these."""
    days = store.read("SELECT sequence, time[:10]::DATE FROM audit_log WHERE action IN ('load', ?)", [ENTER])
    if events is not None:
        days = days.filter(pl.col("sequence").is_in(events.implode()))
    return dict(days.iter_rows())
