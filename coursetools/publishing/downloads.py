"""What ``book/_static/download.js`` needs to save a file from a site that is opened from disk."""

import json
from pathlib import Path


def write_script_twins(sources: Path) -> None:
    for path in [*sources.rglob("*.ipynb"), *sources.rglob("*.md")]:
        arguments = json.dumps([path.name, path.read_bytes().decode("utf-8")])
        path.with_name(f"{path.name}.js").write_text(f"saveSource(...{arguments});\n", "utf-8")
