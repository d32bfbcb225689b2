"""The compose file's own commands, under load and faults. No image is built: the Dockerfile itself is untried."""

import json
import resource
import sys
from pathlib import Path

import pytest
import requests

from tests.deployment.stack import SERVICES, Stack, needs_servers
from tests.deployment.traffic import Traffic, flights_file
from tests.support.processes import ROOT, eventually
from tests.support.shared import FLEET, assert_holds

pytestmark = [pytest.mark.services, needs_servers]
WAITING_ON_A_LOCK = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = '{}'::regclass"


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("compose") / "data") as stack:
        stack.up("migrate")
        stack.run("import", FLEET / "small.csv")
        stack.up("redis", "web", "worker", "beat")
        yield stack


@pytest.fixture(scope="module")
def traffic(stack):
    return Traffic(stack, stack.token())


@pytest.fixture(autouse=True)
def services_left_running(stack):
    """After each test, shows the errors that were logged and starts whatever a failed one left stopped."""
    yield
    for name, process in list(stack.running.items()):
        print(name, *(line for line in process.log.read_text().splitlines() if "Traceback" in line), sep="\n")
        if name != "migrate" and process.poll() is not None:
            stack.up(name)


def test_the_files_hold_no_secret_and_drop_root():
    assert "USER zsl" in (ROOT / "Dockerfile").read_text()
    assert ":?" in SERVICES["web"]["environment"]["ZSL_SECRET_KEY"]
    assert ":?" in SERVICES["postgres"]["environment"]["POSTGRES_PASSWORD"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]


def test_the_services_come_up_healthy_and_give_the_right_report(stack, traffic):
    assert_holds(traffic.settled()[:2], json.loads((FLEET / "small.readiness.json").read_text())["years"])
    for name in "web", "worker", "beat":
        assert eventually(lambda name=name: stack.is_healthy(name))
    assert "no issues" in stack.run("check", "--deploy", "--fail-level", "WARNING").stdout
    logged = [json.loads(line) for line in stack.running["web"].log.read_text().splitlines() if line.startswith("{")]
    assert {"path": "/api/v1/readiness/", "status": 200, "user": "administrator"}.items() <= logged[-1].items()


def test_twenty_clients_write_at_once(traffic):
    before = len(traffic.failed)
    traffic.burst()
    assert traffic.failed[before:] == []
    traffic.assert_nothing_lost("--on-workers")


def test_the_importer_is_killed_with_its_events_written_but_not_committed(stack, traffic, tmp_path):
    references = flights_file(tmp_path / "flights.csv", 2000)
    with stack.postgres.connect() as holder:
        holder.cursor().execute("LOCK records_flightpack IN EXCLUSIVE MODE")
        importer = stack.start("zsl", "import", tmp_path / "flights.csv")
        eventually(lambda: stack.postgres.ask(WAITING_ON_A_LOCK.format("records_flightpack")))
        importer.kill()
        importer.wait()
    assert not references & traffic.recorded()
    assert "Stored 2000 events" in stack.run("import", tmp_path / "flights.csv").stdout
    traffic.acknowledged |= references
    traffic.assert_nothing_lost()


def test_a_worker_is_killed_in_the_middle_of_a_task(stack, traffic):
    with stack.postgres.connect() as holder:
        holder.cursor().execute("LOCK analytics_tally IN EXCLUSIVE MODE")
        traffic.save()
        eventually(lambda: stack.postgres.ask(WAITING_ON_A_LOCK.format("analytics_tally")))
        stack.kill("worker")
    stack.up("worker")
    traffic.assert_nothing_lost()


def test_the_web_process_is_killed_under_load(stack, traffic):
    before = len(traffic.failed)
    traffic.burst(fault=lambda: stack.kill("web"))
    assert len(traffic.failed) > before
    stack.up("web")
    traffic.assert_nothing_lost()


def test_redis_stops_and_comes_back_empty(stack, traffic):
    before = len(traffic.failed)
    traffic.burst(saves=40, fault=lambda: stack.kill("redis"))
    traffic.save()
    assert traffic.failed[before:] == []
    assert stack.call("/readyz") == (200, {"status": "degraded", "database": "ok", "broker": "down"})
    stack.up("redis")
    traffic.assert_nothing_lost()


def test_a_worker_outlives_redis_stopping_in_the_middle_of_a_task(stack, traffic):
    worker = stack.running["worker"]
    losses = worker.log.read_text().count("Connection to broker lost")
    with stack.postgres.connect() as holder:
        holder.cursor().execute("LOCK analytics_tally IN EXCLUSIVE MODE")
        traffic.save()
        eventually(lambda: stack.postgres.ask(WAITING_ON_A_LOCK.format("analytics_tally")))
        stack.kill("redis")
        eventually(lambda: worker.log.read_text().count("Connection to broker lost") > losses)
    stack.up("redis")
    assert eventually(lambda: stack.is_healthy("worker"))
    assert "Unrecoverable" not in worker.log.read_text()
    traffic.assert_nothing_lost()


def test_postgresql_crashes_and_restarts_under_load(stack, traffic):
    before = len(traffic.failed)
    traffic.burst(fault=stack.postgres.crash)
    assert set(traffic.failed[before:]) == {503}
    assert (stack.call("/healthz")[0], stack.call("/readyz")[0]) == (200, 503)
    stack.postgres.start()
    traffic.assert_nothing_lost()


def test_there_is_no_room_for_a_backup(stack, traffic, tmp_path):
    (target := tmp_path / "site.backup").write_text("the last good one")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    taking = stack.start(sys.executable, "-B", "-c", f"{limit}; from zsl.cli import main; main()", "backup", target)
    assert taking.wait(120) == 2 and "too large" in taking.log.read_text()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["the last good one"]


def test_there_is_no_room_for_an_attachment(stack, traffic):
    def attach():
        upload = {"file": ("scan.pdf", b"%PDF-" + bytes(2_000_000))}
        headers = stack.headers | {"Authorization": f"Bearer {traffic.token}"}
        with requests.Session() as session:
            session.trust_env = False
            return session.post(f"{stack.url}/api/v1/documents/", {"device": 1}, files=upload, headers=headers)

    def leave_room(size):
        master = stack.running["web"].pid
        for worker in Path(f"/proc/{master}/task/{master}/children").read_text().split():
            resource.prlimit(int(worker), resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    leave_room(1_000_000)
    assert attach().json()["code"] == "not_stored"
    assert stack.postgres.ask("SELECT count(*) FROM documents_document") == 0
    assert [file for file in (stack.home / "files").rglob("*") if file.is_file()] == []
    leave_room(resource.RLIM_INFINITY)
    assert attach().status_code == 201
    assert "Documents intact: 1" in stack.run("verify").stdout
