"""A CA and a time-stamp authority from outside Tocsin. OpenSSL does all their work."""

import shutil
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

EC = "ec -pkeyopt ec_paramgen_curve:P-256"
FOR_ISSUING = ["basicConstraints=critical,CA:TRUE", "keyUsage=critical,keyCertSign"]
FOR_DOCUMENTS = ["basicConstraints=CA:FALSE", "keyUsage=critical,digitalSignature,nonRepudiation"]
FOR_STAMPS = [*FOR_DOCUMENTS, "extendedKeyUsage=critical,timeStamping"]
_TSA = """[tsa]
default_tsa = own
[own]
serial = serial
signer_cert = stamper.crt
signer_key = stamper.key
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
ess_cert_id_alg = sha256
"""


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


class Authority:
    """Each name has NAME.key and NAME.crt in the folder."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        (folder / "empty.cnf").write_text("")
        self.root = self.issue("root", FOR_ISSUING, by=None)

    def openssl(self, arguments, stdin=b""):
        done = subprocess.run(
            [tool("openssl"), *arguments.split()], cwd=self.folder, input=stdin, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def issue(self, name, extensions=FOR_DOCUMENTS, *, by="root", key=EC, days=400):
        issuer = f"-CA {by}.crt -CAkey {by}.key" if by else ""
        self.openssl(
            f"req -config empty.cnf -x509 -newkey {key} -noenc -subj /CN={name} -days {days} {issuer} "
            f"-keyout {name}.key -out {name}.crt {' '.join(f'-addext {each}' for each in extensions)}"
        )
        return self.folder / f"{name}.crt"

    def files(self, *names):
        return {name: (self.folder / name).read_bytes() for name in names}

    @contextmanager
    def stamping(self):
        """Gives the server, whose `answer` a test may replace."""
        self.issue("stamper", FOR_STAMPS)
        (self.folder / "tsa.cnf").write_text(_TSA)

        def answer(query):
            (self.folder / "query").write_bytes(query)
            return 200, self.openssl("ts -reply -config tsa.cnf -queryfile query")

        with HTTPServer(("127.0.0.1", 0), _Handler) as server:
            server.answer, server.url = answer, f"http://127.0.0.1:{server.server_port}/"
            threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
            try:
                yield server
            finally:
                server.shutdown()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        status, body = self.server.answer(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *what):
        pass
