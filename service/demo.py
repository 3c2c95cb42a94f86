"""The demo: a simulated trial, taken from typed forms to a verified lock by the ordinary operations."""

import itertools
import secrets
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from ..audit.accounts import ROLES
from ..audit.keeping import Keeper
from ..audit.turns import patience
from ..derivations.blueprints import blueprint_of
from ..qc.sheets import BLANK
from ..qc.tables import Tables
from ..qc.workspace import Progress
from ..qc.writers import write_data, write_sheet
from ..schemas.blueprint import Blueprint
from ..schemas.errors import Refusal, counted
from ..schemas.keys import KEY
from ..studies import catalogue
from ..studies.simulation import MISTYPED_KEY, SLIP, Simulation
from .folder import STUDY_FILE, StudyFolder, study_folder
from .operations.base import PASSPHRASE, known_passphrase
from .starting import start_folder
from .study import Study, open_study

DEFAULT_FOLDER, LOCK = "fieldlock-demo", "final"


@dataclass(frozen=True)
class Demo:
    ok: bool
    folder: Path
    title: str
    story: list[tuple[str, str]]  # each step, and what came of it
    try_next: list[str]
    passwords: dict[str, str]  # for the web app, by account; each is named after its role


def demo(
    folder: str | Path | None = None,
    *,
    template: str | None = None,
    rows: int | None = None,
    seed: int = 1,
    user: str | None = None,
    progress: Progress | None = None,
) -> Demo:
    """Makes a new study folder. Without `folder`, it is the first free one of fieldlock-demo, -2, -3 ..."""
    template = template or catalogue.DEFAULT_TEMPLATE
    step = progress or (lambda step, done: None)
    path = Path(folder) if folder else _free_folder()
    text = catalogue.study_text(template)
    start_folder(path, text)
    study = open_study(path, user=user)
    step("Simulating", 0)
    simulation = catalogue.simulate(template, rows, seed)
    files = path / "simulated"
    write_data(simulation.planted, files / "planted-errors.csv")
    passphrase = known_passphrase(None) or secrets.token_urlsafe(9)
    blueprint = blueprint_of(text)
    with closing(Keeper(path, patience())) as keeper:
        kept = replace(study_folder(path, user, None), keeper=keeper)
        held = Study(kept)
        step("Loading", 0.1)
        story = [_load(held, simulation, files)]
        step("Comparing", 0.4)
        story += _reconcile(held, simulation, files)
        step("Validating", 0.55)
        checked, corrected = _clean(held, simulation, files)
        step("Locking", 0.7)
        allocated = _allocate(held, simulation, passphrase)
        locked = held.lock(LOCK, passphrase=passphrase)
        errors = held.queries().filter(severity="error")  # only now, as the lock has run every rule again
        story += [*checked, ("correct", f"{corrected}; {counted(errors.height, 'error')} left"), *allocated]
        example = _worth_explaining(kept, simulation)
        passwords = _accounts(held, blueprint)
    dataset, size = next(iter(locked.datasets.items()))
    more = f" and {counted(len(locked.datasets) - 1, 'more dataset')}" if len(locked.datasets) > 1 else ""
    blinded = "blinded and " if locked.blinding else ""
    story.append(("lock", f"{dataset} ({counted(size, 'row')}){more}, {blinded}signed, in {locked.folder}"))
    step("Verifying", 0.85)
    verified = study.verify()
    proved = f"{verified.events} events unaltered, and the lock rebuilt from them"
    story.append(("verify", proved if verified.ok else f"NOT VERIFIED. {verified.problems[0]}"))
    title = blueprint.file.title or blueprint.file.study
    return Demo(verified.ok, path, title, story, _suggestions(path, simulation, example), passwords)


def _free_folder() -> Path:
    names = itertools.chain([DEFAULT_FOLDER], (f"{DEFAULT_FOLDER}-{number}" for number in itertools.count(2)))
    return next(path for name in names if not (path := Path(name)).exists())


def _double_entered(simulation: Simulation) -> list[str]:
    return [form for form, entry in simulation.files if entry == 2]


def _load(study: Study, simulation: Simulation, files: Path) -> tuple[str, str]:
    twice = _double_entered(simulation)
    for (form, entry), typed in simulation.files.items():
        file = files / (f"{form}-entry-{entry}.csv" if form in twice else f"{form}.csv")
        write_data(typed, file)
        study.load(form, file, entry=entry)
    records = sum(frame.height for frame in simulation.truth.values())
    double = sum(simulation.truth[form].height for form in twice)
    told = f"{records:,} records of {counted(len(simulation.truth), 'form')}"
    typed_twice = f", {double:,} of them typed twice" if double else ""
    return "load", f"{told}{typed_twice}, with {simulation.planted.height:,} planted errors"


