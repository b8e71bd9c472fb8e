"""How a lesson names the parts that its deck shows. Students never see the names."""

import re
from typing import Any

# At the end of a paragraph, or on the line above an equation or a table.
MARKER = re.compile(r"(?m)^<!-- (#[\w-]+) -->\n| ?<!-- (#[\w-]+) -->")


def ids_in(text: str) -> tuple[str, ...]:
    return tuple(above or beside for above, beside in MARKER.findall(text))


def ids_of(cell: Any) -> tuple[str, ...]:
    """A code cell is named by a tag, such as #fits."""
    return tuple(tag for tag in cell.metadata.get("tags", []) if tag.startswith("#"))
