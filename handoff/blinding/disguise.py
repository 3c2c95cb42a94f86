"""What a blinded lock leaves out and recodes. None of it needs the allocation."""

import re
from dataclasses import replace

import polars as pl

from ...qc.tables import Tables
from ...schemas.kinds import Kind
from ...schemas.lineage import resting_on
from ...schemas.study import Derivation
from ...schemas.values import spell
from ...schemas.variables import Variable
from ..pseudonyms import keyed_hashes, pseudonymised
from ..tables import Column, LockedTable
from .names import UnitNames
from .units import Units

HIDDEN, TELLS_UNIT = "hidden until unblinding", "it would tell which unit is which"


class Disguise:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self.units = Units(tables)
        self.names = UnitNames([*self.units.values, *self.units.labels, *self.units.labels.values()])
        self._hidden = resting_on(tables.blueprint, lambda v: v.own_name in self.units.blinding.hide)
        self._telling = resting_on(tables.blueprint, self._tells_units_apart)

    def hides_dataset(self, name: str) -> bool:
        return self._hidden[name].rows or self.names.are_in(pl.Series([name]))

    def blinded(self, table: LockedTable) -> LockedTable:
        variables = self._tables.blueprint.source(table.name).variables
        table = self._recoded(table, with_names=False)
        hidden, withheld, renamed = self._hidden[table.name].variables, {}, []
        texts = {
            name: _texts(column, table.frame[name])
            for name, column in table.columns.items()
            if not (name in hidden or column.is_unit or variables[name].pseudonym)
        }
        telling = self.names.holders(texts) | (texts.keys() & self._telling[table.name].variables)
        for name in table.columns:
            if name in hidden:
                withheld[name] = HIDDEN
            elif name in telling and name in table.key:
                renamed.append(name)
            elif name in telling:
                withheld[name] = TELLS_UNIT
        for name in renamed:
            shown = pseudonymised(self._tables.store, table.frame[name])
            table = table.with_column(table.columns[name].as_pseudonym(), shown)
        return table.without(withheld)

    def unblinded(self, table: LockedTable) -> LockedTable:
        """The same numbers and order, so that programs written on the blinded lock run on this one."""
        return self._recoded(table, with_names=True)

    def _recoded(self, table: LockedTable, *, with_names: bool) -> LockedTable:
        variables = self._tables.blueprint.source(table.name).variables
        for name, column in table.columns.items():
            variable, values = variables[name], table.frame[name]
            if not variable.pseudonym and (
                self.units.holds_units(variable) or self._is_choice_of_units(variable, values)
            ):
                numbers, used = self.units.numbers, spell(values)
                labels = {
                    numbers[unit]: self.units.labels.get(unit, unit) for unit in used.drop_nulls().unique()
                }
                codes = dict(sorted(labels.items())) if with_names else None
                column = replace(
                    column, kind=Kind.INTEGER, codes=codes, is_unit=True, note="A new number for each unit"
                )
                table = table.with_column(
                    column, used.replace_strict(numbers, default=None, return_dtype=pl.Int64)
                )
        order = keyed_hashes(self._tables.store, f"order {self.units.epoch}", table.keys)
        return table.in_order(order.arg_sort())

    def _is_choice_of_units(self, variable: Variable, values: pl.Series) -> bool:
        """Text that is nothing but units: coalesce(usual, last), or a field that nobody listed."""
        if variable.kind is not Kind.TEXT or not values.drop_nulls().is_in(self.units.values).all():
            return False
        return self.names.are_in(values) or any(map(self.units.holds_units, self.units.inputs(variable)))

    def _tells_units_apart(self, variable: Variable) -> bool:
        """Any use of a unit but to group by it, count it, see if it is there or match it with another."""
        given = variable.definition
        if not isinstance(given, Derivation) or self.units.holds_units(variable):
            return False
        names = [re.escape(v.own_name) for v in self.units.inputs(variable) if self.units.holds_units(v)]
        if not names or given.is_decision:
            return bool(names)
        unit = rf"(?:\w+\.)?\b(?:{'|'.join(names)})\b"
        harmless = (
            r"(?:partition|order)\s+by[\w\s.,]*",
            rf"count\s*\(\s*(?:distinct\s+)?{unit}\s*\)",
            rf"{unit}\s+is\s+(?:not\s+)?null",
            rf"{unit}\s*(?:=|<>|!=|is\s+(?:not\s+)?distinct\s+from)\s*{unit}",
        )
        rest = re.sub("|".join(harmless), " ", given.value, flags=re.IGNORECASE)
        return bool(re.search(unit, rest, flags=re.IGNORECASE))


def _texts(column: Column, values: pl.Series) -> pl.Series:
    """All that a reader of the variable would see in words."""
    labels = pl.Series([column.name, *(column.codes or {}).values()])
    return pl.concat([labels, values]) if values.dtype == pl.String else labels
