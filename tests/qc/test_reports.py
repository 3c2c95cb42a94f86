import re
import zipfile
from datetime import UTC, date, datetime, timedelta
from pathlib import PureWindowsPath

import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import fieldlock
from fieldlock.qc.discretion import MASK, discreet, discreet_text
from fieldlock.qc.reports import FileOutcome, write_reports
from fieldlock.qc.reports.progress import trend
from fieldlock.qc.reports.teams import file_names
from fieldlock.qc.reports.todo import rounds
from fieldlock.qc.tables import Tables
from fieldlock.qc.writers import write_sheet

TODAY = datetime.now(UTC).date()
STUDY = """
study: reported
teams:
  north: {target: {visit: 10}}
  "2": {language: fr}
  idle: {language: pt}
blinding: {mode: masked, units: {team: group}, hide: [kit]}
forms:
  visit:
    key: [id]
    team: team
    fieldworker: worker
    target: 20
    fields:
      id: {type: text}
      team: {type: code, codes: {1: North, 2: South, 3: index}}
      worker: {type: text}
      name: {type: text, identifying: true, pattern: "[A-Za-z ]+"}
      dob: {type: date, identifying: true}
      kit: {type: text, pattern: "K[0-9]"}
      dose: {type: integer, asked_if: "kit = 'K1'", required: true}
      sbp: {type: integer, range: [50, 300]}
    rules:
      named: sbp <> 111 or name = 'x'
  phones:
    key: [site, phone]
    fields:
      site: {type: text}
      phone: {type: text, identifying: true}
      calls: {type: integer, range: [0, 9]}
datasets:
  people:
    from: visit
    derive: {loud: upper(name), batch: lower(kit)}
    rules:
      by_name: sbp <> 112 or loud = 'X'
      by_batch: sbp <> 113 or batch = 'x'
  broken:
    from: visit
    join: {phones: {by: {worker: site}}}
"""
VISITS = """id,team,worker,name,dob,kit,dose,sbp
N1,1,ama,Zanele 9,31/31/1961,K2,,999
N2,1,ama,Thandiwe,1970-01-02,K2,,111
N3,1,<b>kofi</b>,Sibusiso,1970-01-02,K2,,112
N4,1,ama,Lindiwe,1970-01-02,KITACTIVE,,113
N5,1,ama,Nomvula,1970-01-02,K1,,Nomvula
N6,1,ama,Ayanda,1970-01-02,K2,,<script>alert(1)</script>
N7,1,ama,Ayanda,1970-01-02,K2,,=SUM(A1)
S1,2,awa,Mbali,1970-01-02,K2,,998
X1,3,ibra,Palesa,1970-01-02,K2,,997
U1,,ibra,Lerato,1970-01-02,K2,,996
"""
SECRETS = "zanele 31/31/1961 thandiwe sibusiso kitactive nomvula 0825550 03/04/1955 dose"
FILES = [
    FileOutcome(
        "bad.csv", "visit", None, "refused", "bad.csv, row 2, column dob: 03/04/1955 may be day first."
    )
]


def loaded(folder, text, **forms):
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    study = fieldlock.open_study(folder, user="manager")
    for form, rows in forms.items():
        (folder / f"{form}.csv").write_text(rows, encoding="utf-8")
        study.load(form, folder / f"{form}.csv")
    study.validate()
    return study


def reported(study, today=TODAY):
    with study._folder.work() as work:
        return write_reports(work, Tables(work.store, work.blueprint), today, FILES)


def page(report):
    return report.page.read_text(encoding="utf-8")


def words(report):
    return " ".join(re.sub(r"(?s)<style>.*</style>|<[^>]+>", " ", page(report)).split())


def sheet(report):
    return pl.read_excel(report.sheet, infer_schema_length=0)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    phones = "site,phone,calls\nama,08255501,50\nama,08255502,60\n"
    return loaded(tmp_path_factory.mktemp("reported"), STUDY, visit=VISITS, phones=phones)


@pytest.fixture(scope="module")
def written(study):
    return reported(study)


