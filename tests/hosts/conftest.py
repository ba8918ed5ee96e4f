import pytest

from tests.hosts.windows import xlwings_on_windows


@pytest.fixture(scope="module")
def windows():
    with xlwings_on_windows() as doubles:
        yield doubles


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A private home, in which alone install may write."""
    folder = tmp_path / "home"
    folder.mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("APPDATA", str(folder / "AppData/Roaming"))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    return folder
