"""A study's forms and datasets as frames, each built once in an operation."""

from collections.abc import Iterable, Iterator
from functools import cache

import polars as pl

from ..audit.digests import frame_digest
from ..audit.store import Store
from ..derivations.datasets import Built, build
from ..derivations.flow import flow
from ..schemas.blueprint import Blueprint
from ..schemas.errors import Refusal, counted, suggest
from .flagged import Flagged, with_flagged, without_flagged
from .records import cell_notes, in_key_order, rebuild, verified
from .workspace import Workspace


class Tables:
    """With `as_of`, everything is rebuilt from the trail as it stood at that event, unless `is_stored`
    vouches for the stored records. `flagged` overrides what each dataset says about flagged values."""

    def __init__(
        self,
        store: Store,
        blueprint: Blueprint,
        as_of: int | None = None,
        flagged: Flagged | None = None,
        *,
        is_stored: bool = False,
    ) -> None:
        self.store = store
        self.blueprint = blueprint
        self.as_of = as_of
        self.flagged = flagged
        self._is_stored = is_stored
        self._views: dict[Flagged, Tables] = {}
        self._stored: dict[str, tuple[pl.DataFrame, pl.DataFrame | None]] = {}  # shared with the views
        self._records: dict[str, pl.DataFrame] = {}
        self._notes: dict[str, pl.DataFrame] = {}
        self._ordered: set[str] = set()
        self._built: dict[str, Built] = {}

    @property
    def remark(self) -> str:
        """For the end of an event's summary."""
        return f" (flagged: {self.flagged})" if self.flagged else ""

    def behind(self, name: str) -> "Tables":
        """The tables that a dataset is built from. Its `flagged` holds for everything upstream of it."""
        recipe = self.blueprint.recipes.get(name)
        flagged = recipe.dataset.flagged if recipe else None
        if self.flagged or flagged is None:
            return self
        if flagged not in self._views:
            self._views[flagged] = Tables(
                self.store, self.blueprint, self.as_of, flagged, is_stored=self._is_stored
            )
            self._views[flagged]._stored = self._stored
        return self._views[flagged]

    def frame(self, name: str) -> pl.DataFrame:
        """A form's verified records or a dataset's rows, with KEY, in key order."""
        self.blueprint.source(name)
        if name in self.blueprint.recipes:
            return self.built(name).result
        if name not in self._ordered:
            self._records[name] = in_key_order(self.blueprint.form(name), self.records(name))
            self._ordered.add(name)
            if self.flagged not in ("with", "without"):  # so that one copy is kept, not two
                self._stored[name] = self._records[name], self._stored[name][1]
        return self._records[name]

    def records(self, name: str) -> pl.DataFrame:
        """A form's verified records, in no fixed order."""
        if name not in self._records:
            form = self.blueprint.form(name)
            if name not in self._stored:
                if self.as_of and not self._is_stored:
                    rebuilt = rebuild(self.store, form, self.as_of)
                    self._stored[name] = rebuilt.verified, rebuilt.cell_notes
                else:
                    self._stored[name] = verified(self.store, form), None
            records, notes = self._stored[name]
            if self.flagged in ("with", "without"):
                change = with_flagged if self.flagged == "with" else without_flagged
                notes = cell_notes(self.store, form) if notes is None else notes
                records, notes = change(self.blueprint.forms[name], records, notes)
            self._records[name] = records
            if notes is not None:
                self._notes[name] = notes
        return self._records[name]

    def notes(self, name: str) -> pl.DataFrame:
        """A form's cell notes."""
        if self.as_of or self.flagged:
            self.records(name)
        if name not in self._notes:
            self._notes[name] = cell_notes(self.store, self.blueprint.form(name))
        return self._notes[name]

    def built(self, name: str) -> Built:
        if (view := self.behind(name)) is not self:
            return view.built(name)
        if name not in self._built:
            recipe = self.blueprint.recipes[name]
            self._built[name] = build(
                recipe, {part.source: self.frame(part.source) for part in recipe.inputs}
            )
        return self._built[name]


def flow_table(tables: Tables, dataset: str | None) -> pl.DataFrame:
    """The flow of every dataset, or of one and of those that it starts from."""
    blueprint = tables.blueprint
    names = list(blueprint.recipes) if dataset is None else [dataset]
    if not names or names[0] not in blueprint.recipes:
        raise Refusal(
            f"The study has no dataset{f' {dataset}' if dataset else ''}.",
            suggest(dataset or "", blueprint.recipes),
        )
    flows = [flow(blueprint.recipes[name], tables.built(name)) for name in names]
    while dataset and (origin := blueprint.recipes[dataset].dataset.origin) in blueprint.recipes:
        tables, dataset = tables.behind(dataset), origin
        flows.insert(0, flow(blueprint.recipes[origin], tables.built(origin)))
    return pl.concat(flows)


def record_derivations(work: Workspace, tables: Tables, names: Iterable[str]) -> None:
    """An event for each dataset behind these, with the digests of what went in and came out."""
    order = work.blueprint.behind(names := list(names))
    steps = dict.fromkeys(step for name in names for step in _derivations(tables, name))
    digest = cache(lambda view, name: frame_digest(view.frame(name)))
    for view, name in sorted(steps, key=lambda step: order.index(step[1])):
        sources = list(dict.fromkeys(part.source for part in work.blueprint.recipes[name].inputs))
        rows = counted(view.frame(name).height, "row")
        with work.event("derive", name) as event:
            event.detail = {
                "inputs": {source: digest(view.behind(source), source) for source in sources},
                "output": digest(view, name),
                "summary": f"{rows} from {', '.join(sources)}{view.remark}",
            }


def _derivations(tables: Tables, name: str) -> Iterator[tuple[Tables, str]]:
    if recipe := tables.blueprint.recipes.get(name):
        view = tables.behind(name)
        for part in recipe.inputs:
            yield from _derivations(view, part.source)
        yield view, name
