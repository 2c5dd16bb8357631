"""PND F 13.1:2:3.25-99: hydrocarbons in ambient air, workplace air and emissions, by GC with an FID."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from methods.conditions import Conditions, TimedOutput, ZoneProgram
from methods.deviations import LaboratoryValue
from methods.fields import Field, Values
from methods.messages import InputError, Message, say
from methods.method import (
    SAMPLE_DETAILS,
    SAMPLE_NAME,
    Consumable,
    Injection,
    Method,
    Progress,
    Quantity,
    Record,
    Role,
    Step,
)
from methods.quality.control import CONTROL
from methods.results import Calibration, Outcome, Precision
from methods.standards.pndf13_25 import calibration as calibrating
from methods.standards.pndf13_25 import guidance, sample, terms
from methods.standards.pndf13_25.calibration import STABILITY
from methods.standards.pndf13_25.terms import AROMATICS, ERROR_PERCENT, METHANE, UNIT

_REPRODUCIBILITY = 0.29  # of the mean (10)
_COMPOUNDS = METHANE | AROMATICS

_METHANE = Field(
    "methane_mg_m3",
    say("Methane, as certified"),
    unit=UNIT,
    minimum=0.01,
    maximum=10_000,
    hint=say("ppm × 0.667 = mg/m³"),
    example=24.0,
)
_INJECTION = (
    Field("pressure_kpa", say("Air pressure"), unit="kPa", minimum=50, maximum=120, example=101.3),
    Field("attenuation", say("Attenuation"), default=1.0, minimum=1e-6, maximum=1e9, example=1.0),
    Field("room_c", say("Room temperature"), unit="°C", required=False, minimum=-50, maximum=70),
    Field("humidity_percent", say("Relative humidity"), unit="%", required=False, minimum=0, maximum=100),
)
_MATRICES = {"workplace": say("Workplace air"), "ambient": say("Ambient air"), "emission": say("Industrial emission")}
_SAMPLE = (
    SAMPLE_NAME,
    Field("matrix", say("Kind of air"), "choice", choices=_MATRICES, example="emission"),
    Field("cartridge", say("Through the cartridge"), "flag", default=False),
    *_INJECTION,
    *SAMPLE_DETAILS,
)
_CONTROL = (
    replace(SAMPLE_NAME, default=CONTROL),
    Field("compound", say("Compound"), "choice", choices=terms.CONTROL_COMPOUNDS, example="ethylene"),
    Field("ppm", say("Certified content"), unit="ppm", minimum=0.1, maximum=1000, example=30.0),
    *_INJECTION,
)
_ROLES = (
    Role("standard", say("Methane mixture"), "standard", (_METHANE, *_INJECTION)),
    Role("retention", say("Retention mixture"), "system"),
    Role("sample", say("Sample"), "sample", _SAMPLE, replicated=True),
    Role(STABILITY, say("Stability check"), "control", (_METHANE, *_INJECTION)),
    Role(CONTROL, say("Control sample"), "control", _CONTROL, replicated=True),
)
_SETTINGS = (
    Field(
        "retention_s",
        say("Retention times"),
        "amounts",
        "s",
        required=False,
        minimum=1,
        maximum=7200,
        choices=_COMPOUNDS,
        hint=say("Benzene's is enough: the others follow from it"),
    ),
    Field(
        "saturated_as",
        say("Saturated hydrocarbons as"),
        "choice",
        default="carbon",
        choices={"carbon": say("carbon"), "propane": say("propane")},
    ),
    Field(
        "unsaturated_as",
        say("Unsaturated hydrocarbons are"),
        "choice",
        default="alkenes",
        choices={"alkenes": say("alkenes"), "dienes": say("butadiene and isoprene")},
    ),
    LaboratoryValue(
        "stability_limit_percent",
        say("Stability limit"),
        unit="%",
        default=10.0,
        minimum=0.1,
        maximum=ERROR_PERCENT,
        always=True,
    ),
    LaboratoryValue(
        "error_percent", say("The laboratory's error bound"), unit="%", required=False, minimum=1, maximum=ERROR_PERCENT
    ),
)


class Pndf1325(Method):
    id = "pndf13-25"
    title = say("Hydrocarbons in ambient air, workplace air and industrial emissions by gas chromatography")
    designation = say("PND F 13.1:2:3.25-99")
    conditions = Conditions(
        length_s=600,
        rate_hz=5,
        zones={
            "oven": ZoneProgram(90),
            "detector": ZoneProgram(100, tolerance_c=3),
            "purifier": ZoneProgram(600, tolerance_c=10),
        },
        outputs=(
            TimedOutput("cartridge", 0, True, when="cartridge"),
            TimedOutput("gas_valve", 0, True),
            TimedOutput("gas_valve", 30, False),
            TimedOutput("cartridge", 30, False, when="cartridge"),
        ),
    )
    setting_fields = _SETTINGS
    consumables = (
        Consumable("oxygenate_trap", say("Oxygenate trap"), 30),
        Consumable("cartridge", say("Cartridge for unsaturates and aromatics"), 10, when="cartridge"),
    )

    def roles(self, settings: Values) -> tuple[Role, ...]:
        return _ROLES

    def quantities(self, settings: Values) -> tuple[Quantity, ...]:
        return tuple(Quantity(key, label, UNIT) for key, label in terms.result_labels(settings).items())

    def compounds(self, settings: Values) -> Mapping[str, Message]:
        return _COMPOUNDS

    def read_settings(self, raw: Mapping[str, Any]) -> Values:
        settings = super().read_settings(raw)
        given_s = settings.get("retention_s", {})
        for before, after in pairwise(key for key in _COMPOUNDS if key in given_s):
            if given_s[after] <= given_s[before]:
                message = say(
                    "{later} elutes after {earlier}: correct the times",
                    later=_COMPOUNDS[after],
                    earlier=_COMPOUNDS[before],
                )
                raise InputError(message, field=f"retention_s.{after}")
        return settings

    def calibrate(self, injections: Sequence[Injection], settings: Values) -> Calibration:
        return calibrating.calibrate(injections, settings)

    def evaluate(
        self, injections: Sequence[Injection], calibration: Calibration, settings: Values, controls: Sequence[Record]
    ) -> Outcome:
        if injections[0].role == STABILITY:
            return calibrating.evaluate_stability(injections[0], calibration, settings)
        if injections[0].role == CONTROL:
            return sample.evaluate_control(injections, calibration, settings)
        return sample.evaluate(injections, calibration, settings, controls)

    def next_step(self, progress: Progress, settings: Values) -> Step:
        return guidance.next_step(progress)

    def precision(self, key: str, level: float, fields: Values) -> Precision:
        """The method limits the spread of replicate areas instead of giving a repeatability limit."""
        return Precision(None, _REPRODUCIBILITY * level if level in terms.measuring_range(key) else None, "10")


METHOD = Pndf1325()
