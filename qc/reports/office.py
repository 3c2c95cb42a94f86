"""Gathers what only the data manager's page says: files, double entry, missing data and locks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from ...schemas.errors import Refusal
from ...schemas.forms import Form
from ..comparing import clerks_of, errors_by_clerk
from ..discretion import discreet, discreet_text, withheld
from ..entries import Entries
from ..missing import NOT_APPLICABLE, NOT_ASKED, Reasons
from ..reconcile import complete_records
from ..records import differences
from ..status import FormStatus, form_status
from ..tables import Tables
from ..workspace import Workspace
from .outcomes import FileOutcome

_REMEDIES = {
    "differences": "fieldlock compare {}",
    "single_entries": "fieldlock compare {}",
    "repeated_keys": "fieldlock rekey",
    "without_key": "fieldlock rekey",
}


@dataclass(frozen=True)
class DoubleEntry:
    status: FormStatus
    difference_rate: float | None  # per cell compared
    by_clerk: pl.DataFrame

    @property
    def names_clerks(self) -> bool:
        return not self.by_clerk.is_empty()


@dataclass(frozen=True)
class Missing:
    source: str
    variable: str
    missing: int
    asked: int
    reasons: list[tuple[str, int]]


@dataclass(frozen=True)
class Obstacle:
    source: str
    kind: str
    count: int
    command: str


@dataclass(frozen=True)
class Office:
    files: list[FileOutcome]  # refused ones first
    double_entry: list[DoubleEntry]
    ageing: list[tuple[int, int | None, int]]  # from and to, in days, and the open queries of that age
    missing: list[Missing]  # the worst first
    obstacles: list[Obstacle]
    unbuilt: dict[str, str]  # each dataset that cannot be built, and why
    events: int
    head: str


def office(work: Workspace, tables: Tables, files: Sequence[FileOutcome], queries: pl.DataFrame) -> Office:
    blueprint = work.blueprint
    forms = [(form, form_status(work, form)) for form in blueprint.file.forms.values()]
    unbuilt = {}
    for name in blueprint.recipes:
        try:
            tables.frame(name)
        except Refusal as refusal:
            unbuilt[name] = discreet_text(str(refusal), tables)
    sources = [name for name in (*blueprint.forms, *blueprint.recipes) if name not in unbuilt]
    told = [replace(file, told=discreet_text(file.told, tables)) for file in files]
    events, head, _ = work.store.head()
    return Office(
        files=sorted(told, key=lambda file: ("refused", "loaded", "already loaded").index(file.outcome)),
        double_entry=[_double_entry(tables, form, status) for form, status in forms if form.is_double],
        ageing=_ageing(queries["age"], blueprint.file.reports.overdue_days),
        missing=sorted(_missing(tables, sources), key=lambda line: -line.missing / line.asked),
        obstacles=list(obstacles([status for _, status in forms], queries)),
        unbuilt=unbuilt,
        events=events,
        head=head,
    )


def _double_entry(tables: Tables, form: Form, status: FormStatus) -> DoubleEntry:
    entries = Entries(tables.store, form)
    records, found = complete_records(entries), differences(tables.store, form)
    cells = records.height * len(form.compared_fields)
    by_clerk = errors_by_clerk(form, clerks_of(entries, records), found).with_columns(form=pl.lit(form.name))
    return DoubleEntry(status, found.height / cells if cells else None, discreet(by_clerk, tables))


def _ageing(ages: pl.Series, overdue_days: int) -> list[tuple[int, int | None, int]]:
    ends = sorted({1, overdue_days, 2 * overdue_days, 4 * overdue_days})
    bands = zip([0, *(end + 1 for end in ends)], [*ends, None], strict=True)
    return [
        (low, high, int((ages.is_between(low, high) if high else ages >= low).sum())) for low, high in bands
    ]


def _missing(tables: Tables, sources: list[str]) -> Iterator[Missing]:
    """Each variable once, under the form or dataset that defines it."""
    reasons, blind = Reasons(tables), withheld(tables.blueprint).blind
    for source in sources:
        rows = tables.frame(source)
        for name, variable in tables.blueprint.source(source).variables.items():
            if variable.owner == source and (source, name) not in blind and rows[name].has_nulls():
                counts = reasons.counts(source, name)
                asked = rows.height - counts.pop(NOT_ASKED, 0) - counts.pop(NOT_APPLICABLE, 0)
                if counts:
                    yield Missing(source, name, sum(counts.values()), asked, list(counts.items()))


def obstacles(forms: list[FormStatus], queries: pl.DataFrame) -> Iterator[Obstacle]:
    for form in forms:
        for kind, command in _REMEDIES.items():
            if count := getattr(form, kind):
                yield Obstacle(form.form, kind, count, command.format(form.form))
    for source, count in queries.filter(severity="error").group_by("form").len().sort("form").iter_rows():
        yield Obstacle(source, "errors", count, "fieldlock queries")
