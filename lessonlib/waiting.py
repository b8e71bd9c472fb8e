"""A progress bar for work that takes more than a moment."""

import sys
from typing import Any


def progress_bar(steps: Any = None, **options: Any) -> Any:
    """In a notebook it is ordinary output, since JupyterLab paints the error stream red."""
    from tqdm import tqdm

    stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
    return tqdm(steps, file=stream, **{"delay": 2, "leave": False} | options)
