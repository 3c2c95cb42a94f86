"""Fills a lock's folder: each dataset in each format, the codebook, the study file and the manifest."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

from ..audit.digests import file_digest
from ..audit.store import Event
from ..qc.missing import Reasons
from ..qc.workspace import Workspace
from ..qc.writers import write_data
from ..schemas.errors import counted, listed
from .blinding.arms import NOTICES, Arms
from .codebook import write_codebook
from .contents import Contents
from .folders import MANIFEST, seal_folder
from .labelled import study_letters, write_spss, write_stata
from .tables import LockedTable, missing_reasons

_SOFTWARE = ("fieldlock", "duckdb", "polars", "pandera", "sqlglot", "pyreadstat")


@dataclass(frozen=True)
class Parcel:
    contents: Contents
    arms: Arms | None
    tables: Sequence[LockedTable]
    facts: dict[str, Any]  # for the manifest; `formats` among them


def write_lock(work: Workspace, event: Event, draft: Path, parcel: Parcel) -> dict[str, Any]:
    """Gives the manifest, and names it in the event."""
    contents, blueprint, formats = parcel.contents, parcel.contents.tables.blueprint, parcel.facts["formats"]
    reasons, why_missing, datasets = Reasons(contents.tables), {}, {}
    letters = study_letters(blueprint.file, contents.reworded)
    for done, table in enumerate(parcel.tables):
        work.progress(f"Writing {table.name}", 0.5 + done / len(parcel.tables) / 2)
        why_missing[table.name] = why = missing_reasons(reasons, table, contents.reworded)
        for extension in ("parquet", "csv"):
            write_data(table.frame, draft / f"{table.name}.{extension}")
        datasets[table.name] = {
            "rows": table.frame.height,
            "variables": table.frame.columns,
            "key": [name for name in table.key if name in table.columns],
            "withheld": list(table.withheld),
            "digest": table.digest(with_arms=True),
            "stata": write_stata(table, why, draft / f"{table.name}.dta", formats["stata"], letters),
            "spss": write_spss(table, why, draft / f"{table.name}.sav", letters) if formats["spss"] else None,
        }
    (draft / "study.yaml").write_bytes(contents.reworded(blueprint.text).encode("utf-8"))
    described = {
        **parcel.facts,
        "study": contents.reworded(blueprint.file.study),
        "software": {"python": python_version(), **{package: version(package) for package in _SOFTWARE}},
        "blinding": _blinding(parcel),
        "assumed": {
            contents.reworded(name): {
                "value": _reworded(contents, given.value),
                "why": contents.reworded(given.assumed),
            }
            for name, given in blueprint.file.parameters.items()
            if given.assumed
        },
        "datasets": datasets,
        # The trail holds the manifest's hash, which must not be guessable from an allocation.
        "nonce": secrets.token_hex(16),
    }
    write_codebook(draft / "codebook.html", described, contents, parcel.tables, why_missing)
    manifest = seal_folder(work.folder, work.store, draft, described)
    event.detail |= {
        "datasets": {table.name: table.digest(with_arms=False) for table in parcel.tables},
        "arm": parcel.arms and parcel.arms.mode,
        "manifest": file_digest(draft / MANIFEST),
        "fingerprint": manifest["fingerprint"],
        "summary": listed(f"{table.name} ({counted(table.frame.height, 'row')})" for table in parcel.tables),
    }
    return manifest


def _reworded(contents: Contents, value: object) -> object:
    return contents.reworded(value) if isinstance(value, str) else value


def _blinding(parcel: Parcel) -> dict[str, Any] | None:
    if parcel.contents.disguise is None:
        return None
    arms = parcel.arms
    return {
        "arm": arms and arms.mode,
        "notice": NOTICES[arms.mode] if arms else "BLINDED: no allocation was sealed, so there is no arm",
        "variables": sorted({name for t in parcel.tables for name, c in t.columns.items() if c.is_arm}),
    }
