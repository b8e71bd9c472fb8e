"""A lesson is plain Markdown that JupyterLab can show. This styles its parts for the book."""

import re
from typing import Any

from coursetools.publishing.stills import with_frames_named

CITATION = re.compile(r"\[([^][]+)\]\(((?:\.\./)+book/bibliography)\.md#([\w-]+)\)")
CAPTION = re.compile(r"(?s)\A\*\*Figure \d+\.\d+\.\*\*.*?(?=\n\n|\Z)")
QUESTION = re.compile(r"\*\*Quick question (\d+\.\d+)\.\*\*")
CHOICE = re.compile(r"<details>(?=<summary>.*</summary>\s+\*\*(Right|No)\.\*\*)")


def dressed(cell: dict[str, Any]) -> dict[str, Any]:
    if cell["cell_type"] != "markdown":
        return with_frames_named(cell)
    text = CITATION.sub(r'<a class="citation" href="\2.html#\3">\1</a>', "".join(cell["source"]))
    text = CAPTION.sub('<div class="figure-caption">\n\n\\g<0>\n\n</div>', text)
    if question := QUESTION.match(text):
        # Elements that share a name close each other, as radio buttons do.
        text = CHOICE.sub(lambda m: f'<details name="q{question[1]}" class="{m[1].lower()}">', text)
        text = f'<div class="question">\n\n{text}\n\n</div>'
    # Without blank lines around it, a summary's maths and code would be left as typed.
    text = re.sub(r"<summary>(.*?)</summary>", r"<summary>\n\n\1\n\n</summary>", text)
    return cell | {"source": text}
