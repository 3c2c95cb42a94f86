"""The arm variables of a lock: dummy, masked or true."""

import hmac
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from ...qc.tables import Tables
from ...schemas.errors import Refusal
from ...schemas.keys import KEY
from ...schemas.kinds import Kind
from ...schemas.values import spell
from ..tables import Column, LockedTable
from .allocation import Allocation
from .units import Units, copies

DUMMY, MASKED, TRUE = "dummy", "masked", "true"
NOTICES = {
    DUMMY: "DUMMY ARM: drawn at random, and not the true allocation",
    MASKED: "MASKED ARM: A and B are the true groups, in a hidden order",
    TRUE: "UNBLINDED: the true arm",
}
_CODES: dict[str, dict[int | str, str]] = {
    DUMMY: {0: "Dummy 0", 1: "Dummy 1"},
    MASKED: {"A": "Group A", "B": "Group B"},
    TRUE: {0: "Control", 1: "Intervention"},
}
_FEWEST_UNITS, _MOST_ATTEMPTS = 3, 1000
_FEWEST_WAYS = 200  # to split the rows in two: with fewer, chance separates over 1 variable in 100
_FEW_VALUES = 3  # with missing as one
_FEWEST_ROWS, _LEAST_SHARE = 5, 0.1  # for a value that only one group has to be telling


@dataclass(frozen=True)
class Arms:
    mode: str
    by_unit: Mapping[str, int | str]
    variables: Mapping[str, str]  # a unit's variable: its arm's

    def added_to(self, tables: Tables, table: LockedTable) -> LockedTable:
        kind = Kind.TEXT if self.mode == MASKED else Kind.INTEGER
        rows = table.keys.to_frame(KEY).join(
            tables.frame(table.name), on=KEY, how="left", maintain_order="left"
        )
        offered = tables.blueprint.source(table.name).variables
        holders = [
            (steps, name, copied.own_name)
            for name, variable in offered.items()
            for steps, copied in enumerate(copies(tables.blueprint, variable))
        ]
        # The unit itself before a copy of it. Of a name that several sources have, the dataset's own.
        holders.sort(key=lambda holder: holder[0])
        for unit, arm in self.variables.items():
            if name := next((name for _, name, held in holders if held == unit), None):
                column = Column(
                    arm,
                    kind,
                    table.name,
                    f"{NOTICES[self.mode]} ({unit})",
                    codes=_CODES[self.mode],
                    inputs=(name,),
                    is_arm=True,
                )
                values = spell(rows[name]).replace_strict(
                    dict(self.by_unit), default=None, return_dtype=kind.dtype
                )
                table = table.with_column(column, values)
        return table


def arms_of(units: Units, allocation: Allocation, mode: str) -> Arms:
    true = units.standard(allocation.arms)
    if units.randomised and not true.keys() & set(units.randomised):
        raise Refusal(
            "No unit of the sealed allocation is in the data.",
            "See that it names them as the data does, then seal it again with `fieldlock allocate --reason`.",
        )
    by_unit: Mapping[str, int | str] = true
    if mode == DUMMY:
        by_unit = dummy_arms(true, allocation.seed, set(units.randomised), units.in_each_dataset())
    elif mode == MASKED:
        letters = "AB" if _draw(allocation.seed, f"letters {units.epoch}")[0] % 2 else "BA"
        by_unit = {unit: letters[arm] for unit, arm in true.items()}
    return Arms(mode, by_unit, units.blinding.units)


def dummy_arms(
    true: Mapping[str, int], seed: str, present: set[str], subsets: Iterable[set[str]] = ()
) -> dict[str, int]:
    """The trial's ratio, and neither the true groups nor their mirror, in all or in any of the subsets.

    The ratio is not that of the units present: its change between two locks would tell a new unit's arm.
    The same units get the same draw in every lock, since each new draw would rule out one more allocation.
    """
    units = sorted(present & true.keys())
    if len(units) < _FEWEST_UNITS:
        raise Refusal(
            "There are too few randomised units in the data for a dummy arm that is not the true one.",
            "Load more of them, or use `mode: masked`.",
        )
    treated = min(max(round(len(units) * sum(true.values()) / len(true)), 1), len(units) - 1)
    parts = {
        part for subset in subsets if len(part := frozenset(subset.intersection(units))) >= _FEWEST_UNITS
    }
    for attempt in itertools.count():
        ranked = sorted(units, key=lambda unit: _draw(seed, f"dummy {attempt} {unit}"))
        dummy = {unit: int(place < treated) for place, unit in enumerate(ranked)}
        # Many tiny subsets can leave no draw at all.
        checked = [units, *parts] if attempt < _MOST_ATTEMPTS else [units]
        if all(len({dummy[unit] == true[unit] for unit in part}) == 2 for part in checked):
            return dummy
    raise AssertionError


def _draw(seed: str, purpose: str) -> bytes:
    return hmac.digest(bytes.fromhex(seed), purpose.encode("utf-8"), "sha256")


def separating(table: LockedTable) -> Iterator[str]:
    """The variables by which someone who knows the trial could tell A from B."""
    for arm in (name for name, column in table.columns.items() if column.is_arm):
        groups = table.frame.drop_nulls(arm).partition_by(arm)
        if len(groups) != 2 or (smaller := min(group.height for group in groups)) < 2:
            continue
        is_by_unit = any(column.is_unit and name in table.key for name, column in table.columns.items())
        if is_by_unit and math.comb(sum(map(len, groups)), min(smaller, _FEWEST_ROWS)) < _FEWEST_WAYS:
            continue
        for name, column in table.columns.items():
            is_label = column.is_arm or column.is_unit or column.is_pseudonym or name in table.key
            if not is_label and _separates(column, groups[0][name], groups[1][name]):
                yield name


def _separates(column: Column, a: pl.Series, b: pl.Series) -> bool:
    def is_enough(rows: int, own: pl.Series) -> bool:
        return rows >= max(min(_FEWEST_ROWS, len(own)), _LEAST_SHARE * len(own))

    if not (a.count() and b.count()):
        return is_enough(a.count(), a) or is_enough(b.count(), b)
    distinct = pl.concat([a, b]).n_unique()
    if distinct <= _FEW_VALUES:
        in_a, in_b = (dict(group.alias("value").value_counts().iter_rows()) for group in (a, b))
        for own, counts, others in ((a, in_a, in_b), (b, in_b, in_a)):
            if is_enough(sum(rows for value, rows in counts.items() if value not in others), own):
                return True
    if column.codes or a.dtype == pl.String:
        is_identifier = distinct > (len(a) + len(b)) / 2
        return not is_identifier and not a.drop_nulls().is_in(b.implode()).any()
    return a.max() < b.min() or b.max() < a.min()  # type: ignore[operator]
