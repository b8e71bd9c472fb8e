"""The oral command. It reads a folder of marks, runs nothing, and changes nothing there."""

import argparse

from coursetools.errors import CommandError
from coursetools.files import write_whole
from coursetools.grading.stored import load_class
from coursetools.oral.questions import BANK, clipped, questions_for, read_bank
from coursetools.pages import render
from coursetools.publishing import printing
from lessonlib.bundled import COURSE


def _as_pdf(html: str) -> bytes:
    with printing.browser() as running:
        page = running.new_page()
        page.set_content(html, timeout=0)
        return bytes(page.pdf(prefer_css_page_size=True))


def oral(options: argparse.Namespace) -> None:
    out, kind = options.out, options.out.suffix.lower()
    if kind not in (".html", ".pdf"):
        raise CommandError(f"--out must name an .html or a .pdf file, not {out}.")
    if out.exists():
        raise CommandError(f"{out} exists. Move it, or choose another --out.")
    stored = load_class(options.folder)
    if out.resolve().is_relative_to((options.folder / "feedback").resolve()):
        raise CommandError("The sheets hold answers, so keep them out of the students' feedback.")
    bank = read_bank(COURSE / "assignments", stored.assignment)
    bank |= read_bank(options.masters, stored.assignment) if options.masters else {}
    named = {each.id: each for each in (stored.find(who, "--student") for who in options.student)}
    students = (named or stored.students).values()
    sheets = [(each, questions_for(each, stored, bank)) for each in students]
    if idle := [student.id for student, asked in sheets if not asked]:
        print(f"No sheet, since there is no work to ask about: {', '.join(map(repr, idle))}.")
    if not (sheets := [each for each in sheets if each[1]]):
        raise CommandError(f"Nothing in {options.folder} gives a question, so nothing was written.")
    if not bank:
        print(f"No {BANK} has questions for {stored.assignment}, so only general ones are asked.")
    page = render("oral.html", assignment=stored.assignment, sheets=sheets, clipped=clipped)
    content = page.encode(errors="replace")
    write_whole(out, _as_pdf(content.decode()) if kind == ".pdf" else content)
    print(f"{len(sheets)} sheet(s), a page for each student, are in {out}. They hold the answers.")
