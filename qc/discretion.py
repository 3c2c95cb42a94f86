"""Keeps identifying values and arms out of anything that is mailed or shown to the field."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from ..schemas.blueprint import Blueprint
from ..schemas.form_checks import referenced_field
from ..schemas.forms import BUILT_IN_RULES
from ..schemas.keys import KEY
from ..schemas.lineage import resting_on
from ..schemas.values import spelling
from .tables import Tables
from .wording import wording

MASK = "•••"
_FREE_TEXT = ("note", "proposed")
_NO_KEY = r"^\(row \d+\)$"
# Where a refusal quotes a file's cells. A file with no header row has a record for its "columns".
_QUOTED = re.compile(
    r"(?P<cell>, column [^:\n]*: ).+?(?= (?:may be|is) |$)"
    r"|(?P<part>a little over |Excel's number for )[\d.,: -]*\d"
    r"|(?P<rest>Its columns are: | in the rows | or damaged ).+"
    r"|(?P<quote>(?<!\w)['\"‘“]).+?(?=['\"’”](?!\w))",
    re.MULTILINE,
)

Named = tuple[str, str]  # a form or dataset, and one of its variables


@dataclass(frozen=True)
class Withheld:
    identifying: frozenset[Named]
    blind: frozenset[Named]  # arms, and whatever would give one away

    def __contains__(self, variable: Named) -> bool:
        return variable in self.identifying or variable in self.blind


def withheld(blueprint: Blueprint) -> Withheld:
    """The variables whose values may not be shown."""
    file = blueprint.file
    arms = {"arm", *(analysis.arm for analysis in file.analyses.values())}
    if file.blinding:
        arms |= {*file.blinding.units.values(), *file.blinding.hide}
    arms = {name.rpartition(".")[2].casefold() for name in arms}
    lineage = list(_lineage(blueprint))
    blind = {made for made, _ in lineage if made[1].rpartition(".")[2].casefold() in arms}
    # An arm that only recodes one variable is given away by it, unless that is the unit randomised.
    open_names = {
        *(file.blinding.units if file.blinding else ()),
        *(analysis.cluster for analysis in file.analyses.values()),
        *(name for form in file.forms.values() for name in (*form.key, form.team)),
    }
    for made, inputs in reversed(lineage):
        if made in blind and made[0] in file.datasets and len(inputs) == 1:
            blind |= {used for used in inputs if used[1].rpartition(".")[2] not in open_names}
    sources = {**blueprint.forms, **blueprint.recipes}
    identifying = {
        (s, n) for s, source in sources.items() for n, v in source.variables.items() if v.identifying
    }
    for form in file.forms.values():
        for field in form.fields.values():
            target = file.forms.get(field.references or "")
            if target and target.fields[referenced_field(field, target)].identifying:
                identifying.add((form.name, field.name))
    for name, recipe in blueprint.recipes.items():
        identifying |= {(name, n) for n, v in recipe.row_variables.items() if v.identifying}
        for part in recipe.inputs:
            identifying |= {
                (name, n) for n, there in part.columns.items() if (part.source, there) in identifying
            }
    while more := {made for made, inputs in lineage if not blind.isdisjoint(inputs)} - blind:
        blind |= more
    if file.blinding:
        # A join that matches in one arm only tells the arm by what it leaves blank. An open trial is spared
        # this: one exclusion of people who joined both arms would withhold all that is joined from it.
        reach = resting_on(blueprint, lambda variable: (variable.owner, variable.name) in blind)
        blind |= {(source, name) for source, found in reach.items() for name in found.variables}
    return Withheld(frozenset(identifying), frozenset(blind))


def _lineage(blueprint: Blueprint) -> Iterator[tuple[Named, list[Named]]]:
    """Each variable with those that it is made from, or that decide whether it is asked."""
    for name, checked in blueprint.forms.items():
        for field in checked.variables:
            asked = checked.asked_if.get(field)
            yield (name, field), [(name, used) for used in (asked.inputs if asked else ())]
    for name, recipe in blueprint.recipes.items():
        for part in recipe.inputs:
            yield from (((name, here), [(part.source, there)]) for here, there in part.columns.items())
        for made in recipe.derive:
            yield (name, made), [(name, used) for used in recipe.row_variables[made].inputs]
        for made in recipe.summarise:
            yield (name, made), [(name, used) for used in recipe.summaries[made].inputs]


def discreet(lines: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """The same lines, in the same order, with MASK for all that identifies someone or tells an arm.

    `form` names each line's form or dataset. These are masked where present: `key`, `fieldworker` and
    `clerk`, and with `field` and `rule`, a query's `value`, `message`, `note` and `proposed`.
    """
    if lines.is_empty():
        return lines
    hidden = withheld(tables.blueprint)
    parts = lines.with_row_index("#place").partition_by("form", as_dict=True)
    masked = (_of_source(part, str(name), tables, hidden) for (name,), part in parts.items())
    return pl.concat(masked).sort("#place").drop("#place")


def without_quoted_cells(text: str) -> str:
    return _QUOTED.sub(lambda found: found[found.lastgroup or 0] + MASK, text)


def discreet_text(text: str, tables: Tables) -> str:
    """A message, such as a refusal, without the cells that it quotes or any identifying text on record."""
    text = without_quoted_cells(text)
    for name, form in tables.blueprint.file.forms.items():
        for field in form.fields.values():
            if field.identifying and field.type == "text":
                value = pl.col(field.name)
                quoted = pl.lit(text).str.contains(value, literal=True) & (value.str.len_chars() > 2)
                for found in tables.records(name).select(value.filter(quoted).unique()).to_series():
                    text = re.sub(rf"(?<![^\W_]){re.escape(found)}(?![^\W_])", MASK, text)
    return text


def _masked(column: str, when: pl.Expr | bool = True) -> pl.Expr:
    return pl.when(pl.col(column).is_not_null() & when).then(pl.lit(MASK)).otherwise(column).alias(column)


def _of_source(lines: pl.DataFrame, name: str, tables: Tables, hidden: Withheld) -> pl.DataFrame:
    blueprint = tables.blueprint
    if name not in blueprint.forms and name not in blueprint.recipes:  # nothing says what it held
        unknown = ("key", "fieldworker", "clerk", "value", *_FREE_TEXT)
        return lines.with_columns(_masked(column) for column in unknown if column in lines.columns)
    form = blueprint.form(first_form(blueprint, name))
    if "rule" in lines.columns:
        lines = _without_own_values(lines, form.name, tables, hidden)
        groups = lines.partition_by("field", "rule", as_dict=True)
        lines = pl.concat(
            group.with_columns(masks)
            if (masks := _masks(group, name, str(f), str(r), blueprint, hidden))
            else group
            for (f, r), group in groups.items()
        )
    staffed = [
        form,
        *(f for f in blueprint.file.forms.values() if form.sample and f.name == form.sample.answered_by),
    ]
    lines = lines.with_columns(
        _masked(role)
        for role in ("fieldworker", "clerk")
        if role in lines.columns and any((f.name, getattr(f, role)) in hidden for f in staffed)
    )
    secret = [(name, part) in hidden for part in blueprint.source(name).key]
    if "key" not in lines.columns or not any(secret):
        return lines
    key, pattern = pl.col("key"), "^" + r"\|".join([r"((?:[^|\\]|\\.)*)"] * len(secret)) + "$"
    shown = [pl.lit(MASK) if hide else key.str.extract(pattern, at) for at, hide in enumerate(secret, 1)]
    joined = pl.concat_str(shown, separator="|").fill_null(MASK)
    return lines.with_columns(
        key=pl.when(key.is_null() | key.str.contains(_NO_KEY)).then(key).otherwise(joined)
    )


def first_form(blueprint: Blueprint, name: str) -> str:
    """The form itself, or the one that a dataset starts from."""
    while name in blueprint.recipes:
        name = blueprint.recipes[name].dataset.origin
    return name


def _masks(
    queries: pl.DataFrame, name: str, field: str, rule: str, blueprint: Blueprint, hidden: Withheld
) -> list[pl.Expr]:
    """For the queries of one field and rule."""
    source = blueprint.source(name)
    inputs = next((checked.inputs for checked in source.rules if checked.name == rule), None)
    if rule in BUILT_IN_RULES and field in source.variables:
        inputs = (field,)
    touched = [(name, used) for used in (field, *(inputs or ()))]
    if inputs is not None and not any(variable in hidden for variable in touched):
        return []
    masks = {column: _masked(column) for column in ("value", *_FREE_TEXT)}
    if not hidden.blind.isdisjoint(touched):
        # That "arm = 1 or dose is null" failed tells the arm, and so does a blank that only one arm is asked.
        masks["message"] = pl.lit(wording()("rule_withheld")).alias("message")
        if name in blueprint.forms and field in blueprint.forms[name].asked_if and touched[0] in hidden.blind:
            masks |= {column: _masked(column) for column in ("field", "rule")}
    elif rule == "duplicate_key":
        del masks["value"]  # it lists rows and files
    elif inputs and len(inputs) > 1:
        masks["value"] = _listed_inputs({used: (name, used) in hidden for used in inputs})
    return [mask for column, mask in masks.items() if column in queries.columns]


def _listed_inputs(inputs: dict[str, bool]) -> pl.Expr:
    """Masks parts of "a = 1, b = 2", or all of it where a value's own text leaves the parts in doubt."""
    value = pl.col("value")
    pattern = "(?s)^" + ", ".join(f"{re.escape(name)} = (.*)" for name in inputs) + "$"
    parts = [
        f"{name} = " + (pl.lit(MASK) if hide else value.str.extract(pattern, at))
        for at, (name, hide) in enumerate(inputs.items(), 1)
    ]
    is_clear = value.str.count_matches(" = ", literal=True) == len(inputs)
    return pl.coalesce(pl.when(is_clear).then(pl.concat_str(parts, separator=", ")), _masked("value")).alias(
        "value"
    )


