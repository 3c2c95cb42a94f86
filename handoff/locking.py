"""Makes a lock, unblinds one, and lifts one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..audit.digests import file_digest
from ..qc.freezing import locks_in_force
from ..qc.tables import record_derivations
from ..qc.workspace import Workspace
from ..schemas.errors import Refusal, listed, suggest
from .blinding.allocation import Passphrase, needed_allocation, open_allocation, unmatched
from .blinding.arms import MASKED, TRUE, arms_of, separating
from .blinding.disguise import TELLS_UNIT
from .contents import Contents, tables_of_lock
from .folders import MANIFEST, UNBLINDED, lock_folder, signed_manifest, start_folder
from .privacy import privacy_warnings
from .pseudonyms import make_secret
from .readiness import Readiness, approval, readiness
from .verifying import store_problems
from .writing import Parcel, write_lock

_CARRIED = ("locked_at", "locked_by", "approval", "forms", "waiver", "open_queries", "checklist", "formats")


@dataclass(frozen=True)
class Request:
    name: str
    datasets: Sequence[str] | None
    waive: str | None
    stata: int | None
    spss: bool


@dataclass(frozen=True)
class Locked:
    name: str
    folder: Path
    datasets: dict[str, int]  # their numbers of rows
    frozen_forms: list[str]
    waived: list[str]
    fingerprint: str
    head: str
    warnings: list[str]
    blinding: str | None = None  # what the arm is
    dry_run: bool = False


@dataclass(frozen=True)
class Unlocked:
    name: str
    still_in_force: list[str]


def lock(work: Workspace, request: Request, passphrase: Passphrase) -> Locked:
    name, store, settings = request.name, work.store, work.blueprint.file.locks
    if name.lower().endswith(UNBLINDED):
        raise Refusal(f"A name that ends in {UNBLINDED} is kept for `unblind`.", "Choose another.")
    if request.stata not in (None, 13, 14):
        raise Refusal(
            f"Stata {request.stata} cannot be chosen.", "Ask for 13, or for 14, which later ones read."
        )
    draft = start_folder(work.folder, store, name)
    allocation = open_allocation(store, passphrase) if work.blueprint.file.blinding else None
    ready = readiness(work, name, request.datasets, request.waive)
    approved = approval(work, name, ready)
    make_secret(work)
    contents = Contents(ready.tables)
    arms = None
    if allocation and contents.disguise:
        arms = arms_of(contents.disguise.units, allocation, contents.disguise.units.blinding.mode)
    tables = [contents.table(dataset, arms) for dataset in contents.shown(ready.datasets)]
    if not tables:
        raise Refusal("The rows of these datasets are chosen by a hidden variable.", "Lock others with them.")
    record_derivations(work, ready.tables, ready.datasets)
    trail = _trail(work)
    with work.event("lock", name, request.waive if ready.waived else None) as event:
        waiver = {
            "reason": contents.reworded(request.waive or ""),
            "waived": list(map(contents.reworded, ready.waived)),
        }
        facts = {
            "lock": name,
            "locked_at": event.time,
            "locked_by": work.actor,
            "approval": approved,
            "trail": trail,
            "forms": list(map(contents.reworded, ready.forms)),
            "waiver": waiver if ready.waived else None,
            "open_queries": dict(ready.open_queries["severity"].value_counts().sort("severity").rows()),
            "checklist": ready.checklist,
            "formats": {"stata": request.stata or int(settings.stata), "spss": request.spss or settings.spss},
        }
        event.detail = {"forms": ready.forms, "asked": ready.datasets}
        parcel = Parcel(contents, arms, tables, facts)
        manifest = write_lock(work, event, draft, parcel)
    warnings = [*ready.warnings, *_blinding_warnings(work, ready, parcel), *privacy_warnings(tables)]
    if allocation and contents.disguise:
        warnings += unmatched(contents.disguise.units, contents.disguise.units.standard(allocation.arms))
    return _result(work, manifest, ready.forms, ready.waived, warnings)


def unblind(work: Workspace, name: str, reason: str, passphrase: Passphrase) -> Locked:
    """The lock's own rows, whatever has happened since, with the true arms and what was hidden."""
    store = work.store
    locks = {event["subject"]: event for event in store.events("lock")}
    if name not in locks:
        raise Refusal(f"There is no lock {name}, and only a lock can be unblinded.", suggest(name, locks))
    if done := [event for event in store.events("unblind") if event["detail"]["lock"] == name]:
        raise Refusal(
            f"Lock {name} was already unblinded, by {done[0]['actor']} at {done[0]['time']}.",
            f"Use locks/{name}{UNBLINDED}, or make a new lock and unblind that.",
        )
    tables, made = tables_of_lock(store, name), locks[name]["detail"]
    contents = Contents(tables, unblinded=True)
    if contents.disguise is None:
        raise Refusal(f"Lock {name} is not blinded.", "Its study file had no `blinding`.")
    trail = _trail(work)
    with work.event("unblind", name + UNBLINDED, reason) as event:
        draft = start_folder(work.folder, store, name + UNBLINDED)
        allocation = needed_allocation(store, passphrase)
        earlier = _unaltered_manifest(work, name, made, Contents(tables))
        arms = arms_of(contents.disguise.units, allocation, TRUE)
        facts = {key: earlier[key] for key in _CARRIED}
        unblinded = {"of": name, "by": work.actor, "at": event.time, "reason": reason}
        facts |= {"lock": name + UNBLINDED, "trail": trail, "unblinded": unblinded}
        event.detail = {"lock": name}
        parcel = Parcel(contents, arms, [contents.table(dataset, arms) for dataset in made["asked"]], facts)
        manifest = write_lock(work, event, draft, parcel)
    warnings = unmatched(contents.disguise.units, contents.disguise.units.standard(allocation.arms))
    if made["arm"] and store.events("allocate")[-1]["sequence"] > locks[name]["sequence"]:
        warnings.append(
            f"The allocation was added to or replaced after lock {name}. These are the newest arms."
        )
    warnings += privacy_warnings(parcel.tables)
    return _result(work, manifest, [], (earlier["waiver"] or {}).get("waived", []), warnings)


