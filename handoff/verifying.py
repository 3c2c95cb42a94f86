"""Verifies a study with its locks, or one lock folder by itself."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..audit import signing
from ..audit.digests import file_digest
from ..audit.store import Store
from ..audit.verification import trail_problems
from ..qc.records import record_problems
from ..qc.versions import stored_blueprint
from ..qc.workspace import Progress
from ..schemas.errors import Refusal
from .blinding.allocation import open_allocation, passphrase_since
from .blinding.arms import arms_of
from .contents import Contents, tables_of_lock
from .folders import MAKE_FOLDERS, MANIFEST, file_problems, lock_folder, signed_manifest


@dataclass(frozen=True)
class Verification:
    ok: bool
    problems: list[str]
    events: int = 0
    head: str = ""
    locks: dict[str, str] = field(default_factory=dict)  # each with the fingerprint of the key that signed it
    whole_study: bool = True


def store_problems(store: Store, folder: Path, anchor: str | None = None) -> list[str]:
    if problems := trail_problems(store, folder, anchor):
        return problems
    return list(record_problems(store, stored_blueprint(store))) if store.head()[0] else []


def verify_study(
    store: Store, folder: Path, anchor: str | None, passphrase: str | None, progress: Progress
) -> Verification:
    progress("Verifying the trail and the records", 0)
    if problems := store_problems(store, folder, anchor):
        return Verification(False, problems)
    locks = {}
    events = store.events(*MAKE_FOLDERS)
    for event in events:
        name = event["subject"]
        progress(f"Rebuilding lock {name}", 0.6)
        alone = _verify_folder(lock_folder(folder, name), name)
        problems += alone.problems
        locks |= alone.locks
        if alone.locks and file_digest(lock_folder(folder, name) / MANIFEST) != event["detail"]["manifest"]:
            problems.append(f"Lock {name}: {MANIFEST} is not the one that event {event['sequence']} wrote.")
        problems += _rebuild_problems(store, event, lock_folder(folder, name), passphrase)
    made = {event["subject"] for event in events}
    for path in sorted((folder / "locks").glob(f"*/{MANIFEST}")):
        if path.parent.name not in made:
            problems.append(
                f"No event made locks/{path.parent.name}: it is a copy, or the trail was cut short."
            )
    sequence, head, _ = store.head()
    return Verification(not problems, problems, sequence, head, locks)


def verify_lock(
    folder: str | Path, *, anchor: str | None = None, fingerprint: str | None = None
) -> Verification:
    """Checks a lock's files against its signed manifest. It needs no study."""
    folder = Path(folder)
    if not folder.is_dir():
        raise Refusal(f"{folder} is not a folder.", "Name a lock's folder, such as locks/final.")
    result = _verify_folder(folder, folder.name)
    problems = list(result.problems)
    if (
        anchor is not None
        and result.locks
        and not (len(anchor) >= 12 and result.head.startswith(anchor.lower()))
    ):
        problems.append(f"The lock was made at the head {result.head}, not at {anchor}.")
    for found in result.locks.values() if fingerprint is not None else ():
        if re.sub(r"\W", "", found) != re.sub(r"\W", "", str(fingerprint).lower()):
            problems.append(f"The lock was signed by the key {found}, not by {fingerprint}.")
    return Verification(not problems, problems, result.events, result.head, result.locks, whole_study=False)


def _verify_folder(folder: Path, name: str) -> Verification:
    manifest = signed_manifest(folder)
    if manifest is None:
        return Verification(False, [f"Lock {name}: {MANIFEST} or its signature is gone or was altered."])
    problems = list(file_problems(folder, manifest))
    signer = {manifest["lock"]: signing.fingerprint(manifest["public_key"])}
    return Verification(
        not problems, problems, manifest["trail"]["events"], manifest["trail"]["head"], signer
    )


def _rebuild_problems(
    store: Store, event: dict[str, Any], folder: Path, passphrase: str | None
) -> Iterator[str]:
    """Without the passphrase, a lock's arms rest on its signature and on its manifest's hash in the trail."""
    name, made = event["subject"], event["detail"]
    contents = Contents(
        tables_of_lock(store, name, records_proved=True), unblinded=event["action"] == "unblind"
    )
    arms, manifest = None, signed_manifest(folder)
    if passphrase and made.get("arm") and contents.disguise and event["sequence"] > passphrase_since(store):
        allocation = open_allocation(store, lambda is_new: passphrase, event["sequence"])
        arms = allocation and arms_of(contents.disguise.units, allocation, made["arm"])
    for dataset, digest in made["datasets"].items():
        table = contents.table(dataset, arms)
        signed = manifest["datasets"].get(dataset, {}).get("digest") if manifest else None
        if table.digest(with_arms=False) != digest or (
            arms and signed and table.digest(with_arms=True) != signed
        ):
            yield f"Lock {name}: the trail does not give the rows of {dataset} again."
