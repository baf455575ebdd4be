"""Downloads over HTTP and FTP that resume, and that appear under their name only when whole."""

import ftplib
import hashlib
import http.client
import re
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

from .errors import BenchError
from .progress import Progress

FRUITLESS_ATTEMPTS = 3
TIMEOUT_SECONDS = 60
CHUNK_BYTES = 1 << 16
MEGABYTE = 1e6


@dataclass(frozen=True)
class Source:
    url: str
    sha256: str | None = None


@dataclass(frozen=True)
class _Transfer:
    read: Callable[[int], bytes]
    offset: int
    total: int | None


def download(source: Source, target: Path) -> None:
    """Fetches `source` into `target`, going on from whatever an earlier call left."""
    # Named after the address, so that one mirror never continues another's file.
    partial = target.with_name(f"{target.name}.{hashlib.sha256(source.url.encode()).hexdigest()[:8]}.part")
    most_bytes = 0
    failures = 0
    while True:
        try:
            _fetch_rest(source.url, partial)
            break
        except (OSError, EOFError, http.client.HTTPException, ftplib.Error) as error:
            failures = 0 if _size(partial) > most_bytes else failures + 1
            most_bytes = max(most_bytes, _size(partial))
            if failures == FRUITLESS_ATTEMPTS:
                raise BenchError(f"cannot download {source.url}: {error}") from error
    if source.sha256 is not None:
        with partial.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
        if found != source.sha256:
            partial.unlink()
            raise BenchError(f"{source.url} has the SHA-256 checksum {found}, not {source.sha256}; it was discarded")
    partial.replace(target)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _fetch_rest(url: str, partial: Path) -> None:
    connect = _ftp_transfer if url.startswith("ftp://") else _http_transfer
    with connect(url, _size(partial)) as transfer, partial.open("ab") as file:
        file.truncate(transfer.offset)
        done = transfer.offset
        with Progress(f"downloading {url}", (transfer.total or 0) / MEGABYTE, "MB") as progress:
            while chunk := transfer.read(CHUNK_BYTES):
                done += file.write(chunk)
                progress.update(done / MEGABYTE)
        if transfer.total is not None and done != transfer.total:
            raise ConnectionError(f"the connection closed after {done:,} of {transfer.total:,} bytes")


@contextmanager
def _http_transfer(url: str, offset: int) -> Iterator[_Transfer]:
    def request(headers: dict[str, str]) -> http.client.HTTPResponse:
        reply: http.client.HTTPResponse = urllib.request.urlopen(
            urllib.request.Request(url, headers={"User-Agent": "degbench", **headers}), timeout=TIMEOUT_SECONDS
        )
        return reply

    try:
        response = request({"Range": f"bytes={offset}-"} if offset else {})
    except urllib.error.HTTPError as error:
        if error.code != HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            raise
        response = request({})
    with response:
        if response.status == HTTPStatus.PARTIAL_CONTENT:
            span = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", response.headers.get("Content-Range", ""))
            if span is None or int(span[1]) != offset:
                raise ConnectionError("the server sent another part than the one asked for")
            yield _Transfer(response.read, offset, int(span[2]))
        else:
            yield _Transfer(response.read, 0, response.length)


@contextmanager
def _ftp_transfer(url: str, offset: int) -> Iterator[_Transfer]:
    address = urllib.parse.urlsplit(url)
    with closing(ftplib.FTP(timeout=TIMEOUT_SECONDS)) as server:
        server.connect(address.hostname or "", address.port or ftplib.FTP_PORT)
        server.login()
        server.voidcmd("TYPE I")
        total = server.size(address.path)
        if total is None or offset > total:
            offset = 0
        with server.transfercmd(f"RETR {address.path}", rest=offset or None) as connection:
            yield _Transfer(connection.recv, offset, total)
