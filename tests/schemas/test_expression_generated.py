"""Generated expressions: well-formed ones against DuckDB, and arbitrary text against crashes."""

import contextlib
import random
from datetime import date, datetime, time

import duckdb
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldlock.schemas.expressions import ExpressionError, Scope, Term, compile_expression
from fieldlock.schemas.expressions.functions import GENERIC, PLAIN
from fieldlock.schemas.kinds import Kind

# Decimals are exact in binary, so that DuckDB, which does not guard against noise, has none.
COLUMNS = {
    "i": (Kind.INTEGER, [-7, -1, 0, 1, 2, 15]),
    "j": (Kind.INTEGER, [0, 1, 2]),
    "x": (Kind.DECIMAL, [-2.5, -0.25, 0.0, 0.5, 2.0, 3.5]),
    "b": (Kind.BOOLEAN, [True, False]),
    "s": (Kind.TEXT, ["", "a", "Ab", " ab ", "é%b"]),
    "d": (Kind.DATE, [date(1969, 12, 31), date(2020, 2, 29), date(2021, 1, 3)]),
}
EXTREMES = {
    "i": (Kind.INTEGER, [-(2**63), 2**63 - 1, 0, -1]),
    "x": (Kind.DECIMAL, [1e308, -1e308, 1e-300, 0.0]),
    "b": COLUMNS["b"],
    "s": (Kind.TEXT, ["", "(", "2021-02-30", "24:00", "1e999", "é"]),
    "d": (Kind.DATE, [date.min, date.max]),
    "at": (Kind.DATETIME, [datetime.min, datetime.max]),
    "t": (Kind.TIME, [time.min, time.max]),
    "p": (Kind.PARTIAL_DATE, ["0001", "9999-12", "2020-02-29"]),
    "m": (Kind.MULTI, ["", "1 2"]),
}


def table(columns):
    chance = random.Random(1)
    series = [
        pl.Series(name, chance.choices([*values, None], k=40), kind.dtype)
        for name, (kind, values) in columns.items()
    ]
    return pl.DataFrame(series), Scope(
        {name: Term(pl.col(name), kind) for name, (kind, _) in columns.items()}
    )


DATA, SCOPE = table(COLUMNS)
EXTREME_DATA, EXTREME_SCOPE = table(EXTREMES)

# A capital letter stands for an expression: Integer, Number, Boolean, Text or Date.
LEAVES = {
    "I": ["i", "j", "2"],
    "N": ["x", "i", "0.5"],
    "B": ["b", "true"],
    "T": ["s", "'a'"],
    "D": ["d", "date '2020-03-01'"],
}
FORMS = {
    "I": "I + I;I - I - I;I * I;-I;I % nullif(I, 0);abs(I);length(T);D - D;sign(N)::bigint;"
    "floor(N)::bigint;ceil(N)::bigint;round(N)::bigint;"
    "year(D);weekday(D);coalesce(I, I);least(I, I);case I when I then I else I end",
    "N": "N + N;N - I;N * N;N / 4;greatest(N, N);nullif(N, N);if(B, N, I);"
    "case when B then N when B then I end",
    "B": "B and B;B or B and B;not B;N < N;I = N;T >= T;D <> D;"
    "I in (I, 1, null);N not in (N, 2);N between N and N;T is null;B is not false;N is distinct from N;"
    "T like '%b';T ilike 'a_';contains(T, T);starts_with(T, T)",
    "T": "T || T;concat(T, I);upper(T);trim(T);left(T, I);right(T, I);substr(T, 2, j);replace(T, 'a', 'bb');"
    "cast(I as text);least(T, T)",
    "D": "D + cast(I as integer);coalesce(D, D);greatest(D, D)",
}
# DuckDB reads 0.5 as a fixed-point number, and would round a quantile of it to one place.
AGGREGATES = (
    "count(*);count(T);count(distinct I);sum(I);sum(N);sum(distinct N);avg(N);min(T);max(D);min(N);"
    "median(cast(N as double));quantile_cont(cast(N as double), 0.25);stddev(N);variance(I);"
    "median(I);bool_or(B);bool_and(B)"
)
WINDOWS = ["", "partition by B", "order by I desc", "partition by j, B order by T, N desc"]


