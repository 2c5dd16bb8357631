"""EN 12916: aromatic hydrocarbon types in middle distillates, by HPLC with a refractive index detector."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from methods.checks import Bounds
from methods.conditions import Conditions, ZoneProgram
from methods.fields import Field, Values
from methods.messages import InputError, Message, say
from methods.method import SAMPLE_DETAILS, SAMPLE_NAME, Injection, Method, Progress, Quantity, Record, Role, Step
from methods.quality.control import control_role
from methods.quality.specification import Limit, Specification
from methods.results import Calibration, Outcome, Precision
from methods.standards.en12916 import calibration as calibrating
from methods.standards.en12916 import guidance, sample
from methods.standards.en12916.terms import CALIBRANTS, COMPOUNDS, CONCENTRATION_UNIT, NOMINAL, RESULTS, UNIT, Edition

# Table 2: the range, then slope and offset of r and of R.
_PRECISION = {
    "mah": (Bounds(6, 30), (0.032, -0.161), (0.144, -0.344)),
    "dah": (Bounds(1, 10), (0.151, -0.036), (0.363, -0.087)),
    "tah": (Bounds(0, 2), (0.092, 0.098), (0.442, 0.471)),
    "poly_ah": (Bounds(1, 12), (0.074, 0.186), (0.185, 0.465)),
    "total": (Bounds(7, 42), (0.040, -0.070), (0.172, -1.094)),
}

_PREPARED = Field("prepared_on", say("Prepared on"), "date", required=False)
_CONCENTRATIONS = Field(
    "g_per_100ml",
    say("Concentrations as weighed"),
    "group",
    CONCENTRATION_UNIT,
    parts=tuple(
        Field(key, label, unit=CONCENTRATION_UNIT, minimum=0.0001, maximum=20, example=NOMINAL["A"][key])
        for key, label in CALIBRANTS.items()
    ),
    example=NOMINAL["A"],
)
_SAMPLE = Role(
    "sample",
    say("Sample"),
    "sample",
    (
        SAMPLE_NAME,
        Field("mass_g", say("Sample mass"), unit="g", minimum=0.01, maximum=100, example=1.0),
        Field("volume_ml", say("Flask volume"), unit="mL", default=10.0, minimum=1, maximum=1000, example=10.0),
        Field("contains_fame", say("Contains FAME"), "flag", default=False),
        Field("fame_percent", say("FAME content"), unit="% (V/V)", required=False, minimum=0, maximum=100),
        *SAMPLE_DETAILS,
    ),
)
_QUANTITIES = tuple(Quantity(key, label, UNIT) for key, label in RESULTS.items())
_ROLES = (
    Role("scs1", say("System check SCS1"), "system", (_PREPARED,)),
    Role("scs2", say("FAME check SCS2"), "system", (_PREPARED,)),
    Role("standard", say("Calibration standard"), "standard", (_CONCENTRATIONS, _PREPARED)),
    _SAMPLE,
    control_role(_SAMPLE, _QUANTITIES),
)


class En12916(Method):
    id = "en12916"
    title = say("Aromatic hydrocarbon types in middle distillates by HPLC with refractive index detection")
    designation = say("EN 12916")
    conditions = Conditions(length_s=1620, rate_hz=2, zones={"oven": ZoneProgram(30)})
    setting_fields = (
        Field(
            "backflush_s",
            say("Backflush time"),
            unit="s",
            required=False,
            minimum=120,
            hint=say("If the column is backflushed: nothing after this time is integrated"),
        ),
    )
    edition = Edition(
        drift_percent=1, fame_percent=Bounds(high=30), baseline_clause="10.5", confirmation_clause="10.12"
    )

    def roles(self, settings: Values) -> tuple[Role, ...]:
        return _ROLES

    def quantities(self, settings: Values) -> tuple[Quantity, ...]:
        return _QUANTITIES

    def compounds(self, settings: Values) -> Mapping[str, Message]:
        return COMPOUNDS

    def read_fields(self, role: Role, raw: Mapping[str, Any], settings: Values) -> Values:
        fields = super().read_fields(role, raw, settings)
        if not role.calibrates and fields["mass_g"] > fields["volume_ml"]:
            message = say("this mass does not fit in the flask: check the value and its unit")
            raise InputError(message, field="mass_g")
        return fields

    def calibrate(self, injections: Sequence[Injection], settings: Values) -> Calibration:
        return calibrating.calibrate(injections, self.edition, settings.get("backflush_s", math.inf))

    def evaluate(
        self, injections: Sequence[Injection], calibration: Calibration, settings: Values, controls: Sequence[Record]
    ) -> Outcome:
        return sample.evaluate(injections[0], calibration, self.edition, settings.get("backflush_s", math.inf))

    def next_step(self, progress: Progress, settings: Values) -> Step:
        return guidance.next_step(progress)

    def precision(self, key: str, level: float, fields: Values) -> Precision:
        if key not in _PRECISION or level not in _PRECISION[key][0]:
            return Precision(None, None, "13")
        repeatability, reproducibility = (slope * level + offset for slope, offset in _PRECISION[key][1:])
        return Precision(repeatability, reproducibility, "13")


METHOD = En12916()
SPECIFICATIONS = (Specification("EN 590", {"poly_ah": Limit(maximum=8.0)}),)
