"""No mark is lost, and none is chosen over another without a person."""

import argparse
import csv
import shutil
from types import SimpleNamespace

import openpyxl
import pytest

from coursetools.cli import main
from coursetools.errors import CommandError
from coursetools.grading.decisions import rename_steps
from coursetools.grading.journal import Journal, journals
from coursetools.marking.command import mark, merge
from coursetools.marking.desk import Desk
from coursetools.marking.server import Server

KURTOSIS, ADVICE = "criterion-000", "criterion-001"
ERROR = [{"question": "var", "reason": "Cell 2 stopped."}]


def rename_students(folder, renames):
    Journal(folder, "rename").append(rename_steps(folder, renames))


def copy_of(group, name):
    return type(group)(shutil.copytree(group.folder, group.folder.with_name(name)))


def test_a_rubric_adds_up_and_a_change_to_it_reaches_every_answer(group):
    desk = Desk(group.folder, "Dewi")
    group.set_item(desk, "figures", text="No figures.", points=-1)
    group.send(desk, "1001", items={KURTOSIS: 1, ADVICE: 0.5, "figures": 1}, comment="Good.")
    group.send(desk, "1002", items={KURTOSIS: 0, "figures": 1})
    group.send(desk, "1003", items={"figures": 1})  # a remark alone is no mark
    group.send(desk, "1004", items={KURTOSIS: 1, "figures": 1}, mark=9)
    assert group.marks() == {"1001": 7, "1002": 0, "1003": None, "1004": 9}
    assert group.settled()["1001"].written["tails"].comment == (
        "6 of 6 for the kurtosis.\n2 of 4 for advice.\nNo figures. (-1)\nGood."
    )
    group.set_item(desk, "figures", text="No figures.", points=-2.5)
    assert group.marks() == {"1001": 5.5, "1002": 0, "1003": None, "1004": 9}


def test_the_page_and_the_workbook_take_turns(group):
    desk = Desk(group.folder, "Dewi")
    for typed, clicked in ((3, 4), (5, 3), (3, 5)):
        group.type_in("1001", mark=typed)
        desk.refresh()
        assert desk.row("tails", "1001")["mark"] == typed
        group.send(desk, "1001", mark=clicked)
        assert group.marks()["1001"] == clicked
        assert openpyxl.load_workbook(group.folder / "written.xlsx")["tails"]["C2"].value == clicked
    group.type_in("1001", mark=None)
    assert group.marks()["1001"] is None


@pytest.mark.parametrize("where", ["page", "workbook"])
def test_a_workbook_that_had_not_seen_the_pages_mark_is_in_conflict(group, where):
    desk = Desk(group.folder, "Dewi")
    group.send(desk, "1001", mark=4)
    group.send(desk, "1002", mark=6)
    group.type_in("1001", mark=7, comment="Clear.")
    group.type_in("1002", mark="6,0")
    for _ in range(2):
        settled = group.settled()
        assert settled["1001"].conflicts == {
            "tails": "Conflict: Dewi gave 4; written.xlsx gave 7 (Clear.)."
        }
        assert (settled["1001"].written["tails"].mark, settled["1001"].pending) == (None, 1)
        assert (settled["1002"].written["tails"].mark, settled["1002"].pending) == (6, 0)
    if where == "page":
        desk.refresh()
        group.send(desk, "1001", mark=5)
    else:
        group.type_in("1001", mark=5, check=None)
    assert (group.marks()["1001"], group.settled()["1001"].pending) == (5, 0)


def test_saving_an_old_copy_of_the_workbook_undoes_nothing(group):
    left_open = (group.folder / "written.xlsx").read_bytes()
    group.send(Desk(group.folder, "Dewi"), "1001", mark=4)
    group.settled()
    (group.folder / "written.xlsx").write_bytes(left_open)
    group.type_in("1002", mark=8)
    assert group.marks() == {"1001": 4, "1002": 8, "1003": None, "1004": None}


def test_a_workbook_sent_without_its_folder_keeps_its_marks(group):
    other = copy_of(group, "other")
    other.send(Desk(other.folder, "Ravi"), "1003", mark=4)
    other.settled()
    shutil.copy(other.folder / "written.xlsx", group.folder)
    assert group.marks()["1003"] == 4


