"""Packets laid out as the specifications give them, and stand-ins for a panel and a socket."""

import socket
import struct
from collections import deque

LOOPBACK = "127.0.0.1"
CID, OTHER_CID = bytes(range(16)), bytes(range(16, 32))
PUSH, QUERY, REPLY, STORAGE, TIMECODE = 1, 2, 4, 8, 16
PREVIEW, TERMINATED, FORCE_SYNC = 0x80, 0x40, 0x20


def ddp(data=b"", offset=0, flags=PUSH, sequence=0, kind=0x0B, target=1):
    header = struct.pack(">4BIH", 0x40 | flags, sequence, kind, target, offset, len(data))
    return header + (b"time" if flags & TIMECODE else b"") + data


def _layer(body):
    return struct.pack(">H", 0x7000 | len(body) + 2) + body


def _root(vector, cid, framing):
    return b"\x00\x10\x00\x00ASC-E1.17\0\0\0" + _layer(struct.pack(">I16s", vector, cid) + _layer(framing))


def sacn(data, universe=1, sequence=0, sync=0, options=0, priority=100, cid=CID, start_code=0):
    dmp = _layer(struct.pack(">BBHHHB", 2, 0xA1, 0, 1, len(data) + 1, start_code) + data)
    framing = struct.pack(">I64sBHBBH", 2, b"test", priority, sync, sequence, options, universe)
    return _root(4, cid, framing + dmp)


def sacn_sync(address, sequence=0):
    return _root(8, CID, struct.pack(">IBHH", 1, sequence, address, 0))


def packets_of(protocol, frame, sequence=0):
    if protocol == "sacn":
        return [sacn(frame[at : at + 510], 1 + at // 510, sequence) for at in range(0, len(frame), 510)]
    return [
        ddp(frame[at : at + 1440], at, PUSH * (at + 1440 >= len(frame)), sequence % 15 + 1)
        for at in range(0, len(frame), 1440)
    ]


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def send(port, *packets):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.bind((LOOPBACK, 0))
        for packet in packets:
            sender.sendto(packet, (LOOPBACK, port))


class Screen:
    """Keeps each frame that it is shown."""

    def __init__(self, width, height):
        self.width, self.height, self.shown = width, height, []

    def show(self, frame):
        self.shown.append(bytes(frame))


class _Pool:
    """A socket pool, and its one socket."""

    AF_INET, SOCK_DGRAM = 2, 2

    def __init__(self):
        self.waiting, self.sender, self.closed = deque(), LOOPBACK, False

    def socket(self, family, kind):
        return self

    def setblocking(self, blocking):
        assert not blocking

    def bind(self, address):
        self.address = address

    def close(self):
        self.closed = True

    def _next(self, room):
        if not self.waiting:
            raise OSError(11)
        return self.waiting.popleft()[:room]


class CircuitPythonPool(_Pool):
    def recv_into(self, buffer):
        packet = self._next(len(buffer))
        buffer[: len(packet)] = packet
        return len(packet)

    def recvfrom_into(self, buffer):
        return self.recv_into(buffer), (self.sender, 50000)


class MicroPythonPool(_Pool):
    def getaddrinfo(self, host, port):
        return [(2, 2, 0, "", (host, port))]

    def recvfrom(self, room):
        return self._next(room), (self.sender, 50000)

    def readinto(self, buffer):
        """As py/stream.c does: it reads again until the buffer is full, or a read gives nothing."""
        if not self.waiting:
            return None
        size = 0
        while self.waiting and size < len(buffer) and (packet := self._next(len(buffer) - size)):
            buffer[size : size + len(packet)] = packet
            size += len(packet)
        return size