def fill(draw, form, depth):
    def expression(letter):
        if depth == 0 or draw(st.integers(0, 4)) == 4:
            return draw(st.sampled_from(LEAVES[letter]))
        return f"({fill(draw, draw(st.sampled_from(FORMS[letter].split(';'))), depth - 1)})"

    return "".join(expression(letter) if letter in LEAVES else letter for letter in form)


@pytest.fixture(scope="module")
def database():
    with duckdb.connect() as connection:
        connection.register("data", DATA.with_row_index("place").to_arrow())
        yield connection


def assert_agree(ours, database, query):
    theirs = database.sql(query).pl().to_series().cast(ours.dtype).to_list()
    assert ours.to_list() == (pytest.approx(theirs) if ours.dtype == pl.Float64 else theirs)


def assert_rows_agree(text, database):
    ours = DATA.with_columns(result=compile_expression(text, SCOPE).expr)["result"]
    assert_agree(ours, database, f"select {text} from data order by place")


def assert_groups_agree(text, database):
    summary = compile_expression(text, SCOPE, group_by=["s"]).expr
    ours = DATA.group_by("s").agg(result=summary).sort("s", nulls_last=True)["result"]
    assert_agree(ours, database, f"select {text} from data group by s order by s")


@settings(max_examples=150)
@given(st.data())
def test_row_expressions_agree_with_duckdb(database, data):
    text = fill(data.draw, data.draw(st.sampled_from("BINTD")), 3)
    assert_rows_agree(text, database)


@settings(max_examples=80)
@given(st.data())
def test_summaries_agree_with_duckdb(database, data):
    form = data.draw(st.sampled_from(AGGREGATES.split(";"))) + data.draw(
        st.sampled_from(["", " filter (where B)"])
    )
    assert_groups_agree(fill(data.draw, form, 2), database)


@pytest.mark.parametrize(
    "text",
    [
        "sum(1)",
        "sum(coalesce(1, i))",
        "sum(case when true then 1 else i end)",
        "count(b or true)",
        "sum(1) filter (where true)",
        "sum(1) filter (where b or true)",
        "sum(1) filter (where i is null or i is not null)",
    ],
)
def test_what_folds_to_a_constant_still_counts_for_every_row(database, text):
    assert_groups_agree(text, database)
    whole = DATA.select(compile_expression(text, SCOPE, group_by=[]).expr).to_series()
    assert_agree(whole, database, f"select {text} from data")
    assert_rows_agree(f"{text} over (partition by s)", database)


@settings(max_examples=80)
@given(st.data())
def test_windows_agree_with_duckdb(database, data):
    function = data.draw(st.sampled_from([*AGGREGATES.split(";"), "rank()", "dense_rank()"]))
    text = fill(data.draw, f"{function} over ({data.draw(st.sampled_from(WINDOWS))})", 2)
    assert_rows_agree(text, database)


def refused_or_runs(text):
    with contextlib.suppress(ExpressionError):
        compiled = compile_expression(text, EXTREME_SCOPE)
        result = EXTREME_DATA.with_columns(result=compiled.expr)["result"]
        assert result.dtype == compiled.kind.dtype, text
        assert compiled.kind != Kind.DECIMAL or result.is_finite().all(), text


PIECES = (
    "i x s d null true 1 0.5 'a' ( ( ) ) , . + - * / % ^ || :: = < and or not is in like between "
    "case when then else end cast( as date integer abs( sum( count( lag( "
    "distinct from filter( where over( order partition by desc"
)


@settings(max_examples=400)
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES.split()), max_size=7).map(" ".join))
def test_any_text_is_refused_or_runs(text):
    refused_or_runs(text)


@pytest.mark.parametrize("name", [*PLAIN, *GENERIC])
def test_no_function_raises_on_extreme_values(name):
    chance = random.Random(name)
    arguments = [*EXTREMES, "null", "1", "'a'"]
    for first in arguments:
        for rest in ([], [first], ["i"], ["i", "i"], chance.choices(arguments, k=1)):
            refused_or_runs(f"{name}({', '.join([first, *rest])})")
