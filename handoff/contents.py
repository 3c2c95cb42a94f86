"""The rows that a lock holds: no identifying variable, pseudonyms, and any disguise for blinding."""

from collections.abc import Iterable
from dataclasses import replace

from ..audit.store import Store
from ..qc.records import changed_since
from ..qc.tables import Tables
from ..qc.versions import stored_blueprint
from ..schemas.errors import Refusal, suggest
from .blinding.arms import Arms
from .blinding.disguise import Disguise
from .pseudonyms import pseudonymised
from .tables import LockedTable, whole_table

IDENTIFYING = "identifying"


class Contents:
    def __init__(self, tables: Tables, *, unblinded: bool = False) -> None:
        self.tables = tables
        self.disguise = Disguise(tables) if tables.blueprint.file.blinding else None
        self.is_blind = self.disguise is not None and not unblinded

    def shown(self, names: Iterable[str]) -> list[str]:
        """Without any dataset whose very rows were chosen by what is hidden."""
        return [n for n in names if not (self.disguise and self.is_blind and self.disguise.hides_dataset(n))]

    def reworded(self, text: str) -> str:
        """People's own words, fit for this lock."""
        return self.disguise.names.removed_from(text) if self.disguise and self.is_blind else text

    def table(self, name: str, arms: Arms | None = None) -> LockedTable:
        table = self._private(name)
        if self.disguise and self.is_blind:
            table = self.disguise.blinded(table)
            table = replace(
                table,
                label=table.label and self.reworded(table.label),
                columns={name: column.reworded(self.reworded) for name, column in table.columns.items()},
                withheld={self.reworded(name): why for name, why in table.withheld.items()},
            )
        elif self.disguise:
            table = self.disguise.unblinded(table)
        if not table.columns:
            raise Refusal(
                f"Every variable of {name} is identifying or hidden.", "Leave it out with --datasets."
            )
        return arms.added_to(self.tables, table) if arms else table

    def _private(self, name: str) -> LockedTable:
        variables = self.tables.blueprint.source(name).variables
        table = whole_table(self.tables, name)
        table = table.without({n: IDENTIFYING for n in table.columns if variables[n].identifying})
        for n, column in table.columns.items():
            if variables[n].pseudonym:
                table = table.with_column(
                    column.as_pseudonym(), pseudonymised(self.tables.store, table.frame[n])
                )
        if table.columns and any(
            variables[part].identifying or variables[part].pseudonym for part in table.key
        ):
            # The order of the real keys would tell who is who.
            order = table.key if set(table.key) <= table.columns.keys() else list(table.columns)
            table = table.in_order(table.frame.with_row_index("#at").sort(order, nulls_last=True)["#at"])
        return table


def tables_of_lock(store: Store, name: str, *, records_proved: bool = False) -> Tables:
    """The study as it stood at a lock, from the trail and the study file of that time.

    `records_proved`: the stored records have just been rebuilt from the trail and found equal. If nothing
    has touched them since the lock, they are what rebuilding would give a second time.
    """
    locks = {event["subject"]: event["sequence"] for event in store.events("lock")}
    locks |= {event["subject"]: locks[event["detail"]["lock"]] for event in store.events("unblind")}
    if name not in locks:
        raise Refusal(f"There is no lock {name}.", suggest(name, locks))
    as_of = locks[name]
    is_stored = records_proved and not changed_since(store, as_of)
    return Tables(store, stored_blueprint(store, as_of), as_of=as_of, is_stored=is_stored)