def test_two_markers_split_a_class_and_merge_either_way(group, capsys):
    other = copy_of(group, "other")
    # They have the same login name, as two laptops often do.
    mine, theirs = Desk(group.folder, "user", (1, 2)), Desk(other.folder, "user", (2, 2))
    assert (mine.students, theirs.students) == (["1001", "1002"], ["1003", "1004"])
    group.send(mine, "1001", items={KURTOSIS: 1})
    group.send(mine, "1002", mark=2)
    other.send(theirs, "1002", mark=3)
    other.send(theirs, "1003", items={ADVICE: 1})
    other.type_in("1004", mark=9)
    for into, source in ((group, other), (group, other), (other, group)):
        merge(into.folder, [source.folder])
        assert "1 mark(s) are in conflict" in capsys.readouterr().out
        assert into.marks() == {"1001": 6, "1002": None, "1003": 4, "1004": 9}
    theirs.refresh()
    other.send(theirs, "1002", mark=2.5)
    merge(group.folder, [other.folder])
    assert group.marks()["1002"] == 2.5


def test_two_changes_to_one_item_hold_up_only_the_answers_that_have_it(group):
    desk = Desk(group.folder, "Dewi")
    group.set_item(desk, "x", text="Vague.", points=-1)
    group.send(desk, "1001", items={KURTOSIS: 1, "x": 1})
    group.send(desk, "1002", items={KURTOSIS: 1})
    second = Desk(group.folder, "Ravi")
    group.set_item(desk, "x", text="Vague.", points=-2)
    group.set_item(second, "x", text="Vague.", points=-3)
    assert [bool(each.conflicts) for each in group.settled().values()] == [True, *[False] * 3]
    desk.refresh()
    group.set_item(desk, "x", text="Vague.", points=-2)
    assert list(group.marks().values()) == [4, 6, None, None]


@pytest.mark.parametrize("change", [{"code": "var = 2"}, {"scores": {"var": 20.0}}])
def test_an_override_stays_but_is_looked_at_again_when_its_ground_changes(group, change):
    group.hand_in("1001", answer="", review=ERROR)
    assert group.settled()["1001"].review == ERROR
    desk = Desk(group.folder, "Dewi")
    group.send(desk, "1001", "var", mark=15, comment="A typo.")
    settled = group.settled()["1001"]
    assert (settled.overrides, settled.reviewed) == ({"var": (15, "A typo.")}, ERROR)
    assert settled.pending == 0
    group.hand_in("1001", answer="", **change)
    settled = group.settled()["1001"]
    assert (settled.overrides, settled.pending) == ({"var": (15, "A typo.")}, 1)


def test_a_new_reason_comes_back_to_the_queue(group):
    group.hand_in("1001", review=ERROR)
    group.send(Desk(group.folder, "Dewi"), "1001", "var")
    another = [{"question": "var", "reason": "Cell 3 stopped."}]
    group.hand_in("1001", review=ERROR + another)
    settled = group.settled()["1001"]
    assert (settled.review, settled.overrides) == (another, {})


def test_a_changed_answer_keeps_its_mark_until_it_is_looked_at(group):
    desk = Desk(group.folder, "Dewi")
    group.hand_in("1001", answer="Light tails.")
    group.send(desk, "1001", mark=4)  # on the answer that the page still showed
    assert (group.marks()["1001"], group.settled()["1001"].pending) == (4, 1)
    group.type_in("1001", check=None)
    assert (group.marks()["1001"], group.settled()["1001"].pending) == (4, 0)


def test_marks_follow_a_corrected_id_even_from_a_later_merge(group):
    other = copy_of(group, "other")
    other.send(Desk(other.folder, "Ravi"), "1001", "var", mark=20, comment="Right.")
    group.type_in("1001", mark=7)
    rename_students(group.folder, {"1001": "1010"})
    group.hand_in("1010")
    group.enrol({"1010": "Budi"})
    merge(group.folder, [other.folder])
    settled = group.settled()["1010"]
    assert (settled.written["tails"].mark, settled.overrides["var"].mark) == (7, 20)
    group.enrol({"1010": "Budi", "1001": "Its true owner"})
    group.settled()
    group.type_in("1001", mark=1)
    assert group.marks() == {"1010": 7, "1001": 1}


