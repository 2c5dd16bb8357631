"""Which broker to publish to, if any."""

import re
import ssl
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from msgspec import Struct, convert
from msgspec.structs import asdict

from methods.fields import Field, Values, refuse_unknown, validate
from methods.messages import InputError, say

BROKER_FIELDS = (
    Field("enabled", say("Publish approved results and the status"), "flag", default=False),
    Field("host", say("Broker's name or address"), "text", required=False),
    Field(
        "port",
        say("Port"),
        "integer",
        required=False,
        minimum=1,
        maximum=65535,
        hint=say("If empty, 1883, or 8883 with TLS"),
    ),
    Field("topic", say("Topic"), "text", required=False, example="peakpi/gc1", hint=say("One for each instrument")),
    Field("tls", say("Encrypt with TLS"), "flag", default=False),
    Field("username", say("User name at the broker"), "text", required=False),
)
_HOST = re.compile(r"([A-Za-z0-9_-]{1,63}\.)*[A-Za-z0-9_-]{1,63}\.?|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*")
_TOPIC = re.compile(r"(?!\$)[^/+#]+(/[^/+#]+)*")
_LONGEST = {"password": 500, "ca_certificate": 20_000}


class Broker(Struct, frozen=True, kw_only=True):
    enabled: bool = False
    host: str = ""
    port: int | None = None
    topic: str = ""
    tls: bool = False
    username: str = ""
    password: str = ""
    ca_certificate: str = ""  # PEM; if empty, the system's authorities are trusted

    @property
    def address(self) -> tuple[str, int]:
        return self.host, self.port or (8883 if self.tls else 1883)

    def shown(self) -> Values:
        """All but the password."""
        return {key: value for key, value in asdict(self).items() if key != "password"}

    def tls_context(self) -> ssl.SSLContext:
        return ssl.create_default_context(cadata=self.ca_certificate or None)


def read_broker(raw: Mapping[str, Any], before: Broker) -> Broker:
    """`raw` holds `BROKER_FIELDS`, `ca_certificate` and `password`; an empty password keeps the stored one."""
    refuse_unknown(raw, Broker.__struct_fields__)
    values = validate(BROKER_FIELDS, {key: value for key, value in raw.items() if key not in _LONGEST})
    values["ca_certificate"] = _long_text(raw, "ca_certificate").replace("\r", "").strip()
    broker = convert(values, Broker)
    _check(broker)
    return convert({**values, "password": _password(_long_text(raw, "password"), broker, before)}, Broker)


def _long_text(raw: Mapping[str, Any], key: str) -> str:
    if not isinstance(text := raw.get(key) or "", str):
        raise InputError(say("this must be text: put it in quotes"), field=key)
    if len(text) > _LONGEST[key]:
        raise InputError(say("this is longer than {most} characters: shorten it", most=_LONGEST[key]), field=key)
    return text


def _check(broker: Broker) -> None:
    for field in BROKER_FIELDS:
        if broker.enabled and field.key in ("host", "topic") and not getattr(broker, field.key):
            raise InputError(say("“{label}” is missing: enter it", label=field.label), field=field.key)
    if broker.host and not _HOST.fullmatch(broker.host):
        raise InputError(say("this is not a name or an IP address: leave out “mqtt://” and the port"), field="host")
    if broker.topic and not (_TOPIC.fullmatch(broker.topic) and broker.topic.isprintable()):
        raise InputError(say("write the topic like peakpi/gc1, without +, # or $"), field="topic")
    if broker.ca_certificate:
        _check_certificate(broker)
    if broker.enabled and find_spec("paho") is None:
        raise InputError(say("the package paho-mqtt is missing: install PeakPi with its “mqtt” extra"), field="enabled")


def _check_certificate(broker: Broker) -> None:
    try:
        broker.tls_context()
        usable = "PRIVATE KEY" not in broker.ca_certificate
    except (ssl.SSLError, TypeError, ValueError):
        usable = False
    if not usable:
        message = say("paste the certificate alone, from its BEGIN CERTIFICATE line to its END CERTIFICATE line")
        raise InputError(message, field="ca_certificate")


def _password(given: str, broker: Broker, before: Broker) -> str:
    if given and not broker.username:
        raise InputError(say("a password needs a user name: enter it"), field="username")
    if given or not broker.username:
        return given
    # Otherwise the stored password could be read by pointing PeakPi at a broker of one's own.
    kept = ("address", "username", "tls", "ca_certificate")
    if before.password and any(getattr(broker, key) != getattr(before, key) for key in kept):
        raise InputError(say("the broker or the user has changed: enter the password again"), field="password")
    return before.password