def _reconcile(study: Study, simulation: Simulation, files: Path) -> list[tuple[str, str]]:
    """Plays the checker, who looks up on the paper only what `compare` has found."""
    pairs = differences = 0
    for form in _double_entered(simulation):
        planted = simulation.planted.filter(form=form)
        comparison = study.compare(form)
        for keys in comparison.likely_pairs.select("first_key", "second_key").iter_rows():
            for wrong in planted.filter(pl.col("typed").is_in(keys), kind=MISTYPED_KEY).iter_rows(named=True):
                study.rekey(
                    form, wrong["typed"], to=wrong["true"], entry=wrong["entry"], reason="Read off the paper"
                )
                pairs += 1
        right = planted.filter(kind=SLIP).select("key", "field", keep=(3 - pl.col("entry")).cast(pl.String))
        sheet = files / f"{form}-differences.csv"
        write_sheet(comparison.differences.update(right, on=["key", "field"]), sheet)
        differences += study.resolve(form, sheet, reason="Checked against the paper form").resolved
    if not _double_entered(simulation):
        return []
    return [
        (
            "compare",
            f"the two entries differ in {counted(differences, 'cell')}, "
            f"and in {counted(pairs, 'mistyped key')}",
        ),
        ("resolve", "a checker settled each from the paper"),
    ]


def _clean(study: Study, simulation: Simulation, files: Path) -> tuple[list[tuple[str, str]], str]:
    """Plays the field team, which goes back only to records that have a query. Gives the story of the
    checks, and what was corrected."""
    night = study.nightly()
    if (found := night.validated) is None or night.reports is None:
        raise Refusal(night.problems[0])
    on_paper = simulation.planted.filter(pl.col("entry").is_null())
    queried = on_paper.join(study.queries(), on=["form", "key"], how="semi", maintain_order="left")
    for (form,), lines in queried.group_by("form", maintain_order=True):
        sheet = files / f"{form}-corrections.csv"
        write_sheet(lines.select("key", "field", value=pl.col("true").fill_null(BLANK)), sheet)
        study.correct_from(str(form), sheet, reason="The field team asked again")
    raised = f"the rules raised {counted(found.errors, 'error')} and {counted(found.warnings, 'warning')}"
    pages = f"a page for each of {counted(len(night.teams), 'team')}, and {night.reports / 'index.html'}"
    corrected = f"{queried.height:,} of the {on_paper.height:,} values that were wrong on paper"
    return [("validate", raised), ("report", pages)], f"{corrected}, each with a reason"


def _allocate(study: Study, simulation: Simulation, passphrase: str) -> list[tuple[str, str]]:
    if simulation.allocation is None:
        return []
    with TemporaryDirectory() as elsewhere:
        write_data(simulation.allocation, Path(elsewhere, "allocation.csv"))
        units = study.allocate(Path(elsewhere, "allocation.csv"), passphrase=passphrase).units
    shown = f"in {PASSPHRASE}" if known_passphrase(None) else passphrase
    return [("allocate", f"the arms of {counted(units, 'unit')}, sealed under the passphrase {shown}")]


def _accounts(study: Study, blueprint: Blueprint) -> dict[str, str]:
    teams = {"supervisor": next(iter(blueprint.file.teams))}
    return {role: str(study.add_account(role, role, team=teams.get(role)).password) for role in ROLES}


def _worth_explaining(folder: StudyFolder, simulation: Simulation) -> tuple[str, str, str] | None:
    """A key and derived variable of the main dataset: if there is one, one that was resolved or corrected."""
    blueprint = folder.blueprint()
    name = next(iter(blueprint.file.datasets))
    recipe = blueprint.recipes[name]
    derived = [v for v in (*recipe.dataset.derive, *recipe.summarise) if v in recipe.variables]
    errors = simulation.planted.filter(pl.col("kind") != MISTYPED_KEY, form=recipe.dataset.origin)
    for variable in derived:
        used = errors.filter(pl.col("field").is_in(recipe.variables[variable].inputs))
        if used.height and not recipe.dataset.is_summary:
            return name, used.sort("entry", nulls_last=True)["key"][0], variable
    with folder.work() as work:
        keys = Tables(work.store, blueprint).frame(name)[KEY]
    return (name, keys[0], derived[0]) if derived and len(keys) else None


def _suggestions(path: Path, simulation: Simulation, example: tuple[str, str, str] | None) -> list[str]:
    def word(text: object) -> str:
        return f'"{text}"' if any(sign in str(text) for sign in " |&()") else str(text)

    study = f"--study {word(path)}"
    wrong = simulation.planted.filter(pl.col("entry").is_null()).head(1).to_dicts()
    return [
        f"fieldlock serve {study}",
        f"fieldlock status {study}",
        *(f"fieldlock history {error['form']} {word(error['key'])} {study}" for error in wrong),
        *([f"fieldlock explain {' '.join(map(word, example))} {study}"] if example else []),
        f"fieldlock verify {word(path / 'locks' / LOCK)}",
        f"Read {path / STUDY_FILE}: it is all that a study needs.",
    ]
