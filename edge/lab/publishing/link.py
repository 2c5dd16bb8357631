"""One connection to the broker. Only the outbox remembers anything, so a broken one is simply dropped."""

import hashlib
import ssl
import time
from collections.abc import Callable
from contextlib import suppress

from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from edge.lab.errors import Conflict
from edge.lab.publishing.settings import Broker
from methods.messages import say

_KEEPALIVE_S = 30
_ANSWER_S = 15.0
_NO_ANSWER = say("The broker does not answer: check its address, its port and the network.")


class Link:
    """Raises Conflict, with words for the operator, once the connection is of no more use."""

    def __init__(self, broker: Broker) -> None:
        self.broker = broker
        self._connected: ReasonCode | None = None
        self._receipts: dict[int, ReasonCode] = {}
        # The same name after a restart, so that the broker ends the old connection before its will can come late.
        name = f"peakpi{hashlib.sha256(broker.topic.encode()).hexdigest()[:16]}"
        # Only version 5 says when a message is refused; 3.1.1 acknowledges it and drops it.
        self._client = client = Client(CallbackAPIVersion.VERSION2, name, protocol=MQTTv5, reconnect_on_failure=False)
        client.on_connect = lambda _client, _data, _flags, reason, _properties: setattr(self, "_connected", reason)
        client.on_publish = lambda _client, _data, mid, reason, _properties: self._receipts.update({mid: reason})
        client.will_set(f"{broker.topic}/online", "false", qos=1, retain=True)
        if broker.username:
            client.username_pw_set(broker.username, broker.password or None)
        if broker.tls:
            client.tls_set_context(broker.tls_context())

    def open(self) -> None:
        try:
            self._client.connect(*self.broker.address, keepalive=_KEEPALIVE_S, clean_start=True)
        except ssl.SSLCertVerificationError as error:
            message = say(
                "The broker's certificate is not trusted ({cause}): check its name, its authority and this clock.",
                cause=error.verify_message,
            )
            raise Conflict(message) from None
        except OSError:
            raise Conflict(_NO_ANSWER) from None
        self._wait(lambda: self._connected is not None)
        _accept(self._connected)
        self.send("online", "true", retain=True)

    def send(self, kind: str, payload: str, *, retain: bool) -> None:
        """Returns when the broker has taken it."""
        mid = self._client.publish(f"{self.broker.topic}/{kind}", payload, qos=1, retain=retain).mid
        self._wait(lambda: mid in self._receipts)
        _accept(self._receipts.pop(mid))

    def keep_alive(self) -> None:
        if self._client.loop(timeout=0):
            raise Conflict(_NO_ANSWER)

    def close(self) -> None:
        """With no farewell, so that the broker publishes the will."""
        if connection := self._client.socket():
            with suppress(OSError):
                connection.close()

    def _wait(self, answered: Callable[[], bool]) -> None:
        deadline_s = time.monotonic() + _ANSWER_S
        while not answered():
            if (self._client.loop(timeout=0.2) or time.monotonic() > deadline_s) and not answered():
                raise Conflict(_NO_ANSWER)


def _accept(reason: ReasonCode | None) -> None:
    if reason is not None and reason.is_failure:
        message = say(
            "The broker refused ({cause}): check the user name, the password and the right to publish to the topic.",
            cause=str(reason),
        )
        raise Conflict(message)
