"""Verifies a lock against its signature and the trail, and reads it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from ..audit.digests import file_digest
from ..audit.verification import trail_problems
from ..derivations.flow import OUT
from ..handoff.blinding.arms import MASKED
from ..handoff.contents import Contents, tables_of_lock
from ..handoff.folders import MAKE_FOLDERS, MANIFEST, file_problems, lock_folder, signed_manifest
from ..handoff.tables import Column, LockedTable
from ..qc.tables import flow_table
from ..qc.workspace import Workspace
from ..schemas.errors import Refusal
from ..schemas.keys import KEY
from ..schemas.kinds import Kind
from .departures import departures
from .locked import LockData, LockedDataset, arm_labels


def open_lock(work: Workspace, name: str) -> LockData:
    tables, folder = tables_of_lock(work.store, name), lock_folder(work.folder, name)
    event = next(event for event in work.store.events(*MAKE_FOLDERS) if event["subject"] == name)
    manifest = signed_manifest(folder)
    if manifest is None or file_digest(folder / MANIFEST) != event["detail"]["manifest"]:
        raise _unverified(
            name, f"{MANIFEST} is gone, or is not the one that event {event['sequence']} wrote."
        )
    if problems := [*file_problems(folder, manifest), *trail_problems(work.store, work.folder, None)]:
        raise _unverified(name, problems[0].removeprefix(f"Lock {name}: "))
    contents, datasets = Contents(tables, unblinded=event["action"] == "unblind"), {}
    for dataset, digest in event["detail"]["datasets"].items():
        table = contents.table(dataset)
        if table.digest(with_arms=False) != digest:
            raise _unverified(name, f"The trail does not give the rows of {dataset} again.")
        datasets[dataset] = _read(folder, manifest, contents, table)
    locked, today = tables.blueprint.file, work.blueprint.file
    planned = {
        "analyses": today.analyses,
        "tables": today.tables,
        "parameters": {**today.parameters, **locked.parameters},
    }
    blueprint = replace(tables.blueprint, file=locked.model_copy(update=planned))
    return LockData(
        name, manifest, blueprint, datasets, event["detail"]["manifest"], departures(locked, today)
    )


def _unverified(name: str, problem: str) -> Refusal:
    return Refusal(
        f"Lock {name} does not verify, so nothing was analysed. {problem}",
        "Run `fieldlock verify`, and restore what it names from a backup.",
    )


def _read(folder: Path, manifest: dict[str, Any], contents: Contents, table: LockedTable) -> LockedDataset:
    frame = pl.read_parquet(folder / f"{table.name}.parquet", glob=False)
    columns, blinding = dict(table.columns), manifest["blinding"] or {}
    for arm in (name for name in blinding.get("variables", ()) if name in frame.columns):
        if blinding["arm"] == MASKED:
            frame = frame.with_columns((pl.col(arm) == "B").cast(pl.Int64))
        codes: dict[int | str, str] = {**arm_labels(blinding["arm"])}  # type: ignore[dict-item]
        columns[arm] = Column(arm, Kind.INTEGER, table.name, "Arm", codes=codes, is_arm=True)
    real_units = {}
    if not contents.is_blind and (units := [name for name, column in columns.items() if column.is_unit]):
        real = contents.tables.frame(table.name).select(KEY, *units)
        real = table.keys.to_frame(KEY).join(real, on=KEY, how="left", maintain_order="left")
        real_units = {name: real[name] for name in units}
    return LockedDataset(frame, columns, _flow(contents, table), table.withheld, real_units)


def _flow(contents: Contents, table: LockedTable) -> pl.DataFrame:
    if table.name not in contents.tables.blueprint.recipes:
        whole = {"dataset": table.name, "step": OUT, "reason": None, "rows": table.frame.height}
        return pl.DataFrame([whole], schema_overrides={"reason": pl.String})
    steps = flow_table(contents.tables, table.name)
    reasons = [reason and contents.reworded(reason) for reason in steps["reason"]]
    return steps.with_columns(reason=pl.Series(reasons, dtype=pl.String))
