"""Servers of one file on the loopback interface, which can break off a transfer."""

import socket
import socketserver
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler


class FileServer(socketserver.TCPServer):
    def __init__(self, scheme, content):
        super().__init__(("127.0.0.1", 0), {"http": HttpHandler, "ftp": FtpHandler}[scheme])
        self.url = f"{scheme}://127.0.0.1:{self.server_address[1]}/set.tar.gz"
        self.content = content
        self.honours_ranges = True
        self.byte_limits = []  # of the next transfers
        self.offsets = []  # of the transfers so far

    def body_from(self, offset):
        self.offsets.append(offset)
        return self.content[offset:][: self.byte_limits.pop(0) if self.byte_limits else None]


class HttpHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        size = len(self.server.content)
        asked = self.headers.get("Range") if self.server.honours_ranges else None
        offset = int(asked.removeprefix("bytes=").removesuffix("-")) if asked else 0
        if self.path != "/set.tar.gz" or offset >= size:
            self.send_error(416 if offset >= size else 404)
            return
        self.send_response(206 if asked else 200)
        if asked:
            self.send_header("Content-Range", f"bytes {offset}-{size - 1}/{size}")
        self.send_header("Content-Length", str(size - offset))
        self.end_headers()
        self.wfile.write(self.server.body_from(offset))

    def log_message(self, *_arguments):
        pass


class FtpHandler(socketserver.StreamRequestHandler):
    def handle(self):
        offset = 0
        with socket.create_server(("127.0.0.1", 0)) as data:
            port = data.getsockname()[1]
            replies = {
                "USER": "230 in",
                "TYPE": "200 binary",
                "SIZE": f"213 {len(self.server.content)}",
                "PASV": f"227 (127,0,0,1,{port // 256},{port % 256})",
                "REST": "350 noted",
                "RETR": "150 sending",
            }
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                command, _, argument = line.decode().strip().partition(" ")
                self.wfile.write(f"{replies[command]}\r\n".encode())
                if command == "REST":
                    offset = int(argument)
                if command == "RETR":
                    with data.accept()[0] as connection:
                        connection.sendall(self.server.body_from(offset))


@contextmanager
def serve(content, scheme="http"):
    with FileServer(scheme, content) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
