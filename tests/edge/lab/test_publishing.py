"""Publishing, against a real Mosquitto on loopback."""

import getpass
import json
import socket
import sqlite3
import subprocess
import threading
from contextlib import ExitStack

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from methods.messages import InputError
from tests.appliance import wait_for
from tests.support import find_tool
from tests.workbench import DIESEL

TOPIC = "lab/gc1"


class Mosquitto:
    """One port for PeakPi, and one for a listener that notes what is published."""

    def __init__(self, folder):
        self.folder, self.heard, self._running = folder, [], ExitStack()
        with socket.socket() as first, socket.socket() as second:
            for probe in (first, second):
                probe.bind(("127.0.0.1", 0))
            self.port, self._listener_port = first.getsockname()[1], second.getsockname()[1]
        self.settings = {"enabled": True, "host": "127.0.0.1", "port": self.port, "topic": TOPIC}

    def start(self, *lines):
        """`lines` configure PeakPi's port."""
        config = self.folder / "mosquitto.conf"
        own = [f"listener {self._listener_port} 127.0.0.1", "allow_anonymous true", f"listener {self.port} 127.0.0.1"]
        head = ["per_listener_settings true", f"user {getpass.getuser()}", "log_dest none"]
        config.write_text("\n".join([*head, *own, *(lines or ["allow_anonymous true"]), ""]))
        process = self._running.enter_context(subprocess.Popen([find_tool("mosquitto"), "-c", config]))
        self._running.callback(process.kill)
        wait_for(lambda: self._answers(self.port) and self._answers(self._listener_port), "Mosquitto", 30)
        self.listen()

    def listen(self):
        subscribed, client = threading.Event(), Client(CallbackAPIVersion.VERSION2)
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _client, _data, message: self.heard.append(message)
        client.connect("127.0.0.1", self._listener_port)
        client.subscribe(f"{TOPIC}/#", qos=2)
        client.loop_start()
        self._running.callback(client.loop_stop)
        self._running.callback(client.disconnect)
        assert subscribed.wait(30)

    def stop(self):
        self._running.close()

    def payloads(self, kind, count):
        def found():
            return [json.loads(message.payload) for message in self.heard if message.topic == f"{TOPIC}/{kind}"]

        wait_for(lambda: len(found()) >= count, f"{count} of {kind}", 30)
        return found()

    @staticmethod
    def _answers(port):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def broker(tmp_path):
    mosquitto = Mosquitto(tmp_path)
    yield mosquitto
    mosquitto.stop()


def approve(bench, run):
    return bench.lab.issuing.approve(run.id, bench.result(run).number, "Petrov")


def step_until(publisher, reached):
    wait_for(lambda: publisher.step() or reached(), "the publisher", 30)


def refused_with(publisher, settings):
    publisher.save(settings, "Boss")
    publisher.step()
    assert not publisher.connected
    return str(publisher.problem)


def test_it_is_off_until_asked_for(diesel):
    approve(diesel, diesel.add())
    diesel.lab.publishing.step()
    assert diesel.lab.store.outbox.oldest() is None and diesel.lab.publishing.broker().host == ""


def test_results_outlast_an_outage_and_a_restart_and_come_in_order(diesel, broker):
    diesel.lab.publishing.save(broker.settings, "Boss")
    run = diesel.add(sample="Проба №5")
    approve(diesel, run)
    diesel.lab.publishing.step()
    assert "does not answer" in str(diesel.lab.publishing.problem)
    diesel.lab.review.exclude(run.id, 1, "Petrov", "Wrong vial")
    approve(diesel, run)
    diesel.power_up()
    publisher = diesel.lab.publishing
    assert publisher.waiting() == 2

    broker.start()
    step_until(publisher, lambda: not publisher.waiting())
    keys = ("format", "run", "sample", "protocol", "replaces", "valid", "simulated", "approver")
    assert [[payload[key] for key in keys] for payload in broker.payloads("results", 2)] == [
        [1, run.id, "Проба №5", "00001", None, True, True, "Petrov"],
        [1, run.id, "Проба №5", "00002", "00001", False, True, "Petrov"],
    ]
    assert broker.payloads("results", 2)[0]["results"]["mah"]["value"] == diesel.value(run)
    assert {message.qos for message in broker.heard} == {1}

    # A connection that has died unnoticed takes nothing from the outbox.
    broker.stop()
    approve(diesel, diesel.add(sample="柴油"))
    publisher.step()
    assert publisher.waiting() == 1 and not publisher.connected
    broker.start()
    step_until(publisher, lambda: not publisher.waiting())
    assert [payload["protocol"] for payload in broker.payloads("results", 3)] == ["00001", "00002", "00003"]


