"""Who may use the app, and which project a request may touch.

Every request passes through here first, including one that asks for a websocket.
"""

import secrets
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment
from wsgiref.util import shift_path_info

from werkzeug import Request, Response

from gridkeeper.confinement import confined_to
from gridkeeper.errors import InputError
from gridkeeper.project.documents import one_at_a_time
from gridkeeper.project.folder import PROJECTS, Project

HOST = "127.0.0.1"
REPORTS = "reports"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    app: WSGIApplication
    project: Project
    port: int
    token: str = field(default_factory=lambda: secrets.token_hex(24))
    report_key: str = field(default_factory=lambda: secrets.token_hex(16))
    """A report runs in a sandbox, which sends no cookie. This key opens reports and no more."""

    @property
    def address(self) -> str:
        return f"http://{HOST}:{self.port}/?token={self.token}"

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        response = self._answer(environ)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response(environ, start_response)

    def _answer(self, environ: WSGIEnvironment) -> Response:
        request, cookie = Request(environ), f"gridkeeper-{self.port}"
        host = environ.get("HTTP_HOST", "").lower()
        if host.removesuffix(":80" if self.port == 80 else "") not in self._hosts:
            return _refusal(f"This app answers only at {HOST}:{self.port}.")
        has_token = _is_same(request.args.get("token", ""), self.token)
        if not self._asks_for_report(request):
            # To a cookie, another port of this computer is the same site.
            is_foreign = request.headers.get("Sec-Fetch-Site") in ("same-site", "cross-site")
            if request.origin not in (None, f"http://{host}") or (is_foreign and not has_token):
                return _refusal("This app takes no requests from other pages.")
            if not (has_token or _is_same(request.cookies.get(cookie, ""), self.token)):
                return _refusal(
                    "Open the address that gridkeeper app printed, with its token. The token is "
                    "new each time that the app starts."
                )
        if "Upgrade" in request.headers:
            return _refusal("This app has no websockets.")
        try:
            project = self._project_of(environ)
        except InputError as error:
            return _refusal(str(error), 400)
        if not project:
            return _refusal("There is no such project in this folder.", 404)
        environ |= {"gridkeeper.project": project, "gridkeeper.report_key": self.report_key}
        # An upload may be long, and takes its turn only to move its files in.
        turn = one_at_a_time if request.method == "POST" else nullcontext()
        with confined_to(project.root), turn:
            response = Response.from_app(self.app, environ)
        if has_token:
            response.set_cookie(cookie, self.token, httponly=True, samesite="Strict")
        return response

    @property
    def _hosts(self) -> list[str]:
        return [name if self.port == 80 else f"{name}:{self.port}" for name in (HOST, "localhost")]

    def _asks_for_report(self, request: Request) -> bool:
        parts = request.path.split("/")[1:]
        first, key, *_ = (*(parts[2:] if parts[0] == PROJECTS else parts), "", "")
        return request.method == "GET" and first == REPORTS and _is_same(key, self.report_key)

    def _project_of(self, environ: WSGIEnvironment) -> Project | None:
        """Under /projects/NAME the same pages serve that project."""
        if not environ["PATH_INFO"].startswith(f"/{PROJECTS}/"):
            return self.project
        shift_path_info(environ)
        name = (shift_path_info(environ) or "").encode("latin-1").decode(errors="replace")
        return self.project.other(name)


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _refusal(text: str, status: int = 403) -> Response:
    return Response(text, status, mimetype="text/plain")
