"""The bridge and its worker, without the office."""

import sys

import pytest

from xlemis.hosts.libreoffice.sources import bridge_script

BUS = ("EMIS_ENGINE_CREDIT", "transit_bus", 2.4, 1.2)


@pytest.fixture
def bridge():
    script = {}
    exec(bridge_script(sys.executable), script)
    yield script
    if script["_worker"].process is not None:
        script["_worker"]._stop()


def test_a_crashed_worker_restarts_and_ends_with_its_pipe(bridge, monkeypatch):
    monkeypatch.setenv("PYTHONHOME", "the office's own")
    assert bridge["call"](*BUS) == pytest.approx(1.2 * 4.679)
    first = bridge["_worker"].process
    first.kill()
    first.wait()
    assert bridge["call"](*BUS) == pytest.approx(1.2 * 4.679)
    second = bridge["_worker"].process
    assert second.pid != first.pid
    second.stdin.close()
    assert second.wait(20) == 0


def test_a_worker_that_cannot_start_is_not_tried_for_every_cell(bridge, monkeypatch):
    starts = []

    def refuse(*arguments, **options):
        starts.append(arguments)
        raise FileNotFoundError

    monkeypatch.setattr(bridge["subprocess"], "Popen", refuse)
    assert all("doctor" in bridge["call"]("EMIS_WHY", *BUS) for _ in range(5))
    assert len(starts) == 1