@pytest.mark.parametrize("part", ["outbox", "audit"])
def test_an_approval_and_its_message_stand_or_fall_together(diesel, broker, monkeypatch, part):
    def fail(*_, **__):
        raise sqlite3.OperationalError("database or disk is full")

    diesel.lab.publishing.save(broker.settings, "Boss")
    run = diesel.add()
    monkeypatch.setattr(getattr(diesel.lab.store, part), "add", fail)
    with pytest.raises(sqlite3.OperationalError):
        approve(diesel, run)
    assert not diesel.lab.issuing.protocols(run) and not diesel.lab.publishing.waiting()


def test_the_status_is_retained_and_the_will_tells_of_a_lost_instrument(bench, broker):
    publisher = bench.lab.publishing
    broker.start()
    publisher.save(broker.settings, "Boss")
    publisher.step()
    publisher.step()
    bench.lab.acquisition.start(DIESEL, "Ivanova")
    publisher.step()
    seen = [(one["state"], one["run"], one["simulated"]) for one in broker.payloads("status", 2)]
    assert seen == [("idle", None, True), ("equilibrating", 1, True)]
    publisher.save({}, "Boss")
    publisher.step()
    assert broker.payloads("online", 2) == [True, False]

    broker.heard.clear()
    broker.listen()
    assert broker.payloads("status", 1)[0]["state"] == "equilibrating" and broker.payloads("online", 1) == [False]


def test_its_thread_goes_on_after_a_failure(lab, broker, monkeypatch):
    broker.start()
    lab.publishing.save(broker.settings, "Boss")
    stopping = threading.Event()
    thread = threading.Thread(target=lab.publishing.keep, args=(stopping,), daemon=True)
    with monkeypatch.context() as patch:
        patch.setattr(lab.store.outbox, "add", None)
        thread.start()
        wait_for(lambda: lab.publishing.problem)
    assert broker.payloads("status", 1)[0]["state"] == "idle"
    stopping.set()
    thread.join()


def test_a_long_outage_drops_old_statuses_but_no_result(lab):
    lab.store.outbox.add("results", "first")
    for number in range(5):
        lab.store.outbox.add("status", number, keep=2)
    sent = []
    while letter := lab.store.outbox.oldest():
        sent.append(json.loads(letter.payload))
        lab.store.outbox.remove(letter)
    assert sent == ["first", 3, 4]


def test_tls_a_password_and_the_right_to_publish(diesel, broker, tmp_path):
    key, certificate, passwords, rights = (tmp_path / name for name in ("key", "certificate", "passwords", "rights"))
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([find_tool("openssl"), *request.split(), *names], check=True, capture_output=True)
    subprocess.run([find_tool("mosquitto_passwd"), "-b", "-c", passwords, "gc", "s3cret"], check=True)
    rights.write_text(f"user gc\ntopic write {TOPIC}/#\ntopic write other/online\ntopic write other/status\n")
    broker.start(f"certfile {certificate}", f"keyfile {key}", f"password_file {passwords}", f"acl_file {rights}")
    publisher = diesel.lab.publishing
    sound = {**broker.settings, "tls": True, "username": "gc", "password": "s3cret"}
    sound["ca_certificate"] = certificate.read_text()
    publisher.save(sound, "Boss")
    approve(diesel, diesel.add())

    assert "not trusted" in refused_with(publisher, {**sound, "ca_certificate": ""})
    assert "not trusted" in refused_with(publisher, {**sound, "host": "localhost"})
    assert "does not answer" in refused_with(publisher, {**sound, "tls": False})
    assert "refused" in refused_with(publisher, {**sound, "password": "wrong"})
    assert "refused (Not authorized)" in refused_with(publisher, {**sound, "topic": "other"})
    assert publisher.waiting() == 1
    publisher.save(sound, "Boss")
    publisher.step()
    assert broker.payloads("results", 1)[0]["protocol"] == "00001" and publisher.problem is None
    assert "s3cret" not in str(diesel.lab.store.audit.newest(100))


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"host": ""}, "host"),
        ({"host": "mqtt://broker"}, "host"),
        ({"host": "broker:1883"}, "host"),
        ({"host": "a..b"}, "host"),
        ({"port": 0}, "port"),
        ({"topic": ""}, "topic"),
        ({"topic": "lab/#"}, "topic"),
        ({"topic": "$SYS/a"}, "topic"),
        ({"ca_certificate": "не сертификат"}, "ca_certificate"),
        ({"username": "", "password": "x"}, "username"),
        ({"host": "localhost"}, "password"),
        ({"tls": False}, "password"),
    ],
)
def test_bad_settings_are_refused_by_name(lab, change, field):
    sound = {"enabled": True, "host": "127.0.0.1", "port": 8883, "topic": TOPIC, "tls": True, "username": "gc"}
    lab.publishing.save({**sound, "password": "s3cret"}, "Boss")
    with pytest.raises(InputError) as caught:
        lab.publishing.save({**sound, **change}, "Boss")
    assert caught.value.field == field and lab.publishing.broker().password == "s3cret"
