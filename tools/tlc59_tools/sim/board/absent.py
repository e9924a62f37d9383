"""What a board has and the simulator has not."""

from typing import Any, NoReturn


class NotSimulated(NotImplementedError):
    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is not simulated")


class _Absent(type):
    def __getattr__(cls, name: str) -> Any:
        return member_of(cls.__name__, name)

    def _refuse(cls, *args: object, **options: object) -> NoReturn:
        raise NotSimulated(cls.__name__)

    __call__ = __getitem__ = __setitem__ = __or__ = __ror__ = _refuse


def absent(name: str) -> Any:
    """Stands for a module, class or function. It can be imported, and refuses only when it is used."""
    return _Absent(name, (), {})


def member_of(owner: str, name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return absent(f"{owner}.{name}")


def absentees(module: str, names: str) -> dict[str, Any]:
    return {name: absent(f"{module}.{name}") for name in names.split()}
