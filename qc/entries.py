"""A form's entries as they stand, or stood at an earlier event.

Table entries_FORM holds each typed row as text. `row` numbers it for life; a source edit adds a new version
of the row under a later `event`. Column `cN` holds the cells of the header that table `columns` numbers N,
as typed. `rN` holds what a cell was taken to mean, where only its file could tell (see conventions.py).
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from functools import cached_property

import polars as pl

from ..audit.store import Event, Store
from ..audit.tables import ENTRIES_PREFIX, FIXED, quoted
from ..schemas.forms import Field, Form
from ..schemas.keys import joined_key, key_parts
from ..schemas.values import plain_pattern, standard_text
from .headers import stored_columns

ROW = "#row"
LATEST = 2**62
ENTER = "enter"  # the action of a row typed on the entry page; one from a file has "load"
ENTRY_PAGE = "Data entry"  # stands where a file's name would
FEW = 200  # so many rows or keys are named in the SQL, which lets DuckDB skip the rest of a table
_LARGE = 100_000  # typed rows, from which a search for a few keys is quicker than reading the index
_MOST_CHUNKS = 16
_NO_CHANGES = pl.DataFrame(schema=dict(FIXED["changes"]))
_VERSIONS = {"row": pl.Int64, "event": pl.Int64, "entry": pl.Int64}


def key_part(name: str) -> str:
    """The index's column for one key field."""
    return f"key:{name}"


def reads_meanings(field: Field) -> bool:
    return field.type not in ("text", "code", "multi")


def among_rows(column: str, rows: pl.Series) -> str:
    """SQL that holds for at least these row numbers."""
    return f"{column} IN ({', '.join(map(str, rows.cast(pl.Int64)))})" if 0 < len(rows) <= FEW else "true"


def typing_events(store: Store) -> pl.Series:
    return store.read("SELECT sequence FROM audit_log WHERE action = ?", [ENTER])["sequence"]