def test_each_team_gets_its_own_records_by_code_or_label(written):
    assert list(written.teams) == ["north", "2", "idle", "index"]
    assert set(sheet(written.teams["north"])["key"]) == {f"N{n}" for n in range(1, 8)}
    assert sheet(written.teams["index"])["key"].to_list() == ["X1"]
    assert not re.search(r"\b(S1|X1|U1)\b", words(written.teams["north"]))
    assert written.teams["index"].page != written.index.page


def test_records_with_no_team_go_to_the_manager_and_masked_keys_stay_apart(written):
    assert sorted(sheet(written.index)["key"]) == ["U1", f"ama|{MASK}", f"ama|{MASK}"]
    assert words(written.index).count(f"ama|{MASK}") == 2


def test_nothing_identifying_and_no_arm_is_written(written):
    for report in (written.index, *written.teams.values()):
        with zipfile.ZipFile(report.sheet) as book:
            cells = " ".join(book.read(name).decode() for name in book.namelist())
        everything = " ".join([page(report), cells, report.subject, report.text]).lower()
        assert [secret for secret in SECRETS.split() if secret in everything] == []
    values = sheet(written.teams["north"])["value"].to_list()
    assert {"999", f"sbp = 111, name = {MASK}", f"sbp = 112, loud = {MASK}"} <= set(values)


def test_typed_markup_and_formulas_stay_text(written):
    north = written.teams["north"]
    assert "&lt;script&gt;alert(1)" in page(north)
    assert not re.search(r"<script|<b>kofi|https?:|src=|style=", page(north) + page(written.index))
    assert "=SUM(A1)" in sheet(north)["value"]


def test_a_page_opens_with_the_work_and_goes_on_to_the_target(written):
    text = words(written.teams["north"])
    order = [
        "7 forms to revisit",
        "sbp must be from 50 to 300",
        "7 of 10 (70%)",
        "10 of 20 (50%)",
        "Quality trend",
    ]
    assert sorted(order, key=text.index) == order


def test_a_team_reads_its_own_language(written):
    assert "sbp doit être entre 50 et 300" in words(written.teams["2"])
    assert "1 fiche à revoir" in written.teams["2"].subject
    assert "Nenhuma ficha a rever hoje." in words(written.teams["idle"])


def test_the_manager_sees_refusals_a_broken_dataset_and_the_head(study, written):
    text = words(written.index)
    assert "Refused bad.csv" in text
    assert "broken cannot be built" in text
    assert "phones · 2 open error queries" in text
    assert "Unreadable 3 30.0%" in text
    with study._folder.work() as work:
        _, head, _ = work.store.head()
    assert head in text
    assert head in written.index.text


def test_queries_fall_overdue(study):
    assert "Overdue · 8 days" in words(reported(study, TODAY + timedelta(8)).teams["north"])


def test_replies_and_doubtful_lists_are_masked(study):
    lines = pl.DataFrame(
        [
            ("visit", "N1", "dob", "type", "31/31/1961", "born 1961"),
            ("visit", "N1", "sbp", "range", "999", "zanele was away"),
            ("visit", "N1", "sbp", "range", "999", "asked again"),
            ("visit", "N2", "sbp", "named", "sbp = 1, name = A, name = B", None),
            ("visit", "N2", "sbp", "since_removed", "Thandiwe", None),
        ],
        schema=["form", "key", "field", "rule", "value", "note"],
        orient="row",
    )
    with study._folder.work() as work:
        tables = Tables(work.store, work.blueprint)
        shown = discreet(lines, tables).select("value", "note").rows()
        headless = discreet_text(
            "a.csv has no column id. Its columns are: A1, Mrs. Jo Li, 3.5.\nAdd it.", tables
        )
        assert headless == f"a.csv has no column id. Its columns are: {MASK}\nAdd it."
        warning = "a.csv, row 2, column dob: 22282 is read as Excel's number for 1961-01-01, and so on."
        assert not re.search("22282|1961", discreet_text(warning, tables))
        assert discreet_text("It holds Palesa and 'Jo'.", tables) == f"It holds {MASK} and '{MASK}'."
    assert shown == [(MASK, MASK), ("999", MASK), ("999", "asked again"), (MASK, None), (MASK, None)]


