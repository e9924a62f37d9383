import pytest

from tlc59_tools.cli import main


@pytest.fixture
def sim(tmp_path, monkeypatch, capsys):
    """Runs `tlc59 sim` on a program's source, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(source, *words, status=0):
        (tmp_path / "my program.py").write_text(source, encoding="utf-8")
        result = main(["sim", "my program.py", *words])
        printed = "".join(capsys.readouterr())
        assert result == status, printed
        return printed

    return run