class Entries:
    def __init__(self, store: Store, form: Form, as_of: int = LATEST) -> None:
        self.store = store
        self.form = form
        self.as_of = as_of
        self.table = ENTRIES_PREFIX + form.name.lower()
        stored = store.read(
            "SELECT name, number FROM columns WHERE form = ? AND event <= ?", [self.table, as_of]
        )
        self.numbers: dict[str, int] = dict(stored.iter_rows())
        self._columns = stored_columns(form, self.numbers)
        self.field_columns = {field: columns[0] for field, columns in self._columns.items()}
        self._physical = store.tables().get(self.table, {})

    def cell_sql(self, field: Field, alias: str = "e") -> str:
        """SQL for the text from which a field's value is read."""
        if field.name not in self.field_columns:
            return "NULL::VARCHAR"
        cells = []
        for number in map(self.numbers.get, self._columns[field.name]):
            if f"r{number}" in self._physical and reads_meanings(field):
                cells.append(f"{alias}.r{number}")
            cells.append(f"{alias}.c{number}")
        return cells[0] if len(cells) == 1 else f"coalesce({', '.join(cells)})"

    def changes(self, *kinds: str) -> pl.DataFrame:
        # Most forms have no change of most kinds, and one query tells that for all of them.
        made = self.store.read("SELECT DISTINCT lower(form), kind FROM changes").iter_rows()
        if not any(kind in kinds and form == self.form.name.lower() for form, kind in made):
            return _NO_CHANGES.clone()
        return self.store.read(
            "FROM changes WHERE lower(form) = lower(?) AND event <= ? AND list_contains(?, kind) "
            "ORDER BY event, position",
            [self.form.name, self.as_of, list(kinds)],
        )

    @cached_property
    def index(self) -> pl.DataFrame:
        """A line for each typed row: row, event (of its current version), first_event, entry, key, typed_key
        (before any re-keying), void, and the key's parts."""
        changes = self.changes("rekey", "void", "reinstate")
        # Changes are only ever added, so their number tells whether the index still holds.
        return self._recall(changes.height, lambda: self._changed(self._as_typed(), changes))

    def append_one(self, event: Event, version: pl.DataFrame, parts: Mapping[str, str]) -> "Entries":
        """Stores a new row whose key has these standard parts, and gives the entries as they then stand.
        Their index is this one with a line more, which is far quicker than reading it again."""
        line = version.select(
            *("row", "entry"),
            *(pl.lit(text).alias(key_part(name)) for name, text in parts.items()),
            event=pl.lit(event.sequence, pl.Int64),
            first_event=pl.lit(event.sequence, pl.Int64),
            void=False,
        ).with_columns(typed_key=self._key, key=self._key)
        known = {None: self._as_typed(), self.changes("rekey", "void", "reinstate").height: self.index}
        event.append(self.table, version)
        after = Entries(self.store, self.form)
        for changes, rows in known.items():
            longer = pl.concat([rows, line.select(rows.columns)], rechunk=rows.n_chunks() > _MOST_CHUNKS)
            after._recall(changes, longer.clone)
        return after

    def around(self, keys: pl.Series) -> "Entries":
        """Only the rows that bear on these records, so that working on a few costs little in a large form."""
        is_own = pl.col("key").is_in(keys.implode())
        candidates = self._candidates(keys)
        own = self._index_of(candidates).filter(is_own)["row"]
        # A change to a pair of rows follows the first of them, which may since have got another key.
        shared = self.changes("resolution", "correction", "review", "source edit").filter(
            pl.col("other_row").is_in(own.implode())
        )
        rows = pl.concat([own, shared["row"].drop_nulls()]).unique().sort()
        few = copy(self)
        index = self._index_of(None if candidates is None else rows)
        few.index = index.filter(pl.col("row").is_in(rows.implode()))
        few.live = few.index.filter(~pl.col("void"))
        return few

    def _candidates(self, keys: pl.Series) -> pl.Series | None:
        """Rows among which are all that have these keys. None where the whole index is the better way."""
        field = self.form.key_fields[0]
        plain = plain_pattern(field)
        is_read = "index" in vars(self) or self._memory_key(None) in self.store.memory
        if is_read or plain is None or not self.numbers or not 0 < len(keys) <= FEW:
            return None
        table, cell = quoted(self.table), self.cell_sql(field)
        if self.store.read(f"SELECT count(*) FROM {table}").item() < _LARGE:
            return None
        parts = keys if len(self.form.key) == 1 else key_parts(self.form, keys)[field.name]
        texts = [*parts.unique().sort(), *field.missing]
        typed = self.store.read(
            f"SELECT row FROM {table} e WHERE {cell} IN ({', '.join('?' * len(texts))}) "
            f"OR NOT regexp_full_match({cell}, ?) LIMIT {_LARGE}",
            [*texts, plain],
        )["row"]
        if len(typed) >= _LARGE:
            return None
        return pl.concat([typed, self.changes("rekey")["row"]]).unique().sort()

    def _index_of(self, rows: pl.Series | None) -> pl.DataFrame:
        if rows is None:
            return self.index
        return self._changed(self._read_index(rows), self.changes("rekey", "void", "reinstate"))

    @property
    def _key(self) -> pl.Expr:
        return joined_key([pl.col(key_part(name)) for name in self.form.key])

    def _memory_key(self, changes: int | None) -> Hashable:
        key_cells = ((f.name, f.reading, self.cell_sql(f)) for f in self.form.key_fields)
        return (self.table, self.as_of, changes, *key_cells)

    def _recall(self, changes: int | None, read: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        return self.store.memory.recall(self._memory_key(changes), [self.table, "columns"], read)

    def _as_typed(self) -> pl.DataFrame:
        return self._recall(None, self._read_index)

    def _read_index(self, only: pl.Series | None = None) -> pl.DataFrame:
        form = self.form
        parts = [key_part(name) for name in form.key]
        if self.numbers and (only is None or len(only)):
            cells = ", ".join(f"{self.cell_sql(f)} AS {quoted(key_part(f.name))}" for f in form.key_fields)
            sql = f"SELECT row, event, entry, {cells} FROM {quoted(self.table)} e WHERE event <= ?"
            if only is None:
                rows = self.store.read(sql, [self.as_of])
            else:
                rows = self.store.read(f"{sql} AND {among_rows('row', only)}", [self.as_of])
                rows = rows.filter(pl.col("row").is_in(only.implode()))
        else:
            rows = pl.DataFrame(schema=_VERSIONS | dict.fromkeys(parts, pl.String))
        if only is not None or rows.height > (rows["row"].max() or 0):  # type: ignore[operator]
            rows = rows.with_columns(first_event=pl.col("event").min().over("row"))
            rows = rows.filter(pl.col("event") == pl.col("event").max().over("row"))
        else:
            rows = rows.with_columns(first_event="event")
        return rows.with_columns(
            standard_text(f, rows[key_part(f.name)]).alias(key_part(f.name)) for f in form.key_fields
        ).with_columns(typed_key=self._key)

    def _changed(self, rows: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
        for field in self.form.key_fields:
            rows = _rekeyed(rows, field, changes.filter(kind="rekey", field=field.name))
        voided = changes.filter(pl.col("kind") != "rekey").unique("row", keep="last").filter(kind="void")
        return rows.with_columns(key=self._key, void=pl.col("row").is_in(voided["row"].implode()))

    @cached_property
    def live(self) -> pl.DataFrame:
        return self.index.filter(~pl.col("void")) if self.index["void"].any() else self.index

    @property
    def singles(self) -> pl.DataFrame:
        """Rows of a double-entered form whose key is not in the other entry."""
        rows = self.live.drop_nulls("key")
        if not self.form.is_double:
            return rows.clear()
        first, second = (rows.filter(entry=entry) for entry in (1, 2))
        return pl.concat([first.join(second, on="key", how="anti"), second.join(first, on="key", how="anti")])

    @property
    def unidentified(self) -> pl.DataFrame:
        """Rows with no key, or with one that another row of their entry has."""
        entries = self.live.partition_by("entry") or [self.live]
        return pl.concat(rows.filter(pl.col("key").is_null() | repeated(rows["key"])) for rows in entries)

    def origins(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Where these rows were typed: row, entry, key, file and line."""
        files = {load["sequence"]: load["detail"]["file"] for load in self.store.events("load")}
        lines = self.select(rows, {"line": "e.line"}).select(row=ROW, line=pl.col("line").cast(pl.Int64))
        typed = pl.when(pl.col("event").is_in(typing_events(self.store).implode())).then(pl.lit(ENTRY_PAGE))
        file = pl.col("event").replace_strict(files, default=typed, return_dtype=pl.String)
        return rows.select("row", "entry", "key", file=file).join(lines, on="row").sort("key", "row")

    def select(self, rows: pl.DataFrame, columns: Mapping[str, str]) -> pl.DataFrame:
        """SQL expressions over the given versions (`row`, `event`), with ROW, in no fixed order."""
        if rows.is_empty():
            return pl.DataFrame(schema={ROW: pl.Int64} | dict.fromkeys(columns, pl.String))
        selected = "".join(f", {sql} AS {quoted(name)}" for name, sql in columns.items())
        return self.store.read(
            f"SELECT e.row AS {quoted(ROW)}{selected} FROM {quoted(self.table)} "
            f"e SEMI JOIN wanted USING (row, event) WHERE {among_rows('e.row', rows['row'])}",
            wanted=rows.select("row", "event"),
        )

    def cells(self, rows: pl.DataFrame, fields: Iterable[Field]) -> pl.DataFrame:
        return self.select(rows, {field.name: self.cell_sql(field) for field in fields})

    def stored_cells(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Every stored column of these rows, declared or not."""
        return self.select(rows, {name: f"e.{name}" for name in self._physical if name[1:].isdigit()})


def _rekeyed(rows: pl.DataFrame, field: Field, rekeys: pl.DataFrame) -> pl.DataFrame:
    """A re-keying stands while the source still holds the key that it replaced."""
    if rekeys.is_empty():
        return rows
    part = key_part(field.name)
    latest = rekeys.unique("row", keep="last")
    latest = latest.select(
        "row", was=standard_text(field, latest["first"]), now=standard_text(field, latest["new"])
    )
    stands = pl.col("now").is_not_null() & pl.col("was").eq_missing(pl.col(part))
    return (
        rows.join(latest, on="row", how="left")
        .with_columns(pl.when(stands).then("now").otherwise(part).alias(part))
        .drop("was", "now")
    )


def repeated(keys: pl.Series) -> pl.Series:
    """As `is_duplicated`. Distinct hashes prove distinct keys, and are several times quicker to count."""
    if keys.hash().n_unique() == len(keys):
        return pl.repeat(False, len(keys), eager=True)
    return keys.is_duplicated()


def in_order_of(cells: pl.DataFrame, rows: pl.Series) -> pl.DataFrame:
    """The cells of these rows, in their order."""
    return rows.to_frame(ROW).join(cells, on=ROW, how="left", maintain_order="left")
