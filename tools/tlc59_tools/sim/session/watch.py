"""`tlc59 sim --watch`: tells when a file that the program has used is saved."""

import threading
from collections.abc import Callable, Collection
from pathlib import Path

import watchfiles

from ...errors import UserError


class Watcher:
    def __init__(self, folders: Collection[Path]) -> None:
        self._folders = folders
        self._saved: set[Path] = set()
        self._failure: OSError | None = None
        self._news, self._stop = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> "Watcher":
        self._thread.start()
        self._news.wait()  # so that no save is missed
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()

    def _watch(self) -> None:
        options = {"rust_timeout": 100, "yield_on_timeout": True, "ignore_permission_denied": True}
        try:
            for changes in watchfiles.watch(*self._folders, stop_event=self._stop, **options):  # type: ignore[arg-type]
                self._saved = self._saved | {Path(name) for _, name in changes}
                self._news.set()
        except OSError as error:
            self._failure = error
            self._news.set()

    def forget(self) -> None:
        self._saved = set()

    def has_seen(self, matters: Callable[[Path], bool]) -> bool:
        if self._failure:
            raise UserError(f"cannot watch the files ({self._failure}); give the program a folder of its own")
        return any(map(matters, self._saved))

    def wait_for(self, matters: Callable[[Path], bool]) -> None:
        while not self.has_seen(matters):
            self._news.clear()
            self._news.wait(1)
