"""Functions that reduce many rows to one value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from ..kinds import Kind
from .conversions import check_ordered, comparable, convert, number_kind
from .model import Codes, ExpressionError, Term, check_count
from .numeric import finite, widened

Step = Callable[[pl.Expr], pl.Expr]

ARGUMENT_COUNTS = {
    **dict.fromkeys(["count", "sum", "avg", "min", "max", "median", "stddev", "variance"], 1),
    **dict.fromkeys(["bool_or", "bool_and", "mode"], 1),
    **dict.fromkeys(["quantile_cont", "arg_min", "arg_max"], 2),
}


@dataclass(frozen=True)
class Aggregate:
    values: pl.Expr  # one for each row, and missing where the row does not count
    reduce: Step
    kind: Kind
    codes: Codes | None = None
    accumulate: Step | None = None  # a quick way to reduce each row with those before it

    def whole(self) -> pl.Expr:
        return self.reduce(self.values)

    def running(self) -> pl.Expr:
        if self.accumulate:
            return self.accumulate(self.values)
        return self.values.cumulative_eval(self.reduce(pl.element()))

    def term(self, result: pl.Expr) -> Term:
        result = result.cast(self.kind.dtype, strict=False)
        return Term(finite(result) if self.kind == Kind.DECIMAL else result, self.kind, self.codes)


def row_index() -> pl.Expr:
    return pl.int_range(pl.len())


def on_every_row(value: pl.Expr) -> pl.Expr:
    """Polars holds a constant once, which would make sum(1) or sum(coalesce(1, x)) equal 1."""
    if value.meta.is_column():
        return value
    # A test on a column runs on all groups at once, and one on row_index() on each group in turn.
    column = next(filter(None, value.meta.root_names()), None)
    always = pl.col(column).is_null().cast(pl.Int8) if column else row_index()
    return pl.when(always >= 0).then(value)


def aggregate(name: str, terms: Sequence[Term], where: pl.Expr | None, distinct: bool) -> Aggregate:
    check_count(name, len(terms), ARGUMENT_COUNTS[name], ARGUMENT_COUNTS[name])
    if distinct and name in ("mode", "arg_min", "arg_max"):
        raise ExpressionError(f"{name}() cannot take DISTINCT.", "Leave it out.")
    first = terms[0]
    values = on_every_row(first.expr if where is None else pl.when(where).then(first.expr))
    if distinct:
        values = pl.when(comparable(values, first.kind).is_first_distinct()).then(values)
    return _choose(name, replace(first, expr=values, literal=None), terms[-1])


def _choose(name: str, term: Term, second: Term) -> Aggregate:
    user = f"{name}()"
    match name:
        case "count":
            return Aggregate(term.expr, pl.Expr.count, Kind.INTEGER, accumulate=pl.Expr.cum_count)
        case "sum":
            return _sum(term)
        case "min" | "max":
            check_ordered(term.kind, user)
            return _extreme(term, name == "min")
        case "bool_and" | "bool_or":
            return _extreme(Term(convert(term, Kind.BOOLEAN, user), Kind.BOOLEAN), name == "bool_and")
        case "mode":
            values = comparable(term.expr, term.kind)
            return Aggregate(values, lambda x: x.drop_nulls().mode().sort().first(), term.kind, term.codes)
        case "arg_min" | "arg_max":
            check_ordered(second.kind, user)
            return _value_at_extreme(term, second, name == "arg_max")
    values = convert(term, Kind.DECIMAL, user)
    if name == "avg":
        return Aggregate(
            values,
            pl.Expr.mean,
            Kind.DECIMAL,
            accumulate=lambda x: x.cum_sum().forward_fill() / x.cum_count(),
        )
    if name == "quantile_cont":
        share = second.literal
        if not isinstance(share, int | float) or not 0 <= share <= 1:
            raise ExpressionError(
                "quantile_cont() needs a written-out share from 0 to 1.", "For the upper quartile write 0.75."
            )
        return Aggregate(values, lambda x: x.quantile(float(share), "linear"), Kind.DECIMAL)
    return Aggregate(
        values, {"median": pl.Expr.median, "stddev": pl.Expr.std, "variance": pl.Expr.var}[name], Kind.DECIMAL
    )


def _sum(term: Term) -> Aggregate:
    kind = number_kind([term])
    values = convert(term, kind, "sum()")
    return Aggregate(
        widened(values) if kind == Kind.INTEGER else values,
        lambda x: pl.when(x.count() > 0).then(x.sum()),
        kind,
        accumulate=lambda x: x.cum_sum().forward_fill(),
    )


def _extreme(term: Term, lowest: bool) -> Aggregate:
    def accumulate(values: pl.Expr) -> pl.Expr:
        # By rank, since cum_min and cum_max do not take every kind.
        place = values.rank("dense", descending=lowest)
        return pl.when(place == place.cum_max()).then(values).forward_fill()

    return Aggregate(term.expr, pl.Expr.min if lowest else pl.Expr.max, term.kind, term.codes, accumulate)


def _value_at_extreme(term: Term, by: Term, highest: bool) -> Aggregate:
    """Rows that lack either value are passed over, and the first of a tie wins."""
    key = pl.when(term.expr.is_not_null()).then(comparable(by.expr, by.kind))

    def reduce(pairs: pl.Expr) -> pl.Expr:
        keys = pairs.struct.field("key")
        return pairs.struct.field("value").filter(keys == (keys.max() if highest else keys.min())).first()

    return Aggregate(pl.struct(value=term.expr, key=key), reduce, term.kind, term.codes)
