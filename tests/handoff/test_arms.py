import random

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldlock import Refusal
from fieldlock.handoff.blinding.arms import dummy_arms, separating
from fieldlock.handoff.blinding.names import UnitNames
from fieldlock.handoff.tables import Column, LockedTable
from fieldlock.schemas.kinds import Kind

seeds = st.binary(min_size=8, max_size=8).map(bytes.hex)


@given(st.lists(st.integers(0, 1), min_size=1, max_size=10), seeds, st.data())
def test_a_dummy_arm_has_the_trials_ratio_and_is_never_true_or_mirrored(more, seed, data):
    true = {f"unit{n}": arm for n, arm in enumerate([0, 1, *more])}
    present = data.draw(st.just(set(true)) | st.sets(st.sampled_from(sorted(true)), min_size=3))
    in_dataset = data.draw(st.sets(st.sampled_from(sorted(present)), min_size=3))
    dummy = dummy_arms(true, seed, present | {"outside"}, [in_dataset])
    assert (dummy.keys(), set(dummy.values())) == (present, {0, 1})
    assert abs(sum(dummy.values()) - len(present) * sum(true.values()) / len(true)) < 1
    for units in (present, in_dataset):
        assert 0 < sum(dummy[unit] == true[unit] for unit in units) < len(units)
    assert dummy == dummy_arms(true, seed, present, [in_dataset])


def test_the_dummy_ratio_does_not_tell_the_arm_of_a_unit_that_joins():
    true = dict(zip("abcdefgh", [0, 0, 1, 1, 0, 1, 0, 1], strict=True))
    assert len({sum(dummy_arms(true, "00", {*"abcd", new}).values()) for new in "ef"}) == 1


def test_two_units_have_no_dummy_arm():
    with pytest.raises(Refusal, match="too few"):
        dummy_arms({"a": 0, "b": 1, "c": 1}, "00", {"a", "b"})


def masked(key=(), **values):
    frame = pl.DataFrame(values)
    columns = {n: Column(n, Kind.INTEGER, "t", is_arm=n == "arm", is_unit=n == "unit") for n in values}
    return LockedTable("t", None, key, frame, frame["arm"], columns)


def test_only_what_separates_the_groups_draws_a_warning():
    draw, arms = random.Random(1), [0, 1] * 100
    table = masked(
        arm=["AB"[arm] for arm in arms],
        sbp=[draw.gauss(130 - 8 * arm, 15) for arm in arms],
        event=[int(draw.random() < 0.4 - 0.2 * arm) for arm in arms],
        rare=[int(n in (1, 3)) for n in range(200)],
        text=[f"note {n}" for n in range(200)],
        took_part=[int(arm and draw.random() < 0.6) for arm in arms],
        dose=[draw.random() if arm else None for arm in arms],
        batch=[100 * arm + draw.randrange(50) for arm in arms],
    )
    assert list(separating(table)) == ["took_part", "dose", "batch"]


def test_a_few_cluster_means_can_part_by_chance():
    table = masked(("unit",), unit=range(6), arm=list("AAABBB"), mean=[1.0, 2, 3, 4, 5, 6])
    assert list(separating(table)) == []


def test_names_are_found_among_thousands_and_in_any_script():
    names = UnitNames([*(f"BK{n}" for n in range(1000, 9000)), "আলফাডাঙ্গা"])
    assert names.removed_from("bk-1234 of আলফাডাঙ্গা, not BK12345") == "withheld_1 of withheld_2, not BK12345"
    assert [names.are_in(pl.Series([text, None])) for text in ("see BK8999", "BK9000", "")] == [
        True,
        False,
        False,
    ]


def test_a_shared_search_blames_only_the_lists_that_hold_a_name():
    texts = {"empty": [], "notes": ["ok", "ok", None, "at ASH hill"], "near": ["cash"], "last": ["Site 7"]}
    series = {name: pl.Series(some, dtype=pl.String) for name, some in texts.items()}
    assert UnitNames(["Ash", "Site 7"]).holders(series) == {"notes", "last"}


def test_names_are_removed_in_any_spelling_and_other_words_stay():
    names = UnitNames(["St. Mary's", "Site 7", "Ash", "Other", "7", "B"])
    assert names.removed_from("ST MARY S, site_7, Site 70, ash_mean, cash, Other, 7 B") == (
        "withheld_1, withheld_2, Site 70, withheld_3_mean, cash, Other, 7 B"
    )
