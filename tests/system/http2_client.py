"""A gRPC client on a bare socket, for calls that stop half-way, which no stub can make."""
import socket
import struct

from harness import PATIENCE

DATA, HEADERS, RESET, SETTINGS, WINDOW_UPDATE = 0, 1, 3, 4, 8
INITIAL_WINDOW_SIZE, CANCEL = 4, 8
END_STREAM, END_HEADERS = 1, 4
LARGEST_WINDOW = (1 << 31) - 1


def frame(kind, flags, stream, payload):
    return len(payload).to_bytes(3, "big") + struct.pack(">BBI", kind, flags, stream) + payload


def message(data, length=None):
    """With gRPC's prefix, which may announce more than there is."""
    return struct.pack(">BI", 0, len(data) if length is None else length) + data


class Http2:
    """It lets the server send all that it likes, and reads none of it."""

    def __init__(self, address, cleanup):
        self.socket = socket.socket()
        cleanup(self.socket.close)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(("127.0.0.1", int(address.rpartition(":")[2])))
        self._next_stream = 1
        initial_window = struct.pack(">HI", INITIAL_WINDOW_SIZE, LARGEST_WINDOW)
        self.socket.sendall(
            b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(SETTINGS, 0, 0, initial_window)
            + frame(WINDOW_UPDATE, 0, 0, struct.pack(">I", LARGEST_WINDOW - 65_535)))

    def call(self, method, data=b"", end=False):
        """Returns the call's stream."""
        headers = {":method": "POST", ":scheme": "http", ":authority": "127.0.0.1",
                   ":path": f"/whenabouts.v1.WhenaboutsService/{method}",
                   "content-type": "application/grpc", "te": "trailers"}
        block = b"".join(bytes([0, len(name), *name.encode(), len(value), *value.encode()])
                         for name, value in headers.items())
        stream, self._next_stream = self._next_stream, self._next_stream + 2
        body = frame(DATA, END_STREAM if end else 0, stream, data) if data or end else b""
        self.socket.sendall(frame(HEADERS, END_HEADERS, stream, block) + body)
        return stream

    def cancel(self, stream):
        self.socket.sendall(frame(RESET, 0, stream, struct.pack(">I", CANCEL)))
