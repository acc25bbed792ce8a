"""Downloading one file. This is the only code in shw that opens a connection to the internet."""

import os
import re
import ssl
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from ..base.advice import ShwError

TIMEOUT = 30.0  # seconds without an answer
_CHUNK = 2**16
_RANGE_REFUSALS = (400, 403, 405, 416, 501)
_PROXY_WANTS_PASSWORD = 407

# Is told the bytes so far, and in all (0 if unknown). It is first told before the file is changed, and may
# stop the download by raising.
Listener = Callable[[int, int], None]


class Failed(ShwError):
    """The server or the connection failed. The message is the reason, as part of a sentence."""


class _NoRange(Exception):
    """The server will not send the file from the byte that was asked for."""


class _Sink:
    """A file for pooch to write to, which goes on from wherever the server's answer starts."""

    def __init__(self, file: BinaryIO, listener: Listener, signature: bytes, start: int) -> None:
        self._file, self._listener, self._signature = file, listener, signature
        self._done, self._total, self.flush = start, 0, file.flush
        self.responses = ExitStack()  # pooch leaves open one that is not read to its end

    def begin(self, response: Any, **_: Any) -> None:
        """Read from a response's headers where its content starts in the file, and the file's whole size."""
        self.responses.enter_context(response)
        status, headers = response.status_code, response.headers
        if status == 206:
            span = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", headers.get("Content-Range", "").strip())
            if not span or int(span[1]) != self._done:
                raise _NoRange
            total = span[2]
        elif status == 200:
            packed = headers.get("Content-Encoding", "identity") != "identity"
            self._done, total = 0, "" if packed else headers.get("Content-Length", "")
        elif self._done and status in _RANGE_REFUSALS:
            raise _NoRange
        else:
            return
        self._total = int(total) if total.isdecimal() else 0
        self._listener(self._done, self._total)

    def write(self, chunk: bytes) -> None:
        self._listener(self._done + len(chunk), self._total)
        if not self._done:
            if not self._signature.startswith(chunk[: len(self._signature)]):
                raise Failed("the server sent something else, such as an error page")
            self._file.truncate(0)
        self._done += self._file.write(chunk)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield an error, and those that led to it."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _proxy_reason(error: Exception, url: str) -> str | None:
    """Say how the proxy failed, if it did. Its address may hold a password, so it is not shown."""
    from requests import exceptions, utils

    proxy = utils.select_proxy(url, utils.get_environ_proxies(url))
    if not proxy:
        return None
    scheme = "https" if url.lower().startswith("https") else "http"
    variable = _first_set(f"{scheme}_proxy", f"{scheme.upper()}_PROXY", "all_proxy", "ALL_PROXY")
    named = f"the proxy in {variable}" if variable else "the system's proxy"
    if proxy.lower().startswith("socks"):
        if isinstance(error, exceptions.InvalidSchema):
            return f"{named} is a SOCKS proxy, which needs another package (pip install pysocks)"
        if any(type(cause).__module__ == "socks" for cause in _causes(error)):
            return f"{named}, a SOCKS proxy, cannot be reached or made no connection"
    # Python gives a refused tunnel's status only in its message.
    tunnel = re.search(r"Tunnel connection failed: (\d+)", str(error))
    status = int(tunnel[1]) if tunnel else getattr(getattr(error, "response", None), "status_code", None)
    if status == _PROXY_WANTS_PASSWORD:
        if utils.get_auth_from_url(proxy)[0]:
            return f"{named} refused the user name or the password"
        return f"{named} wants a user name and a password, as in http://USER:PASSWORD@HOST:PORT"
    if tunnel:
        return f"{named} would not connect to the server, and answered {status}"
    if isinstance(error, exceptions.ProxyError):
        return f"{named} cannot be reached"
    if isinstance(error, exceptions.InvalidURL):
        return f"{named} has no http or https address"
    return None


def _is_address(url: str) -> bool:
    import requests

    try:
        requests.Request("GET", url).prepare()
    except requests.RequestException:
        return False
    return url.lower().startswith(("http://", "https://"))


def _first_set(*variables: str) -> str | None:
    return next((variable for variable in variables if os.environ.get(variable)), None)


def _certificate_reason(error: Exception) -> str | None:
    """Say what is wrong with the bundle of trusted certificates, or with the server's own, if anything is."""
    variable = _first_set("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
    bundle = (
        f"the certificate bundle in {variable} ({os.environ[variable]})" if variable else "Python's bundle"
    )
    if variable and not Path(os.environ[variable]).is_dir():
        try:
            ssl.create_default_context(cafile=os.environ[variable])
        except OSError as fault:
            why = "it holds no certificates" if isinstance(fault, ssl.SSLError) else fault.strerror
            return f"{bundle} cannot be used: {why}"
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            remedy = "" if variable else ". REQUESTS_CA_BUNDLE can name another"
            return (
                f"the server's certificate fails against {bundle}: {cause.verify_message.rstrip('.')}{remedy}"
            )
    return None


def _reason(error: Exception, url: str) -> str:
    from requests import exceptions

    if _is_address(url) and (reason := _proxy_reason(error, url)):
        return reason
    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, exceptions.MissingSchema | exceptions.InvalidSchema | exceptions.InvalidURL):
        return f"{url} is no http or https address"
    if isinstance(error, exceptions.Timeout):
        return f"no answer within {TIMEOUT:g} seconds"
    if isinstance(error, exceptions.SSLError):
        return _certificate_reason(error) or "no secure connection to the server could be made"
    return "there is no network connection to the server, or it broke off"


def _request(url: str, target: Path, listener: Listener, signature: bytes, start: int) -> None:
    import pooch
    import requests

    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})
    with target.open("ab") as file:
        sink = _Sink(file, listener, signature, start)
        options: dict[str, Any] = {"headers": headers, "hooks": {"response": sink.begin}, "timeout": TIMEOUT}
        try:
            with sink.responses:
                pooch.HTTPDownloader(chunk_size=_CHUNK, **options)(url, sink, None)
        except requests.RequestException as error:
            raise Failed(_reason(error, url)) from None
        except OSError as error:  # one with no number is requests' own, for a bundle that does not exist
            if error.errno is None and (reason := _certificate_reason(error)):
                raise Failed(reason) from None
            raise


def size_of(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def download(url: str, target: Path, listener: Listener, signature: bytes = b"") -> None:
    """Add to `target` what it lacks, or start again if the server gives no byte ranges.

    The file must begin with `signature`. Whatever has arrived stays there, however this ends.
    """
    for start in dict.fromkeys((size_of(target), 0)):
        try:
            return _request(url, target, listener, signature, start)
        except _NoRange:
            continue
    raise Failed("the server sent another part of the file than was asked for")
