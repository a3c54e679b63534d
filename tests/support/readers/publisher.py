"""A server on this machine that publishes files, with the faults that a test asks for."""

import gzip
import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event


@dataclass
class Answer:
    """How one request is answered. The default is a correct answer."""

    status: int | None = None  # sent with an empty body
    headers: dict = field(default_factory=dict)  # added or replaced; None leaves one out
    body: bytes | None = None  # published in place of the file
    cut: int | None = None  # the number of bytes after which the connection drops
    stall: bool = False  # whether it stays open and silent instead
    silent: bool = False  # whether it closes without any answer
    ranges: bool = True
    if_range: bool = True
    shift: int = 0  # how far from the requested byte a range begins
    span: int | None = None  # the most bytes in a range
    framing: str = "length"  # or "chunked", or "close"
    gzip: bool = False


class Publisher(ThreadingHTTPServer):
    """Gives the answers in `script` in turn, and then the `usual` one."""

    def __init__(self, files):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.script, self.usual = files, [], Answer()
        self.asked = []  # the headers of each request
        self.sent = []  # the bytes of each answer's body
        self.done = Event()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        server = self.server
        server.asked.append(self.headers)
        answer = server.script.pop(0) if server.script else server.usual
        self.close_connection = True
        if answer.silent:
            server.sent.append(b"")
            return
        status, headers, body = self.select(answer)
        if answer.gzip:
            headers["Content-Encoding"], body = "gzip", gzip.compress(body)
        if answer.framing == "length":
            headers["Content-Length"] = len(body)
        body = body[: answer.cut]
        server.sent.append(body)
        if answer.framing == "chunked":
            headers["Transfer-Encoding"] = "chunked"
            body = b"%x\r\n%b\r\n" % (len(body), body) + (b"" if answer.cut else b"0\r\n\r\n")
        self.send_response_only(status)
        for name, value in (headers | {"Connection": "close"} | answer.headers).items():
            if value is not None:
                self.send_header(name, value)
        with suppress(ConnectionError):  # the client may not want this answer
            self.end_headers()
            self.wfile.write(body)
        if answer.stall:
            server.done.wait()

    def select(self, answer):
        """Return the status, the headers and the part of the file that the request calls for."""
        if answer.status:
            return answer.status, {}, b""
        whole = answer.body or self.server.files[self.path.rpartition("/")[2]]
        headers = {"ETag": etag(whole)} | answer.headers
        current = (None, headers["ETag"], headers.get("Last-Modified"))
        changed = answer.if_range and self.headers["If-Range"] not in current
        if not (answer.ranges and self.headers["Range"]) or changed:
            return 200, headers, whole
        start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-")) + answer.shift
        if start >= len(whole):
            return 416, headers | {"Content-Range": f"bytes */{len(whole)}"}, b""
        part = whole[start:][: answer.span]
        headers["Content-Range"] = f"bytes {start}-{start + len(part) - 1}/{len(whole)}"
        return 206, headers, part

    def log_message(self, *args):
        pass


def etag(content):
    return f'"{hashlib.sha256(content).hexdigest()[:16]}"'