def test_a_study_without_teams_and_thousands_of_queries(tmp_path):
    fields = ", ".join(f"v{n}: {{type: integer, label: {'é' * 150}}}" for n in range(6))
    fields += ", id: {type: text, identifying: true}"
    text = f"study: s\nforms:\n  f:\n    key: [id]\n    fields: {{{fields}}}\n"
    rows = "id,v0,v1,v2,v3,v4,v5\n" + "".join(f"P{n}" + f",{'<' * 99}" * 6 + "\n" for n in range(500))
    study = loaded(tmp_path, text, f=rows)
    written = reported(study)
    assert written.teams == {}
    assert written.index.page.stat().st_size < 100_000
    assert "of 500 forms. All of them are in index.xlsx" in words(written.index)
    lines = sheet(written.index)
    assert lines.height == 3000
    write_sheet(lines.head(1).with_columns(reply=pl.lit("asked again")), tmp_path / "back.xlsx")
    study.answer_from(tmp_path / "back.xlsx")
    assert study.queries().filter(status="answered").height == 1


def test_a_backlog_crowds_out_neither_new_forms_nor_other_fieldworkers():
    kinds = (
        [("ama", False, False)] * 5
        + [("ama", True, False)] * 50
        + [("ama", False, True), ("ben", True, False)]
    )
    queries = pl.DataFrame(kinds, schema=["fieldworker", "overdue", "new"], orient="row").with_row_index("id")
    same = {name: pl.lit("x") for name in ("key", "start", "message", "value", "severity")}
    ama, ben = rounds(queries.with_columns(record="id", waiting=True, age=0, **same), 4)
    assert [(form["overdue"], form["new"]) for form in ama.listed] == [
        (True, False),
        (True, False),
        (False, True),
    ]
    assert (ama.forms, len(ben.listed)) == (56, 1)


def test_the_trend_is_a_share_of_each_days_records():
    days = [date(2021, 3, 1)] * 40 + [date(2021, 3, 2)] * 20 + [date(1921, 3, 1)]
    records = pl.DataFrame({"day": days, "dated": True, "queried": [True] * 10 + [False] * 51})
    assert trend(records, records) == [(date(2021, 3, 1), 0.25), (date(2021, 3, 2), 0)]


@given(st.lists(st.text(max_size=60), unique=True, max_size=6))
@example(
    ["north", "North", "index", "INDEX", "CON", "com1", "a/b", "a_b", "a\\b", "..", "x.", "é", "e\u0301"]
)
def test_file_names_are_safe_and_distinct_on_windows(teams):
    names = list(file_names(teams).values())
    assert len({name.upper() for name in [*names, "index"]}) == len(teams) + 1
    for name in names:
        assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|[. ]$|^$', name)
        assert not PureWindowsPath(f"{name}.html").is_reserved()


ONE_ARM = """
study: one_arm
blinding: {mode: masked, units: {team: group}, hide: [kit]}
forms:
  visit:
    key: [id]
    fields: {id: {type: text}, team: {type: text}, sbp: {type: integer}}
  pharmacy:
    key: [id]
    fields: {id: {type: text}, kit: {type: text}, pills: {type: integer}}
datasets:
  treated:
    from: pharmacy
    exclude: {Placebo: "kit = 'K2'"}
  people:
    from: visit
    join: {%s}
    rules:
      dosed: {check: "%s", message: The active arm gets pills}
"""


@pytest.mark.parametrize(
    ("join", "check"),
    [
        ("pharmacy: {by: [id], where: \"kit = 'K1'\", keep: [pills]}", "pills is distinct from 77"),
        ("treated: {by: [id], keep: [pills]}", "pills is distinct from 77"),
        ("pharmacy: {by: [id]}", "pharmacy.kit <> 'K1' or pills <> 77"),
    ],
)
def test_a_value_that_a_join_brings_for_one_arm_only_is_withheld(tmp_path, join, check):
    study = loaded(
        tmp_path,
        ONE_ARM % (join, check),
        visit="id,team,sbp\nA,north,120\nB,south,120\n",
        pharmacy="id,kit,pills\nA,K1,77\nB,K2,77\n",
    )
    queries = study.queries()
    assert queries["key"].to_list() == ["A"]
    with study._folder.work() as work:
        shown = discreet(queries, Tables(work.store, work.blueprint))
    assert shown["value"].to_list() == [MASK]
    assert "active" not in shown["message"][0]
