"""The choice of method and kind of injection, which stands above every form for an injection."""

from dataclasses import dataclass

from flask import request

from edge.lab.guidance import Advice
from hal.mock.chromatograph import example_laboratory
from methods.fields import Values
from methods.method import Method, Role
from methods.standards import STANDARDS
from web.context import lab, options


@dataclass(frozen=True)
class Choice:
    method: Method
    roles: tuple[Role, ...]
    role: Role
    advice: Advice
    values: Values  # filled in
    hints: Values  # shown in grey


def chosen_method_id() -> str:
    """That of the address, or else of the last run."""
    newest, known = lab().store.runs.newest(), lab().catalogue.ids()
    return request.args.get("method") or (newest.method if newest and newest.method in known else known[0])


def choose() -> Choice:
    method, setup = lab().catalogue.get(chosen_method_id())
    advice = lab().guidance.advise(method.id, calibrating="calibrating" in request.args)
    roles = method.roles(setup.settings)
    asked = request.args.get("role") if request.args.get("for", method.id) == method.id else None
    role = method.role(asked or advice.step.role, setup.settings)
    advised = advice.step.fields if role.key == advice.step.role else {}
    if options().demo:
        return Choice(method, roles, role, advice, {**_example(method, role), **advised}, {})
    return Choice(method, roles, role, advice, *(({}, advised) if advice.nominal else (advised, {})))


def _example(method: Method, role: Role) -> Values:
    """The simulated chromatograph injects whatever the form says, so the demo may fill it in."""
    if method.id not in STANDARDS:
        return {}
    example = example_laboratory(method.id)
    samples = [(role.key, fields) for fields in example.sample if role.kind == "sample"]
    known = (*samples, *example.calibration, *example.controls)
    return next((dict(fields) for key, fields in known if key == role.key), {})