def unlock(work: Workspace, name: str, reason: str) -> Unlocked:
    in_force = locks_in_force(work.store)
    if name not in in_force:
        raise Refusal(f"No lock {name} is in force.", suggest(name, in_force))
    with work.event("unlock", name, reason) as event:
        event.detail["summary"] = "its files stay as they are"
    return Unlocked(name, [other for other in in_force if other != name])


def _trail(work: Workspace) -> dict[str, Any]:
    sequence, head, _ = work.store.head()
    return {"events": sequence, "head": head}


def _unaltered_manifest(work: Workspace, name: str, made: dict[str, Any], blind: Contents) -> dict[str, Any]:
    folder = lock_folder(work.folder, name)
    manifest = signed_manifest(folder)
    if (
        manifest is None
        or file_digest(folder / MANIFEST) != made["manifest"]
        or store_problems(work.store, work.folder)
        or any(
            blind.table(dataset).digest(with_arms=False) != digest
            for dataset, digest in made["datasets"].items()
        )
    ):
        raise Refusal(f"Lock {name} or the study does not verify.", "Run `fieldlock verify` to see why.")
    return manifest


def _blinding_warnings(work: Workspace, ready: Readiness, parcel: Parcel) -> Iterator[str]:
    """For the person who locks. In the lock, these would themselves help to unblind it."""
    if parcel.contents.disguise is None:
        return
    arms = parcel.arms
    if arms is None:
        yield "No allocation is sealed, so the lock has no arm. Seal one with `fieldlock allocate`."
    if left_out := set(ready.datasets) - {table.name for table in parcel.tables}:
        yield f"Left out, as a hidden variable chooses their rows: {listed(sorted(left_out))}."
    if telling := {n for table in parcel.tables for n, why in table.withheld.items() if why == TELLS_UNIT}:
        yield f"Left out until unblinding, as they tell which unit is which: {listed(sorted(telling), 30)}."
    if arms and arms.mode == MASKED:
        if found := sorted({name for table in parcel.tables for name in separating(table)}):
            yield f"These separate group A from group B: {listed(found, 30)}. Put them in `hide`."
        sizes = sorted(list(arms.by_unit.values()).count(letter) for letter in "AB")
        if sizes[1] > 1.2 * sizes[0]:
            yield "The groups differ in size, so whoever knows the trial's ratio can tell which is which."
        revealed = {event["subject"] for event in work.store.events("reveal")}
        if "allocation" in revealed:
            yield "The allocation was written in clear. Whoever holds that file can tell A from B."
        elif revealed:
            yield "One unit was unblinded. Whoever knows its arm and can find it here can tell A from B."
    if work.store.events("unblind"):
        yield "An earlier lock was unblinded. Whoever holds that can match its rows to this one's."


def _result(
    work: Workspace, manifest: dict[str, Any], forms: list[str], waived: list[str], warnings: list[str]
) -> Locked:
    signers = [event["detail"]["fingerprint"] for event in work.store.events("lock", "unblind")]
    if len(signers) > 1 and signers[-2] != signers[-1]:
        warnings.append(
            f"The lock before this one was signed by another key, {signers[-2]}. "
            "If signing.key was lost or replaced, tell those who check the fingerprint."
        )
    for dataset, facts in manifest["datasets"].items():
        warnings += [
            f"{dataset}: {text}"
            for kind in ("stata", "spss")
            for text in (facts[kind] or {}).get("warnings", ())
        ]
    return Locked(
        manifest["lock"],
        lock_folder(work.folder, manifest["lock"]),
        {dataset: facts["rows"] for dataset, facts in manifest["datasets"].items()},
        forms,
        waived,
        manifest["fingerprint"],
        manifest["trail"]["head"],
        warnings,
        (manifest["blinding"] or {}).get("notice"),
    )
