"""Downloads through proxies and certificates that are wrong. Every server is the test's own, on loopback."""

import importlib.util
import os
import shutil
import ssl
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import certifi
import pytest

import shw_core as shw
from harness import free_port
from shw_core.files import download


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch, cache):
    for name in [name for name in os.environ if name.upper().endswith(("_PROXY", "_CA_BUNDLE"))]:
        monkeypatch.delenv(name)


@contextmanager
def answering(status, context=None):
    """Give the address of a server, or a proxy, that answers every request with one status."""

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            self.send_response(status)
            self.send_header("Content-Length", "2")
            self.end_headers()
            self.wfile.write(b"ok")

        do_GET = do_CONNECT = answer

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def refusal(url, name="wmap-ilc"):
    with pytest.raises(shw.ShwError, match="Cannot download") as error:
        shw.fetch(name, url=url, progress=False)
    return str(error.value)


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize(
    ("proxy", "cause"),
    [
        ("http://{}", "wants a user name and a password"),
        ("http://me:secret@{}", "refused the user name or the password"),
        ("ftp://me:secret@{}", "has no http or https address"),
        ("socks5://me:secret@{}", "is a SOCKS proxy, which needs another package"),
    ],
)
def test_a_proxy_that_fails_is_named_without_its_password(scheme, proxy, cause, monkeypatch):
    if "socks" in proxy and importlib.util.find_spec("socks"):
        pytest.skip("PySocks is installed")
    with answering(407) as address, answering(200) as mirror:
        monkeypatch.setenv(f"{scheme.upper()}_PROXY", proxy.format(address))
        messages = [refusal(f"{scheme}://{mirror}/", name) for name in ("wmap-ilc", "cobe")]
    for message in messages:
        assert f"the proxy in {scheme.upper()}_PROXY {cause}" in message
        assert "secret" not in message


def test_a_proxy_is_blamed_only_for_its_own_faults(monkeypatch):
    with answering(403) as address, answering(404) as mirror:
        monkeypatch.setenv("all_proxy", f"http://{address}")
        assert "would not connect to the server, and answered 403" in refusal(f"https://{mirror}/")
        assert "is no http or https address" in refusal(f"ftp://{mirror}/")
        monkeypatch.setenv("all_proxy", f"http://127.0.0.1:{free_port()}")
        assert "the proxy in all_proxy cannot be reached" in refusal(f"https://{mirror}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        assert "the server answered 404" in refusal(f"http://{mirror}/")


@pytest.mark.skipif(not shutil.which("openssl"), reason="it takes openssl to make a certificate")
def test_a_wrong_certificate_bundle_is_named_and_the_right_one_works(tmp_path, monkeypatch):
    key, own, text = tmp_path / "key.pem", tmp_path / "own.pem", tmp_path / "text.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-keyout", key, "-out", own], check=True, capture_output=True)
    text.write_text("no certificate")
    (context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(own, key)
    with answering(200, context) as address:
        url = f"https://{address}/"
        assert "REQUESTS_CA_BUNDLE can name another" in refusal(url)
        for bundle, cause in {
            tmp_path / "missing.pem": "cannot be used: No such file",
            text: "cannot be used: it holds no certificates",
            certifi.where(): "the server's certificate fails against",
        }.items():
            monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(bundle))
            message = refusal(url)
            assert (cause in message, f"REQUESTS_CA_BUNDLE ({bundle})" in message) == (True, True)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(own))
        download.download(url, tmp_path / "file", lambda *_: None)
    assert (tmp_path / "file").read_bytes() == b"ok"
