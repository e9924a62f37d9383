"""A UDP port that is read into one buffer, and never blocks."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

NOTHING = -1
REFUSED = -2
# A read that joins datagrams needs room for all that can be waiting, or it cuts the newest short.
_QUEUED = 6 if sys.platform == "esp32" else 4  # as ESP-IDF keeps, and MicroPython's own lwIP module
_LINUX_BYTES = 212_992  # what Linux keeps, if it is asked for half as much
_LONGEST_DATAGRAM = 65_535
_EMPTY_READS = 3  # in a row, after which the socket is taken for dead


def ipv4(name: str, text: object) -> str:
    parts = text.split(".") if isinstance(text, str) else []
    if len(parts) != 4 or not all(part.isdigit() and int(part) < 256 for part in parts):
        error = ValueError if isinstance(text, str) else TypeError
        raise error('%s takes IPv4 addresses such as "192.168.1.20", not %r' % (name, text))
    return ".".join(str(int(part)) for part in parts)


class Udp:
    """`pool` is a CircuitPython socket pool, or None for the `socket` module. It is deaf until `listen`."""

    def __init__(
        self, host: str, port: int, largest: int, allow: "Iterable[str] | None", pool: "Any"
    ) -> None:
        host = ipv4("host", host)
        if allow is not None:
            allow = [ipv4("allow", it) for it in ((allow,) if isinstance(allow, str) else allow)]
        if pool is None:
            try:
                import socket as pool
            except ImportError:
                raise ValueError("this firmware has no socket module; on CircuitPython, give pool=")
        elif not hasattr(pool, "SOCK_DGRAM"):
            raise TypeError("pool must be a socketpool.SocketPool, not %r" % (pool,))
        self._allow, self._pool, self._host, self._port = allow, pool, host, port
        self._open()
        # Some senders leave it to IP to cut a datagram into packets.
        self._room = _LONGEST_DATAGRAM if sys.platform in ("linux", "darwin", "win32") else 2 * largest
        if self.joins:
            self._room = largest + _LINUX_BYTES if sys.platform == "linux" else largest * _QUEUED
        try:
            self.buffer = bytearray(self._room)
        except MemoryError:
            self.close()
            raise

    def _open(self) -> None:
        pool = self._pool
        self._socket = pool.socket(pool.AF_INET, pool.SOCK_DGRAM)
        self._empty_reads = 0
        try:
            self._reads_into = hasattr(self._socket, "recvfrom_into")
            # MicroPython's only read that allocates nothing gives all waiting datagrams, end to end.
            self.joins = not self._reads_into and self._allow is None
            if self._allow is None:
                self._read_into = self._socket.readinto if self.joins else self._socket.recv_into
            else:
                self._read_into = self._read_if_allowed
            if self.joins and sys.platform == "linux" and hasattr(pool, "SOL_SOCKET"):
                self._socket.setsockopt(pool.SOL_SOCKET, 8, _LINUX_BYTES // 2)  # SO_RCVBUF
            self._socket.setblocking(False)
        except BaseException:
            self.close()
            raise

    def listen(self) -> None:
        self._bind(self._pool, self._host, self._port)

    def _bind(self, pool: "Any", host: str, port: int) -> None:
        try:  # MicroPython's unix port takes only the addresses that it made itself
            self._socket.bind((host, port) if self._reads_into else pool.getaddrinfo(host, port)[0][-1])
        except OSError as error:
            raise OSError(
                error.args[0], "cannot listen on %s:%d; it is taken, or not an address here" % (host, port)
            )

    def read(self) -> int:
        """How many bytes are now in `buffer`; or REFUSED for a sender that is not allowed; or NOTHING."""
        try:
            size: int | None = self._read_into(self.buffer)
        except OSError:  # no two runtimes have the same number for "nothing yet"
            return NOTHING
        if size is None:
            return NOTHING
        self._empty_reads = 0 if size else self._empty_reads + 1
        if self._empty_reads == _EMPTY_READS and not self._reads_into:
            # MicroPython on an ESP32 takes an empty datagram for the end of a connection, and reads no more.
            self.close()
            self._open()
            self.listen()
        return size

    def _read_if_allowed(self, buffer: bytearray) -> int:
        size: int
        if self._reads_into:
            size, sender = self._socket.recvfrom_into(buffer)
        else:
            self.buffer, sender = self._socket.recvfrom(self._room)
            size = len(self.buffer)
        if not size:
            return 0
        # The unix port gives a raw sockaddr_in.
        address = sender[0] if isinstance(sender, tuple) else "%d.%d.%d.%d" % tuple(sender[4:8])
        return size if address in (self._allow or ()) else REFUSED

    def close(self) -> None:
        self._socket.close()
