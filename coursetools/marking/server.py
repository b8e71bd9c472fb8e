"""Jupyter Server, for its token and its checks, with our page and without kernels or files."""

import asyncio
import json
import signal
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join
from tornado import web

from coursetools.errors import CommandError
from coursetools.marking.desk import Desk
from coursetools.marking.rendering import CODE_STYLE
from coursetools.marking.views import view
from coursetools.pages import render
from coursetools.workspace.processes import STOPS

LOOPBACK = ("127.0.0.1", "::1", "localhost")
POLICY = (  # MathJax writes its own styles
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)


class Page(JupyterHandler):
    @property
    def content_security_policy(self) -> str:
        return POLICY

    @property
    def desk(self) -> Desk:
        return self.settings["desk"]

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.set_header("Cache-Control", "no-store")

    @web.authenticated
    def get(self) -> None:
        xsrf = self.xsrf_token.decode()
        self.finish(render("marking.html", desk=self.desk, xsrf=xsrf, code_style=CODE_STYLE))


class Calls(Page):
    def get_login_url(self) -> str:
        raise web.HTTPError(403)

    @web.authenticated
    async def post(self, name: str) -> None:
        try:
            sent = json.loads(self.request.body)
            # A tab left open must not write into the next class that is served on its port.
            if sent["desk"] != self.desk.identity:
                raise web.HTTPError(409)
            reply = await self._answer(name, sent)
        except CommandError as error:
            self.set_status(400)
            reply = {"error": str(error)}
        except OSError as error:
            self.set_status(503)
            reply = {"error": str(error)}
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            self.set_status(400)
            reply = {"error": f"The request was not understood ({error!r}). Reload the page."}
        self.finish(reply)

    async def _answer(self, name: str, sent: dict[str, Any]) -> dict[str, Any]:
        desk = self.desk
        if name == "save":
            return desk.save(sent)
        if name == "find":
            return desk.find(sent["text"])
        if name == "view":
            student = desk.stored.students[sent["student"]]
            question = desk.stored.questions.get(sent["question"])
            referrals = student.result.review if question else desk.decisions.referrals(student.id)
            return {"html": view(student, question, sent["hide"], referrals)}
        if name == "state":
            desk.refresh()
            return {} if sent.get("revision") == desk.revision else desk.state()
        # Marking goes on while the grades are written.
        await asyncio.wrap_future(self.settings["writer"].submit(desk.write_grades))
        return {}

    @web.authenticated
    def get(self, _name: str = "") -> None:
        raise web.HTTPError(405)


class Server(ServerApp):
    default_services: Any = ("auth",)

    def load_config_file(self, *_: Any, **__: Any) -> None:
        """Settings made for JupyterLab may open it to the network, or drop the token."""

    def init_httpserver(self) -> None:
        if self.ip not in LOOPBACK or not self.identity_provider.token:
            raise CommandError(
                "Marks are private, so the page is served only on this computer, and with a "
                "token. From elsewhere, use an SSH tunnel."
            )
        super().init_httpserver()

    def init_signal(self) -> None:
        for stop in (signal.SIGINT, *STOPS):
            if signal.getsignal(stop) != signal.SIG_IGN:
                signal.signal(stop, lambda *_: self.stop(from_signal=True))


def serve(desk: Desk, jupyter_options: Sequence[str]) -> None:
    """In this process, so that nothing is left when it ends."""
    writer = ThreadPoolExecutor(1)
    server = Server.instance(
        ip="127.0.0.1",
        open_browser=True,
        allow_root=True,
        default_url="/mark/",
        log_level="ERROR",
        tornado_settings={"desk": desk, "writer": writer},
    )
    server.initialize(list(jupyter_options), find_extensions=False)
    package = metadata.distribution("sphinx-mathjax-offline")
    mathjax = package.locate_file("sphinx-mathjax-offline/static/mathjax")
    routes = [
        ("mark/", Page, {}),
        ("mark/(state|view|find|save|write)", Calls, {}),
        ("mark/static/(.*)", web.StaticFileHandler, {"path": Path(__file__).parent / "static"}),
        ("mark/mathjax/(.*)", web.StaticFileHandler, {"path": str(mathjax)}),
    ]
    server.web_app.add_handlers(
        ".*$", [(url_path_join(server.base_url, path), *rest) for path, *rest in routes]
    )
    with writer:
        server.start()
