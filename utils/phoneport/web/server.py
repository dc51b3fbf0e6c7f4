"""HTTP for the page: loopback only, and deaf to other sites."""

import json
import logging
import re
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from phoneport.api.inputs import PathLike
from phoneport.api.searching import Searcher, open_index
from phoneport.errors import InputError
from phoneport.web.page import Page
from phoneport.workspace.corrections import Conflict

log = logging.getLogger(__name__)

DEFAULT_PORT = 8417
MAX_BODY_BYTES = 4 << 20
STATIC = Path(__file__).parent / "static"
TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
# Any port, since an SSH tunnel may change it; only these names, against DNS rebinding.
LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.I)
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; media-src blob:; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
Reply = tuple[HTTPStatus, str, bytes]


def _json(value: Any, status: HTTPStatus = HTTPStatus.OK) -> Reply:
    return status, "application/json", json.dumps(value).encode()


def _error(status: HTTPStatus, message: str) -> Reply:
    return _json({"error": message}, status)


class _Handler(BaseHTTPRequestHandler):
    server: "Server"
    timeout = 60

    def _from_elsewhere(self) -> bool:
        host = self.headers.get("Host", "")
        own_origin = f"http://{host}"
        site = self.headers.get("Sec-Fetch-Site", "none")
        return (
            not LOCAL_HOST.fullmatch(host)
            or self.headers.get("Origin", own_origin) != own_origin
            or (site not in ("none", "same-origin") and self.path != "/")
        )

    def _answer(self, path: str, request: Any) -> Reply:
        if (route := self.server.routes.get(f"{self.command} {path}")) is None:
            return _error(HTTPStatus.NOT_FOUND, "no such page")
        if isinstance(answer := route(request), bytes):
            kind = "audio/wav" if path == "/api/audio" else "application/octet-stream"
            return HTTPStatus.OK, kind, answer
        return _json({} if answer is None else answer)

    def _get(self) -> Reply:
        url = urlsplit(self.path)
        if file := self.server.files.get(url.path):
            return HTTPStatus.OK, f"{TYPES[file.suffix]}; charset=utf-8", file.read_bytes()
        return self._answer(url.path, dict(parse_qsl(url.query)))

    def _post(self) -> Reply:
        length = int(self.headers.get("Content-Length", ""))
        if not 0 <= length <= MAX_BODY_BYTES:
            return _error(
                HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
                f"a request holds at most {MAX_BODY_BYTES >> 20} MB",
            )
        if self.headers.get_content_type() != "application/json":
            return _error(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send JSON")
        return self._answer(self.path, json.loads(self.rfile.read(length)))

    def _reply(self) -> Reply:
        if self._from_elsewhere():
            return _error(HTTPStatus.FORBIDDEN, "only the local page may ask")
        try:
            return self._post() if self.command == "POST" else self._get()
        except InputError as error:
            return _error(HTTPStatus.BAD_REQUEST, str(error))
        except Conflict as error:
            return _error(HTTPStatus.CONFLICT, str(error))
        except (
            KeyError,
            TypeError,
            ValueError,
            AttributeError,
            ArithmeticError,
            RecursionError,
        ) as error:
            return _error(HTTPStatus.BAD_REQUEST, f"malformed request: {error!r}")
        except OSError as error:
            return _error(HTTPStatus.INTERNAL_SERVER_ERROR, str(error))

    def do_GET(self) -> None:
        status, content_type, body = self._reply()
        with suppress(ConnectionError):
            self.send_response(status)
            own = {"Content-Type": content_type, "Content-Length": str(len(body))}
            for name, value in (HEADERS | own).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        log.debug(format, *args)


class Server(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, page: Page, port: int | None = None) -> None:
        """With no `port`, the usual one if it is free. Port 0 takes any."""
        self.page, self.routes = page, page.routes()
        self.files = {f"/{f.name}": f for f in STATIC.iterdir()} | {"/": STATIC / "index.html"}
        try:
            super().__init__(("127.0.0.1", DEFAULT_PORT if port is None else port), _Handler)
        except (OSError, OverflowError) as error:
            if port is not None:
                cause = f"cannot listen on port {port} ({error})"
                raise InputError(cause, remedy="Choose another --port") from None
            super().__init__(("127.0.0.1", 0), _Handler)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.server_port}/"


def serve(
    index: Searcher | PathLike, *, port: int | None = None, marks: PathLike | None = None
) -> None:
    """Print the page's address, and serve it until interrupted."""
    searcher = index if isinstance(index, Searcher) else open_index(index)
    page = Page(searcher, Path(marks) if marks else None)
    with Server(page, port) as server, suppress(KeyboardInterrupt):
        print(f"Open {server.url} in a browser. Ctrl+C stops the server.", flush=True)
        print(f"Marks are kept in {page.marks_path}", flush=True)
        server.serve_forever()
