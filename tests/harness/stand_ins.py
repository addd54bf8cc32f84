"""Things on loopback that stand between a site and its vendor."""

import http.server
import threading
import time

from .programs import run
from .web import call


class Middlebox(http.server.ThreadingHTTPServer):
    """Passes requests on to `target`, unless `trouble` is set: that then answers in its place."""

    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), MiddleboxHandler)
        self.target = target
        self.trouble = None
        self.requests = []  # (time, path, body)
        self.answers = []
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def times_of(self, route):
        return [when for when, path, _ in self.requests if path.endswith(route)]


class MiddleboxHandler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((time.monotonic(), self.path, self.body))
        if self.server.trouble:
            self.server.trouble(self)
        else:
            answer = self.pass_on()
            self.answer(answer.status, answer.body)

    do_GET = do_POST

    def pass_on(self):
        headers = {"If-None-Match": self.headers.get("If-None-Match", "")}
        answer = call(self.server.target + self.path, self.body or None, headers)
        self.server.answers.append(answer)
        return answer

    def answer(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class CertificateAuthority:
    def __init__(self, folder, name, days=30):
        folder.mkdir()
        self.folder = folder
        usage = ["-addext", "keyUsage=critical,keyCertSign"]  # Python 3.13 insists on it
        self.certificate, self.key = self.make("ca", f"/CN={name}", *usage, days=days)

    def make(self, stem, subject, *options, days):
        certificate, key = self.folder / f"{stem}.pem", self.folder / f"{stem}.key"
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days"
        run(*command.split(), days, "-subj", subject, "-keyout", key, "-out", certificate, *options)
        return certificate, key

    def issue(self, name, subject=None, days=30):
        """Gives the paths of a certificate and its key, good for a server or a client."""
        signer = ["-CA", self.certificate, "-CAkey", self.key]
        extensions = [
            "-addext",
            "basicConstraints=CA:FALSE",
            "-addext",
            "subjectAltName=IP:127.0.0.1",
        ]
        return self.make(name, subject or f"/CN={name}", *signer, *extensions, days=days)
