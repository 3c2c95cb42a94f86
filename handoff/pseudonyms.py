"""Keyed pseudonyms: the same value gets the same one in every form and lock of a study."""

import secrets

import polars as pl

from ..audit.store import Store
from ..qc.tables import Tables
from ..qc.workspace import Workspace
from ..schemas.errors import Refusal
from ..schemas.keys import KEY, joined_key
from ..schemas.values import spell

_HASHES = {"plain": pl.String, "hash": pl.String}


def make_secret(work: Workspace) -> None:
    """Once in a study's life. It lies beside the identifiers that it protects, and never enters a lock."""
    if work.store.read("FROM secrets").is_empty():
        with work.event("secret", "pseudonyms") as event:
            event.append("secrets", pl.DataFrame({"name": ["pseudonyms"], "value": [secrets.token_hex(32)]}))
            event.detail["summary"] = "made the study's random key"


def keyed_hashes(store: Store, purpose: str, values: pl.Series) -> pl.Series:
    """64 hex digits for each value: SHA-256, nested under the study's key so that it runs in DuckDB."""
    text = spell(values)
    known = store.memory.recall(("hashes", purpose), ["secrets"], lambda: [pl.DataFrame(schema=_HASHES)])
    wanted = text.drop_nulls().unique().to_frame("plain").join(known[0], on="plain", how="anti")
    if wanted.height:
        sql = "SELECT plain, sha256(value || sha256(value || ? || ':' || plain)) AS hash FROM wanted, secrets"
        known[0] = pl.concat([known[0], store.read(sql, [purpose], wanted=wanted)])
    found = text.to_frame("plain").join(
        known[0], on="plain", how="left", validate="m:1", maintain_order="left"
    )
    return found["hash"].alias(values.name)


def pseudonymised(store: Store, values: pl.Series) -> pl.Series:
    # The letter keeps Excel and Stata from reading a pseudonym as a number.
    pseudonyms = "P" + keyed_hashes(store, "pseudonym", values).str.head(16).str.to_uppercase()
    if pseudonyms.n_unique() != values.n_unique():
        raise Refusal(f"Two values of {values.name} have one pseudonym.", "Re-key one of them.")
    return pseudonyms.alias(values.name)


def real_key(tables: Tables, name: str, key: str) -> str:
    """The key of the row that a lock shows under this one. Any other key is given back as it is."""
    source = tables.blueprint.source(name)
    if not any(source.variables[part].pseudonym for part in source.key):
        return key
    rows = tables.frame(name)
    parts = [
        pseudonymised(tables.store, rows[part]) if source.variables[part].pseudonym else spell(rows[part])
        for part in source.key
    ]
    shown = pl.DataFrame(parts).select(joined_key([pl.col(part) for part in source.key])).to_series()
    return next(iter(rows[KEY].filter(shown == key.strip())), key)
