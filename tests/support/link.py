"""The network between a browser and a test's server, which the test can cut."""

import threading
from contextlib import closing, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


class Link(ThreadingHTTPServer):
    """A proxy. While `is_down` it drops every connection. It drops the reply to a POST to `loses_reply_of`, and
    then goes down, since a browser would otherwise try again by itself."""

    request_queue_size = 64

    def __init__(self, server_url):
        super().__init__(("127.0.0.1", 0), Relay)
        self.target = urlsplit(server_url).netloc
        self.url = f"http://localhost:{self.server_port}"
        self.is_down, self.loses_reply_of = False, None
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Relay(BaseHTTPRequestHandler):
    def relay(self):
        link = self.server
        if link.is_down:
            return
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with closing(HTTPConnection(link.target)) as server:
            server.request(self.command, self.path, body, dict(self.headers))
            answer = server.getresponse()
            content = answer.read()
        if self.command == "POST" and self.path == link.loses_reply_of:
            link.is_down, link.loses_reply_of = True, None
            return
        with suppress(OSError):
            self.send_response_only(answer.status)
            for name, value in answer.getheaders():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = relay
