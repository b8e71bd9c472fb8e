"""When a kept mark or a kept notebook output is out of date."""

import hashlib
from importlib import metadata
from pathlib import Path

from lessonlib.bundled import COURSE, PACKAGE

TOOLS = Path(__file__).resolve().parent


def package_fingerprint() -> str:
    """Everything outside a notebook that its results depend on, with the code that runs it."""
    installed = sorted(f"{each.name} {each.version}" for each in metadata.distributions())
    digest = hashlib.sha256(repr(installed).encode())
    sources = [*PACKAGE.rglob("*.py"), *(TOOLS / "grading").rglob("*.py"), TOOLS / "execution.py"]
    sources += COURSE.glob("chapters/**/exercises.py")
    for path in sorted([*sources, *(COURSE / "data").rglob("*.csv")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()
