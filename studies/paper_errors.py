"""Values that are wrong on the paper form, so that every entry has them.

Wrong values are proposed freely and put through the form's own rules. One is kept only if its record then
breaks the intended rule and no other, so each planted error answers to exactly one query.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, time

import numpy as np
import polars as pl

from ..schemas.form_checks import CheckedForm
from ..schemas.forms import Field
from ..schemas.keys import KEY
from ..schemas.kinds import Kind
from ..schemas.pandera_schemas import Surroundings, failures, form_schema
from ..schemas.values import UNREADABLE, read_values
from ..schemas.variables import LOADED_ON
from .cells import CELLS, by_field, no_cells
from .slips import mistype

_TRIES_FOR_AN_ERROR = 10
_FEWEST_TRIES = 600
_TEXT_KINDS = (Kind.TEXT, Kind.MULTI)  # any text can be read as these


def paper_errors(
    checked: CheckedForm,
    records: pl.DataFrame,
    text: pl.DataFrame,
    referenced: Mapping[str, pl.Series],
    count: int,
    random: np.random.Generator,
) -> pl.DataFrame:
    """About `count` errors in different records, shared evenly among the rules that can be broken."""
    targets = _targets(checked)
    if not targets or not count:
        return no_cells()
    each = math.ceil(count / len(targets))
    tries = max(_FEWEST_TRIES, each * _TRIES_FOR_AN_ERROR)
    proposals = pl.concat(
        _proposals(rule, field, text[field.name], math.ceil(tries / len(fields)), random)
        for rule, fields in targets.items()
        for field in fields
    )
    sound = _breaking_one_rule(checked, records, referenced, proposals)
    return (
        sound[random.permutation(sound.height)]
        # Rules take turns, so that a small form's few records are not all spent on one of them.
        .with_columns(turn=pl.int_range(pl.len()).over("kind"))
        .sort("turn", maintain_order=True)
        .unique("row", keep="first", maintain_order=True)
        .filter(pl.int_range(pl.len()).over("kind") < each)
        .head(count if count >= len(targets) else min(len(targets), records.height // 4))
        .select(list(CELLS))
    )


def _targets(checked: CheckedForm) -> dict[str, list[Field]]:
    """The fields through which each rule can be broken."""
    # Under a rule that compares records, one wrong value could raise queries on its neighbours.
    spared = {name for rule in checked.rules if rule.spans_rows for name in rule.inputs}
    fields = [field for field in checked.form.compared_fields if field.name not in spared]
    targets = {
        "range": [field for field in fields if field.range],
        "required": [field for field in fields if field.required],
        "code": [field for field in fields if field.codes],
        "type": [field for field in fields if field.kind not in _TEXT_KINDS],
        "asked_if": [field for field in fields if field.asked_if],
        "references": [field for field in fields if field.references],
    }
    for rule in checked.rules:
        if rule.rule.severity == "error":
            targets[rule.name] = [field for field in fields if field.name == rule.field]
    return {rule: fields for rule, fields in targets.items() if fields}


def _proposals(
    rule: str, field: Field, column: pl.Series, tries: int, random: np.random.Generator
) -> pl.DataFrame:
    filled = column.is_not_null().arg_true()
    candidates = column.is_null().arg_true() if rule == "asked_if" else filled
    if filled.is_empty() or candidates.is_empty():
        return no_cells()
    rows = candidates.gather(random.integers(len(candidates), size=tries))
    true = column.gather(rows)
    match rule:
        case "required":
            typed = [None] * tries
        case "range":
            typed = [_out_of_range(field, cell) for cell in true]
        case "code":
            typed = [_unlisted_code(field)] * tries
        case "type":
            typed = [f"{cell[:-1]}?" for cell in true]  # a character that nobody could read
        case "references":
            typed = [mistype(cell, random) for cell in true]
        case _:  # a skip or a named rule: the answer of another record
            typed = column.gather(filled.gather(random.integers(len(filled), size=tries)))
    cells = {"row": rows, "field": field.name, "kind": rule, "entry": None, "typed": typed, "true": true}
    return pl.DataFrame(cells, schema=CELLS)


def _out_of_range(field: Field, cell: str) -> str:
    """A wrong year, an hour beyond the limit, or a number with a digit too many."""
    low, high = field.range or (None, None)
    limit, beyond = (low, -1) if high is None else (high, 1)
    if limit is None:
        return cell
    if isinstance(limit, date):
        return f"{limit.year + beyond}{cell[4:]}"
    if isinstance(limit, time):
        return f"{(limit.hour + beyond) % 24:02}{cell[2:]}"
    tenfold = round(float(cell) * 10)
    return str(tenfold if (tenfold - limit) * beyond > 0 else round(limit) + beyond)


def _unlisted_code(field: Field) -> str:
    numbers = [code for code in field.codes or {} if isinstance(code, int)]
    return str(max(numbers) + 1) if numbers else "X"


def _breaking_one_rule(
    checked: CheckedForm, records: pl.DataFrame, referenced: Mapping[str, pl.Series], proposals: pl.DataFrame
) -> pl.DataFrame:
    """Tries each proposal on a copy of its record."""
    proposals = proposals.with_row_index("trial")
    keys = proposals["trial"].cast(pl.String)
    trials = records[proposals["row"]].with_columns(keys.alias(KEY), pl.lit(None, pl.Date).alias(LOADED_ON))
    wrong, unreadable, answered = [], {}, {}
    for name, part in by_field(proposals).items():
        reading = read_values(checked.form.fields[name], part["typed"])
        wrong.append(trials[name].clone().scatter(part["trial"], reading.values))
        answered[name] = keys.gather(part["trial"].gather(reading.gaps["index"]))
        unreadable[name] = answered[name].filter(reading.gaps["kind"] == UNREADABLE)
    within_record = replace(checked, rules=tuple(rule for rule in checked.rules if not rule.spans_rows))
    schema = form_schema(within_record, Surroundings(unreadable, answered, referenced=referenced))
    broken = defaultdict(list)
    for name, rule, positions in failures(schema, trials.with_columns(wrong)):
        for position in positions:
            broken[position].append((name, rule))
    keep = [
        broken[trial] in ([(name, rule)], [(None, rule)])
        for trial, name, rule in proposals.select("trial", "field", "kind").iter_rows()
    ]
    return proposals.filter(pl.Series(keep, dtype=pl.Boolean)).drop("trial")