def test_two_ids_can_be_swapped(group):
    group.type_in("1001", mark=1)
    group.send(Desk(group.folder, "Dewi"), "1002", mark=2)
    rename_students(group.folder, {"1001": "1002", "1002": "1001"})
    for _ in range(2):
        assert list(group.marks().values()) == [2, 1, None, None]


def test_marks_follow_a_shifted_roster_and_a_second_correction(group):
    group.type_in("1001", mark=1)
    group.type_in("1002", mark=2)
    for renames, expected in (
        ({"1001": "1002", "1002": "1003"}, {"1002": 1, "1003": 2}),
        ({"1002": "1004"}, {"1003": 2, "1004": 1}),
    ):
        rename_students(group.folder, renames)
        group.enrol(dict.fromkeys(expected, ""))
        assert group.marks() == expected


def test_a_step_cut_short_or_sent_twice_does_no_harm(group):
    desk = Desk(group.folder, "Dewi")
    first = group.send(desk, "1001", mark=4)
    group.send(desk, "1001", mark=5)
    Desk(group.folder, "Dewi").save(first)
    (path,) = journals(group.folder)
    path.write_bytes(path.read_bytes() + b'{"kind": "ma')
    assert group.marks()["1001"] == 5
    path.write_bytes(path.read_bytes() + b"\n")
    with pytest.raises(CommandError, match=r"Line 5 of .* is damaged"):
        group.marks()


@pytest.mark.parametrize(
    ("question", "value", "told"),
    [
        ("tails", {"mark": 10.5}, "from 0 to 10"),
        ("tails", {"mark": float("nan")}, "from 0 to 10"),
        ("tails", {"items": {"other": 1}}, "not in the rubric"),
        ("var", {"mark": 5, "comment": " "}, "Give a reason"),
    ],
)
def test_a_bad_step_is_not_saved(group, question, value, told):
    with pytest.raises(CommandError, match=told):
        group.send(Desk(group.folder, "Dewi"), "1001", question, **value)
    assert journals(group.folder) == []


def test_bad_options_are_explained(group, released, tmp_path):
    for folder, share, others, told in (
        (tmp_path, None, [], "holds no marks"),
        (group.folder, "3/2", [], "--share must be like 1/2"),
        (group.folder, None, [released.folder], "holds no marks of quiz"),
    ):
        with pytest.raises(CommandError, match=told):
            mark(argparse.Namespace(folder=folder, share=share, merge=others, marker=None), [])


@pytest.mark.parametrize(("ip", "token"), [("127.0.0.2", "secret"), ("127.0.0.1", "")])
def test_the_server_takes_no_other_address_and_needs_its_token(ip, token):
    settings = SimpleNamespace(ip=ip, identity_provider=SimpleNamespace(token=token))
    with pytest.raises(CommandError, match="only on this computer"):
        Server.init_httpserver(settings)


def test_a_folder_of_format_1_opens_with_its_marks(released):
    row = Desk(released.folder, "Dewi").row("normal-model", "00101")
    assert (row["mark"], row["feedback"]) == (7.5, "Clear, but say what σ is.")


@pytest.mark.slow
def test_the_pages_marks_survive_regrading_and_reach_the_student(released):
    desk, base = Desk(released.folder, "Dewi"), released.folder.parent
    released.send(desk, "00102", "period-returns", mark=18, comment="Only the <units> are wrong.")
    released.send(desk, "00102", "weekly-risk", items={KURTOSIS: 1, ADVICE: 0.5})
    for other in ("00101", "00103"):
        (base / f"submissions/{other}.ipynb").unlink()
    assert main(["grade", "1", str(base / "submissions"), f"--out={released.folder}"]) == 0
    with (released.folder / "grades.csv").open(encoding="utf-8-sig") as file:
        row = next(row for row in csv.DictReader(file) if row["student"] == "00102")
    assert (float(row["score"]), row["to_mark"]) == (18 + 20 + 20 + 20 + 0 + 4.5, "0")
    feedback = (released.folder / "feedback/00102.html").read_text(encoding="utf-8")
    assert "Only the &lt;units&gt; are wrong." in feedback and "1.5 of 3 for" in feedback
