"""Protocols: drafts, approval and amendments."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

import msgspec

from edge.i18n import LANGUAGES
from edge.lab.catalogue import method_of
from edge.lab.clock import Clock
from edge.lab.errors import Conflict, NotFound
from edge.lab.evaluating import Evaluating
from edge.lab.review import REASON
from edge.lab.traces import Traces, injection_name
from edge.protocol.html import render_html
from edge.protocol.pdf import render_pdf
from edge.protocol.report import LETTERHEAD_FIELDS, Amendment, CalibrationUsed, Laboratory, Report, ReportedInjection
from edge.store.records import Protocol, Recording, Run, StoredResult
from edge.store.store import Store
from methods.fields import Field, Values, validate
from methods.messages import say

Form = Literal["pdf", "html"]

_PREFIX = "number_prefix"
LABORATORY_FIELDS = (
    *LETTERHEAD_FIELDS,
    Field(_PREFIX, say("Start of protocol numbers"), "text", required=False, example="GC1-"),
)


class Issuing:
    def __init__(
        self,
        store: Store,
        clock: Clock,
        traces: Traces,
        evaluating: Evaluating,
        on_issued: Callable[[Run, Report], None],
    ) -> None:
        self._on_issued = on_issued
        self._store, self._clock, self._traces, self._evaluating = store, clock, traces, evaluating

    def laboratory(self) -> Values:
        return self._store.documents.get("laboratory", Values) or {}

    def save_laboratory(self, raw: Mapping[str, Any], who: str) -> None:
        values = validate(LABORATORY_FIELDS, raw)
        with self._store.transaction():
            what = say("Laboratory details changed")
            self._store.audit.add(self._clock.stamp(who), what, old=self.laboratory(), new=values)
            self._store.documents.put("laboratory", values)

    def protocols(self, run: Run) -> list[Protocol]:
        """Oldest first; each replaces the one before."""
        return self._store.protocols.of_group(run.group_id)

    def issued_file(self, serial: int, lang: str, form: Form) -> bytes:
        if (content := self._store.protocols.file(serial, f"{lang}.{form}")) is None:
            raise NotFound(say("There is no such protocol: look it up in the history"))
        return content

    def current_file(self, run_id: int, lang: str, form: Form) -> bytes:
        """As issued if the newest result is approved, and otherwise a draft."""
        run, result = self._result(run_id)
        if protocol := self._protocol_of(run, result):
            return self.issued_file(protocol.serial, lang, form)
        return _render(self._report(run, result, None), lang, form)

    def report(self, run_id: int) -> Report:
        run, result = self._result(run_id)
        return self._report(run, result, self._protocol_of(run, result))

    def approve(self, run_id: int, seen_result: int, who: str, reason: str = "") -> Protocol:
        """An amendment needs a reason; without one it takes those given for the corrections."""
        with self._store.transaction():
            run, result = self._result(run_id)
            if result.number != seen_result:
                raise Conflict(say("The result has changed since you saw it: look at it again before you approve"))
            if issued := self._protocol_of(run, result):
                raise Conflict(say("This result is already issued as protocol {number}", number=issued.number))
            if not result.outcome.complete or any(one.under_way for one in self._store.runs.group(run.group_id)):
                raise Conflict(say("More injections of this sample are due: make them before you approve"))
            if outdated := self._evaluating.outdated(result):
                raise Conflict(outdated)
            earlier, serial = self.protocols(run), self._store.protocols.next_serial()
            if earlier:
                reason = validate([REASON], {REASON.key: reason.strip() or self._reasons(earlier[-1])})[REASON.key]
            protocol = Protocol(
                serial=serial,
                number=f"{self.laboratory().get(_PREFIX, '')}{serial:05d}",
                group_id=run.group_id,
                result_number=result.number,
                stamp=self._clock.stamp(who, reason if earlier else ""),
                replaces=earlier[-1].number if earlier else "",
            )
            report, forms = self._report(run, result, protocol), ("pdf", "html")
            files = {f"{lang}.{form}": _render(report, lang, form) for lang in LANGUAGES for form in forms}
            self._store.protocols.add(protocol, files)
            self._on_issued(run, report)
            what = say("Protocol {number} issued", number=protocol.number)
            self._store.audit.add(protocol.stamp, what, run_id=run_id, old=protocol.replaces or None)
        return protocol

    def _result(self, run_id: int) -> tuple[Run, StoredResult]:
        run = self._traces.run(run_id)
        if run.under_way:
            raise Conflict(say("Run {id} is still under way: its protocol is ready when it ends", id=run_id))
        if run.status != "done":
            raise Conflict(say("Run {id} did not finish, so it has no result: inject the sample again", id=run_id))
        if (result := self._store.results.newest(run.group_id)) is None:
            raise Conflict(say("Run {id} has no result: only an evaluated sample or control has a protocol", id=run_id))
        return run, result

    def _protocol_of(self, run: Run, result: StoredResult) -> Protocol | None:
        return next((one for one in self.protocols(run) if one.result_number == result.number), None)

    def _reasons(self, since: Protocol) -> str:
        later = [one for one in self._store.results.revisions(since.group_id) if one.number > since.result_number]
        return "; ".join(dict.fromkeys(one.stamp.why for one in later if one.stamp.why))

    def _report(self, run: Run, result: StoredResult, protocol: Protocol | None) -> Report:
        basis = self._evaluating.basis(run.method, result)
        method, settings = method_of(run.method, basis.setup), basis.setup.settings
        runs = [self._traces.run(at.run_id) for at in result.runs]
        recordings = [self._store.runs.recording(one.id) or Recording() for one in runs]
        revisions = [self._store.runs.revision(at.run_id, at.revision) for at in result.runs]
        injections = [
            ReportedInjection(
                injection_name(one.id),
                self._traces.corrected(one, None if revision.excluded_because else basis.setup.blank_run_id),
                revision.fields,
                one.made_at,
                recording.sha256,
                revision.excluded_because,
                recording.clock_set,
            )
            for one, recording, revision in zip(runs, recordings, revisions, strict=True)
        ]
        stamp = protocol.stamp if protocol else self._clock.stamp("")
        used = CalibrationUsed(basis.calibration, basis.version, basis.calibrated_at, basis.simulated)
        return Report(
            method=method,
            role=method.role(run.role, settings),
            outcome=result.outcome,
            settings=settings,
            fields=next((one for one in revisions if not one.excluded_because), revisions[0]).fields,
            injections=injections,
            calibration=used if basis.version else None,
            laboratory=msgspec.convert(self.laboratory(), Laboratory),
            number=protocol.number if protocol else "",
            amends=self._amendment(run, protocol),
            conditions=None if recordings[0].second_hand else recordings[0].conditions,
            specification=result.verdict,
            operator=", ".join(dict.fromkeys(one.operator for one in runs)),
            approver=stamp.who,
            issued_at=stamp.at if protocol else None,
            clock_set=stamp.clock_set or protocol is None,
        )

    def _amendment(self, run: Run, protocol: Protocol | None) -> Amendment | None:
        if protocol:
            return Amendment(protocol.replaces, protocol.stamp.why) if protocol.replaces else None
        earlier = self.protocols(run)
        return Amendment(earlier[-1].number, self._reasons(earlier[-1])) if earlier else None


def _render(report: Report, lang: str, form: str) -> bytes:
    return render_pdf([report], lang) if form == "pdf" else render_html([report], lang).encode()