def _without_own_values(lines: pl.DataFrame, form: str, tables: Tables, hidden: Withheld) -> pl.DataFrame:
    """Masks a reply that names the participant, and a name that was typed into the wrong field."""
    fields = [
        f for f in tables.blueprint.form(form).fields.values() if (form, f.name) in hidden and not f.codes
    ]
    if not fields or "key" not in lines.columns:
        return lines
    own = pl.concat_str(
        [spelling(pl.col(f.name), f.kind.dtype) for f in fields], separator=" ", ignore_nulls=True
    )
    records = tables.records(form).select(pl.col(KEY).alias("key"), own.alias("#own"))
    lines = lines.join(records, on="key", how="left", maintain_order="left")

    def names_them(column: str) -> pl.Expr:
        mine, theirs = (
            pl.col(text).str.to_lowercase().str.extract_all(r"\p{L}{3,}|\d[\d-]{4,}")
            for text in (column, "#own")
        )
        return mine.list.set_intersection(theirs).list.len() > 0

    misplaced = pl.col("rule").is_in(["type", "code", "pattern", "references"])
    when = {"value": misplaced, **dict.fromkeys(_FREE_TEXT, pl.lit(True))}
    return lines.with_columns(
        _masked(column, applies & names_them(column))
        for column, applies in when.items()
        if column in lines.columns
    ).drop("#own")
