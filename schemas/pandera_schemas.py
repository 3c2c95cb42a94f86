"""Pandera schemas, built from the study file. They give the verdict on every rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Any

import polars as pl

from .deferred import deferred
from .form_checks import CheckedForm
from .forms import Field, Form
from .keys import KEY, joined_key
from .kinds import Kind
from .values import spelling
from .variables import LOADED_ON, CheckedRule

if TYPE_CHECKING:
    import pandera.polars as pa
    from pandera import config, errors
else:
    pa, config, errors = (deferred(f"pandera.{name}") for name in ("polars", "config", "errors"))

Passes = pl.Expr | Callable[[pl.Schema], pl.Expr]


@dataclass(frozen=True)
class Surroundings:
    """What the rules need to know that a frame of typed values cannot hold. Each is by field."""

    unreadable: Mapping[str, pl.Series] = field(default_factory=dict)  # keys whose text is not of the type
    answered: Mapping[str, pl.Series] = field(default_factory=dict)  # keys with something else than a value
    contested: Mapping[str, pl.Series] = field(default_factory=dict)  # keys whose source left a correction
    referenced: Mapping[str, pl.Series] = field(default_factory=dict)  # the other form's keys, as text


def form_schema(checked: CheckedForm, around: Surroundings) -> pa.DataFrameSchema:
    columns = {
        name: pa.Column(
            f.kind.dtype,
            checks=[_check(rule, passes) for rule, passes in field_rules(checked, f, around)],
            nullable=True,
            title=f.label,
        )
        for name, f in checked.form.fields.items()
    }
    return pa.DataFrameSchema(columns, checks=_rule_checks(checked.rules), name=checked.form.name)


def limits_schema(checked: CheckedForm) -> pa.DataFrameSchema:
    """Only the rules that flag a value. One outside `range` does not also fail `plausible`."""
    columns = {
        name: pa.Column(f.kind.dtype, checks=[_check(*limit) for limit in _limits(f)], nullable=True)
        for name, f in checked.form.fields.items()
        if f.range or f.plausible
    }
    return pa.DataFrameSchema(columns)


def dataset_schema(name: str, rules: tuple[CheckedRule, ...]) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(checks=_rule_checks(rules), name=name)


def key_schema() -> pa.DataFrameSchema:
    """For typed rows, as their `key` and `entry`: each has a key, and no other row of its entry has it."""
    key = pl.col("key")
    checks = [
        _check("required", key.is_not_null()),
        _check("duplicate_key", key.is_null() | pl.struct("key", "entry").is_unique()),
    ]
    return pa.DataFrameSchema({"key": pa.Column(pl.String, checks=checks, nullable=True)})


def failures(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> Iterator[tuple[str | None, str, pl.Series]]:
    """Each broken rule: its field (None for a named rule), its name and the positions of the failing rows."""
    if frame.is_empty():
        return
    # Pandera reads its depth from the environment, and a shallow run would pass everything.
    depth = config.ValidationDepth.SCHEMA_AND_DATA
    with (
        config.config_context(validation_enabled=True, validation_depth=depth),
        pl.Config(engine_affinity="in-memory"),  # three queries a check, each slower to start if streamed
    ):
        try:
            schema.validate(frame, lazy=True)
            return
        except errors.SchemaErrors as failed:
            found = failed.schema_errors
    for error in found:
        if not isinstance(error.check_output, pl.DataFrame) or not isinstance(error.check, pa.Check):
            raise error  # a check that could not run must never count as passed
        column = error.schema.name if isinstance(error.schema, pa.Column) else None
        yield column, str(error.check.name), (~error.check_output.to_series()).arg_true()


def _check(name: str, passes: Passes) -> pa.Check:
    def run(data: pa.PolarsData) -> pl.LazyFrame:
        rows, columns = data.lazyframe, data.lazyframe.collect_schema()
        if LOADED_ON not in columns:  # an export, or a user's own frame
            rows = rows.with_columns(pl.lit(None, pl.Date).alias(LOADED_ON))
        verdict = passes if isinstance(passes, pl.Expr) else passes(columns)
        # A rule fails only when it is false. with_columns stretches a constant verdict over all rows.
        return rows.with_columns(verdict.fill_null(True).alias("#passes")).select("#passes")

    return pa.Check(run, name=name, error=name, ignore_na=False)


def _rule_checks(rules: tuple[CheckedRule, ...]) -> list[pa.Check]:
    return [_check(rule.name, rule.holds) for rule in rules]


def _among(form: Form, keys: pl.Series, columns: pl.Schema) -> pl.Expr:
    parts = [spelling(pl.col(f.name), f.kind.dtype) for f in form.key_fields]
    return (pl.col(KEY) if KEY in columns else joined_key(parts)).is_in(keys.implode())


def _unless_stored(passes: pl.Expr) -> Passes:
    """For what a load has already seen to in verified records, but a user's own frame may get wrong."""
    return lambda columns: pl.lit(True) if KEY in columns else passes


def field_rules(checked: CheckedForm, f: Field, around: Surroundings) -> Iterator[tuple[str, Passes]]:
    form, value = checked.form, pl.col(f.name)
    asked = checked.asked_if[f.name].expr if f.name in checked.asked_if else None
    if f.name in around.unreadable:
        yield "type", lambda columns: ~_among(form, around.unreadable[f.name], columns)
    if f.kind is Kind.DECIMAL:
        yield "type", _unless_stored(value.is_finite())
    if f.name in form.key and not f.required:
        yield "required", _unless_stored(value.is_not_null())
    if f.name == form.key[0]:
        yield "duplicate_key", _unless_stored(pl.struct(form.key).is_unique())
    if f.name in around.contested:
        yield "source_changed", lambda columns: ~_among(form, around.contested[f.name], columns)
    if f.required:
        present = value.is_not_null() if asked is None else value.is_not_null() | ~asked
        if f.name in around.answered:
            yield "required", lambda columns: present | _among(form, around.answered[f.name], columns)
        else:
            yield "required", present
    if asked is not None:
        yield "asked_if", value.is_null() | asked
    yield from _limits(f)
    if f.codes and f.kind is Kind.MULTI:
        yield "code", value.str.split(" ").list.eval(pl.element().is_in([str(c) for c in f.codes])).list.all()
    elif f.codes:
        yield "code", value.is_in(list(f.codes))
    if f.pattern is not None:
        yield "pattern", spelling(value, f.kind.dtype).str.contains(f"^(?:{f.pattern})$")
    if f.name in around.referenced:
        yield "references", spelling(value, f.kind.dtype).is_in(around.referenced[f.name].implode())


def _limits(f: Field) -> Iterator[tuple[str, Passes]]:
    if f.range:
        yield "range", _within(f, f.range)
    if f.plausible:
        yield "plausible", _within(f, f.plausible) | (~_within(f, f.range) if f.range else False)


def _within(f: Field, limits: tuple[Any, Any]) -> pl.Expr:
    value = pl.col(f.name)
    low, high = (_limit(f, limit, clock) for limit, clock in zip(limits, (time.min, time.max), strict=True))
    return (True if low is None else value >= low) & (pl.lit(True) if high is None else value <= high)


def _limit(f: Field, limit: Any, clock: time) -> pl.Expr | None:
    if limit is None:
        return None
    if f.kind is Kind.PARTIAL_DATE:  # inside when any day that it allows is
        return pl.lit(limit.isoformat()).str.head(pl.col(f.name).str.len_chars())
    if f.kind is Kind.DATETIME and type(limit) is date:
        return pl.lit(datetime.combine(limit, clock))
    return pl.lit(limit)
