"""Where the data, lessons and book sources are, in a checkout and in an installed wheel."""

from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent
COURSE = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent


@cache
def chapter_module(path: Path) -> Any:
    """A file in a chapter's folder, whose name starts with a digit and so cannot be imported."""
    spec: Any = spec_from_file_location(f"{path.parent.name}.{path.stem}", path)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
