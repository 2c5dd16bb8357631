"""EN 1601: oxygenates and organically bound oxygen in petrol, by gas chromatography with an O-FID."""

from collections.abc import Mapping, Sequence
from typing import Any

from methods.checks import Bounds, about
from methods.conditions import Conditions, Ramp, ZoneProgram
from methods.fields import Field, Values
from methods.identification.teaching import calibration_step
from methods.messages import InputError, Message, say
from methods.method import SAMPLE_DETAILS, SAMPLE_NAME, Injection, Method, Progress, Quantity, Record, Role, Step
from methods.quality.control import control_role
from methods.quality.specification import Limit, Specification
from methods.results import Calibration, Outcome, Precision
from methods.rounding import round_to
from methods.standards.en1601 import sample
from methods.standards.en1601.calibration import calibrate
from methods.standards.en1601.compounds import oxygenate_labels, peak_labels, read_settings, setting_fields

# Tables 2 and 3: range, repeatability, reproducibility. A level on a bound belongs to the earlier row.
_COMPOUND_PRECISION = (
    (Bounds(0.1, 1), 0.05, 0.1),
    (Bounds(1, 3), 0.1, 0.3),
    (Bounds(3, 5), 0.1, 0.4),
    (Bounds(5, 7), 0.2, 0.5),
    (Bounds(7, 9), 0.2, 0.6),
    (Bounds(9, 11), 0.2, 0.8),
    (Bounds(11, 13), 0.3, 0.9),
    (Bounds(13, 15), 0.3, 1.0),
)
_OXYGEN_PRECISION = ((Bounds(1.50, 2.10), 0.08, 0.30), (Bounds(2.11, 3.90), 0.05, 0.41))
_EXAMPLE_MASSES_G = {"methanol": 0.3, "ethanol": 0.9, "tba": 0.3, "mtbe": 0.6, "dipe": 0.3, "etbe": 0.5, "tame": 0.4}


def _mass(key: str, label: Message, example: float, hint: Message | None = None) -> Field:
    return Field(key, label, unit="g", minimum=0.001, maximum=1000, example=example, hint=hint)


_SAMPLE = Role(
    "sample",
    say("Sample"),
    "sample",
    (
        SAMPLE_NAME,
        _mass(
            "mass_g", say("Mass of the test portion"), 10.0, say("After any dilution, without the internal standard")
        ),
        _mass("internal_standard_g", say("Mass of the internal standard"), 0.35),
        Field("density_kg_m3", say("Density at 15 °C"), unit="kg/m³", minimum=600, maximum=1000, example=748.0),
        Field(
            "dilution",
            say("Dilution"),
            "group",
            required=False,
            parts=(_mass("sample_g", say("Sample"), 7.5), _mass("diluent_g", say("Oxygenate-free petrol"), 9.0)),
            hint=say("Only if a compound is above 15 %"),
        ),
        *SAMPLE_DETAILS,
    ),
)


class _En1601(Method):
    id = "en1601"
    title = say("Oxygenates and bound oxygen in petrol")
    designation = say("EN 1601:2014")
    conditions = Conditions(  # A.2
        length_s=1200,
        rate_hz=10,
        zones={
            "oven": ZoneProgram(40, hold_s=300, ramps=(Ramp(5, 100, hold_s=180),)),
            "injector": ZoneProgram(250, tolerance_c=5),
            "cracker": ZoneProgram(850, tolerance_c=10),
            "hydrogenator": ZoneProgram(300, tolerance_c=5),
        },
    )
    setting_fields = setting_fields({})

    def roles(self, settings: Values) -> tuple[Role, ...]:
        masses = Field(
            "masses_g",
            say("Masses of the oxygenates and the internal standard"),
            "amounts",
            "g",
            minimum=0,
            maximum=100,
            choices=oxygenate_labels(settings),
            example=_EXAMPLE_MASSES_G | {settings["internal_standard"]: 0.4},
        )
        diluent = _mass("diluent_g", say("Oxygenate-free petrol"), 12.0)
        standard = Role("standard", say("Calibration mixture"), "standard", (masses, diluent))
        return standard, _SAMPLE, control_role(_SAMPLE, self.quantities(settings))

    def quantities(self, settings: Values) -> tuple[Quantity, ...]:
        return tuple(sample.quantities(settings).values())

    def compounds(self, settings: Values) -> Mapping[str, Message]:
        return peak_labels(settings)

    def settings_form(self, settings: Values) -> tuple[Field, ...]:
        return setting_fields(settings)

    def read_settings(self, raw: Mapping[str, Any]) -> Values:
        return read_settings(raw)

    def read_fields(self, role: Role, raw: Mapping[str, Any], settings: Values) -> Values:
        fields = super().read_fields(role, raw, settings)
        if role.calibrates:
            internal = settings["internal_standard"]
            weighed = [key for key, mass_g in fields["masses_g"].items() if mass_g > 0]
            if internal not in weighed:
                message = say("“{label}” is missing: enter it", label=say("Mass of the internal standard"))
                raise InputError(message, field=f"masses_g.{internal}")
            if len(weighed) == 1:
                raise InputError(say("the mixture holds only the internal standard: add a compound"), field="masses_g")
        return fields

    def calibrate(self, injections: Sequence[Injection], settings: Values) -> Calibration:
        return calibrate(injections, settings)

    def evaluate(
        self, injections: Sequence[Injection], calibration: Calibration, settings: Values, controls: Sequence[Record]
    ) -> Outcome:
        return sample.evaluate(injections[0], calibration, settings)

    def precision(self, key: str, level: float, fields: Values) -> Precision:
        if "dilution" not in fields:
            table, level = (
                (_OXYGEN_PRECISION, float(round_to(level, 2))) if key == "oxygen" else (_COMPOUND_PRECISION, level)
            )
            for levels, repeatability, reproducibility in table:
                if level in levels:
                    return Precision(repeatability, reproducibility, "12")
        return Precision(None, None, "12")

    def next_step(self, progress: Progress, settings: Values) -> Step:
        if step := calibration_step(progress, say("Inject the calibration mixture")):
            return step
        internal = peak_labels(settings)[settings["internal_standard"]]
        text = say("Add 2 to 5 % of internal standard ({name}) to the sample and inject it", name=internal)
        if "range" not in progress.last_failed:
            return Step("sample", text)
        weighed_anew = ("mass_g", "internal_standard_g", "dilution")
        fields = {key: value for key, value in progress.last_fields.items() if key not in weighed_anew}
        notice = about(fields["sample"], say("A compound above 15 %: dilute and repeat"))
        return Step("sample", text, fields, (notice,))


METHOD = _En1601()
SPECIFICATIONS = (
    Specification("EN 228 E5", {"oxygen": Limit(maximum=2.7), "ethanol_vv": Limit(maximum=5.0)}),
    Specification("EN 228 E10", {"oxygen": Limit(maximum=3.7), "ethanol_vv": Limit(maximum=10.0)}),
)
