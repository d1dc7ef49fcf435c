"""A file server on loopback that knows ranges, and misbehaves as it is told."""

import hashlib
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Answer:
    """How one request is answered. The connection closes after `cut` bytes, once `hold` is set."""

    status: int | None = None
    headers: dict = field(default_factory=dict)
    content: bytes | None = None
    cut: int | None = None
    hold: threading.Event | None = None
    ranges: bool = True
    if_range: bool = True
    etag: bool = True
    longest_range: int | None = None
    shift: int = 0
    chunked: bool = False


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, self.path.lstrip("/")
        answer = server.script.pop(0) if server.script else server.usual
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        server.asked.append(name)
        server.starts.append(start)
        server.conditions.append(self.headers.get("If-Range"))
        content = answer.content or server.files.get(name)
        if answer.status or content is None:
            return self.send(answer.status or 404, answer.headers, b"<html>No</html>", answer)
        tag = f'"{hashlib.md5(content).hexdigest()}"'
        headers = answer.headers | ({"ETag": tag} if answer.etag else {})
        changed = answer.if_range and self.headers.get("If-Range", tag) not in (
            tag,
            headers.get("Last-Modified"),
        )
        if not start or not answer.ranges or changed:
            return self.send(200, headers, content, answer)
        if start >= len(content):
            return self.send(416, {"Content-Range": f"bytes */{len(content)}"}, b"", answer)
        start += answer.shift
        body = content[start:][: answer.longest_range]
        headers["Content-Range"] = f"bytes {start}-{start + len(body) - 1}/{len(content)}"
        self.send(206, headers, body, answer)

    def send(self, status, headers, body, answer):
        self.send_response(status)
        framing = {"Transfer-Encoding": "chunked"} if answer.chunked else {"Content-Length": len(body)}
        for key, value in (headers | framing).items():
            self.send_header(key, value)
        self.end_headers()
        body = body[: answer.cut]
        if answer.chunked:
            body = b"%x\r\n%b\r\n" % (len(body), body) + b"0\r\n\r\n" * (answer.cut is None)
        self.wfile.write(body)
        if answer.hold:
            answer.hold.wait(120)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """`files` are served by each Answer of `script` in turn, and then by `usual`."""
    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.files, httpd.script, httpd.usual, httpd.asked, httpd.starts = {}, [], Answer(), [], []
    httpd.conditions = []
    httpd.url = f"http://127.0.0.1:{httpd.server_port}"
    httpd.handle_error = lambda *_: None  # a client may hang up
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield httpd
    finally:
        httpd.shutdown()
        httpd.server_close()
