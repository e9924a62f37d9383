"""MicroPython's `network`: a WLAN that joins any network, at the PC's own loopback address."""

from typing import Any

from ..absent import absentees
from ..mcu import current

_ADDRESSES = ("127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.1")
_STATUS = {
    "IDLE": 0,
    "CONNECTING": 1,
    "GOT_IP": 3,
    "CONNECT_FAIL": -1,
    "NO_AP_FOUND": -2,
    "WRONG_PASSWORD": -3,
}


class WLAN:
    IF_STA, IF_AP = range(2)
    PM_NONE, PM_PERFORMANCE, PM_POWERSAVE = range(3)

    def __init__(self, interface: int = IF_STA) -> None:
        fresh = {"active": False, "joined": False, "mac": b"\x02tlc59", "ssid": "", "channel": 1}
        self._state: dict[str, Any] = current().claims.setdefault(("wlan", interface), fresh)

    def active(self, on: object = None) -> bool | None:
        if on is None:
            return bool(self._state["active"])
        self._state["active"] = on
        return None

    def connect(self, ssid: str = "", key: str | None = None, **options: object) -> None:
        self._state.update(ssid=ssid, joined=True)

    def disconnect(self) -> None:
        self._state["joined"] = False

    def isconnected(self) -> bool:
        current().timeline.poll()
        return bool(self._state["active"] and self._state["joined"])

    def status(self, what: str | None = None) -> int:
        return -50 if what == "rssi" else _STATUS["GOT_IP" if self.isconnected() else "IDLE"]

    def scan(self) -> list[object]:
        return []

    def config(self, name: str | None = None, **settings: object) -> Any:
        self._state.update(settings)
        if name is not None and name not in self._state:
            raise ValueError("unknown config param")
        return name and self._state[name]

    def ifconfig(self, addresses: object = None) -> tuple[str, ...] | None:
        return None if addresses else _ADDRESSES

    def ipconfig(self, name: str | None = None, **settings: object) -> Any:
        return (
            name and {"addr4": _ADDRESSES[:2], "gw4": _ADDRESSES[2], "dhcp4": True, "has_dhcp4": True}[name]
        )


MEMBERS: dict[str, Any] = {
    "WLAN": WLAN,
    "STA_IF": WLAN.IF_STA,
    "AP_IF": WLAN.IF_AP,
    "hostname": lambda name=None: None if name else "tlc59",
    "country": lambda code=None: None if code else "XX",
    **{f"STAT_{name}": value for name, value in _STATUS.items()},
    **absentees("network", "LAN PPP WIZNET5K"),
}
