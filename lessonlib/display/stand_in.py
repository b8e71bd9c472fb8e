"""What a saved notebook shows in a widget's place, once the widget's kernel has gone.

JupyterLab saves only a widget's id, and on reopening says "model not found". So an ordinary output
goes just before the widget. Its style sheet shows whichever of the two works, with no extension.
"""

import base64
from html import escape

from IPython.core.getipython import get_ipython

LIVE = "ll-sliders"  # the class of a widget that has been drawn
_WORKING = f".{LIVE}:not(.jupyter-widgets-disconnected)"
_OUTPUT = ".jp-OutputArea-child"
_STYLE = (
    f"{_OUTPUT}:has(.ll-stand-in) + {_OUTPUT}:not(:has({_WORKING})),"
    f"{_OUTPUT}:has(.ll-stand-in):has(+ {_OUTPUT} {_WORKING}) {{ display: none }}"
    f"{_OUTPUT} .ll-stand-in img {{ display: block !important }}"
)
# For the live widget to carry: other editors have none of JupyterLab's classes.
HIDE_STAND_IN = f"<style>.ll-stand-in:not({_OUTPUT} *) {{ display: none }}</style>"


def is_in_an_editor() -> bool:
    """An editor says which cell it is running. nbval and nbclient do not, and need no stand-in."""
    request = getattr(get_ipython(), "parent_header", None) or {}
    return "cellId" in request.get("metadata", {})


def stand_in(png: bytes, description: str, setting: str) -> str:
    """An untrusted notebook loses the style sheet and this picture, and shows the widget's own."""
    source = "data:image/png;base64," + base64.b64encode(png).decode("ascii")
    return (
        f'<style>{_STYLE}</style><div class="ll-stand-in">'
        f"<p>Saved picture, with {escape(setting)}. "
        "<b>To move the sliders, run the cells above and then this one.</b></p>"
        f'<img style="display:none" src="{source}" alt="{escape(description)}"></div>'
    )
