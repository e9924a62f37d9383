from pathlib import Path

import pytest

from tlc59_tools.cli import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refusal(capsys):
    """Runs a command that must fail and leave the folder as it was; returns its message."""

    def run(*words):
        Path("out.pnm").write_bytes(b"the previous clip")
        before = set(Path().iterdir())
        assert main(["convert", "-o", "out.pnm", *words]) == 2
        assert set(Path().iterdir()) == before
        assert Path("out.pnm").read_bytes() == b"the previous clip"
        return capsys.readouterr().err

    return run
