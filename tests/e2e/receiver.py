"""An HTTP server on loopback that answers as scripted and keeps what it gets."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def receiver(*statuses, body=b"{}"):
    """Yields its URL and the list of (headers, body). The last status repeats, and None drops the connection."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            status = statuses[min(len(received), len(statuses) - 1)]
            received.append((self.headers, self.rfile.read(int(self.headers.get("Content-Length", 0)))))
            if status:
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()
                self.wfile.write(body)

        def do_GET(self):
            self.do_POST()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", received
        finally:
            server.shutdown()
