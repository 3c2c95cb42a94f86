import json
import shutil

import polars as pl
import pytest

from fieldlock import Refusal, verify_lock


def manifest(locked):
    return json.loads((locked.folder / "manifest.json").read_text(encoding="utf-8"))


def test_a_lock_holds_the_rows_without_who_they_are(small):
    locked = small.lock("final")
    rows = pl.read_parquet(locked.folder / "people.parquet")
    assert rows.drop("id").sort("dbp").rows() == [
        ("south", None, 70, None),
        ("north", 120, 80, 0),
        ("north", 150, 95, 1),
    ]
    assert rows["id"].str.contains("^P[0-9A-F]{16}$").all()
    assert pl.read_csv(locked.folder / "people.csv").rows() == rows.rows()
    assert manifest(locked)["locked_by"] == "manager"
    assert manifest(locked)["assumed"]["high"] == {"value": 140, "why": "The usual cut-off"}
    assert small.verify().ok


@pytest.mark.parametrize(
    ("first", "second", "blocker"),
    [
        (["B1,120"], ["B1,102"], "1 open difference"),
        (["B1,120"], [], "1 record in one entry only"),
        (["B1,120", "B1,130"], ["B1,120"], "1 repeated key"),
        (["B1,400"], ["B1,400"], "1 open error query"),
    ],
)
def test_open_work_refuses_a_lock_unless_waived(small, saved, tmp_path, first, second, blocker):
    for entry, rows in ((1, first), (2, second)):
        if rows:
            small.load("visit", saved("id,sbp", *rows), entry=entry)
    events = small.status().events
    with pytest.raises(Refusal, match=blocker):
        small.lock("final")
    assert (small.status().events, (tmp_path / "study/locks").exists()) == (events, False)
    waiver = manifest(small.lock("final", waive="The form is lost"))["waiver"]
    assert waiver["reason"] == "The form is lost"
    assert blocker in " ".join(waiver["waived"])


def test_a_warning_does_not_refuse_a_lock(small, type_twice):
    type_twice("A4,Dee,south,250,80")
    assert manifest(small.lock("final"))["open_queries"] == {"warning": 1}


def test_frozen_records_refuse_changes_until_unlocked(small, saved, type_twice):
    first = small.lock("first")
    for change in (
        lambda: small.correct("visit", "A1", "sbp", value=121, reason="r"),
        lambda: small.void("visit", "A1", reason="r"),
        lambda: small.rekey("visit", "A1", to="A7", reason="r"),
        lambda: small.load("visit", saved("id,sbp", "A1,121"), entry=1),
    ):
        with pytest.raises(Refusal, match="frozen by lock first"):
            change()
    type_twice("A4,Dee,south,130,80")
    small.unlock("first", reason="A late result")
    small.correct("visit", "A1", "sbp", value=121, reason="r")
    second = small.lock("second")
    before, after = (pl.read_parquet(lock.folder / "people.parquet") for lock in (first, second))
    assert before.join(after, on="id").filter(pl.col("sbp") != pl.col("sbp_right")).height == 1
    assert (before.height, after.height, small.verify().ok) == (3, 4, True)


def test_a_lock_is_rebuilt_with_the_study_file_of_its_time(small, tmp_path):
    small.lock("final")
    file = tmp_path / "study/study.yaml"
    file.write_text(file.read_text(encoding="utf-8").replace("140", "110"), encoding="utf-8")
    assert small.export("people")["high_bp"].to_list() == [1, 1, None]
    assert small.verify().ok


@pytest.mark.parametrize(
    "change",
    [
        lambda study, type_twice: type_twice("A4,Dee,south,130,80"),
        lambda study, type_twice: study.correct("visit", "A1", "sbp", value=121, reason="r"),
        lambda study, type_twice: study.void("visit", "A1", reason="r"),
        lambda study, type_twice: study.rekey("visit", "A1", to="A7", reason="r"),
    ],
    ids=["load", "correct", "void", "rekey"],
)
def test_a_lock_verifies_against_its_own_records_after_any_later_change(small, type_twice, change):
    small.lock("final")
    small.unlock("final", reason="A late result")
    before = small.export("people")
    change(small, type_twice)
    assert not small.export("people").equals(before)
    assert small.verify().ok


def test_a_name_is_used_once_and_stays_inside_locks(small):
    small.lock("final")
    for name in ("final", "FINAL", "../outside", "con"):
        with pytest.raises(Refusal):
            small.lock(name)


def test_a_copy_verifies_alone_until_it_is_altered(small, tmp_path):
    locked = small.lock("final")
    copy = shutil.copytree(locked.folder, tmp_path / "elsewhere")
    assert verify_lock(copy, fingerprint=locked.fingerprint, anchor=locked.head).ok
    assert "not by" in verify_lock(copy, fingerprint="0000").problems[0]
    for file in sorted(copy.iterdir()):
        content = file.read_bytes()
        file.write_bytes(content + b"0")
        assert not verify_lock(copy).ok, file.name
        file.write_bytes(content)


def test_a_new_signing_key_draws_a_warning(small, tmp_path):
    first = small.lock("first")
    (tmp_path / "study/signing.key").unlink()
    assert any(first.fingerprint in warning for warning in small.lock("second").warnings)
