"""ASTM D5917 (GOST R 56343): trace impurities in toluene and xylenes, by gas chromatography."""

from collections.abc import Mapping, Sequence
from typing import Any

from methods.checks import Bounds
from methods.conditions import Conditions, Ramp, ZoneProgram
from methods.deviations import LaboratoryValue
from methods.fields import Field, Values
from methods.identification.teaching import calibration_step, retention_field
from methods.messages import InputError, Message, say
from methods.method import SAMPLE_DETAILS, SAMPLE_NAME, Injection, Method, Progress, Quantity, Record, Role, Step
from methods.quality.control import control_role
from methods.results import Calibration, Outcome, Precision
from methods.standards.d5917 import sample
from methods.standards.d5917.calibration import REPLICATES, calibrate
from methods.standards.d5917.compounds import DENSITIES_G_ML, IMPURITIES, LABELS, PRODUCTS, mixture_percent

# Table 3: the level studied, intermediate precision, reproducibility.
_PRECISION: dict[str, dict[str, tuple[float, float, float | None]]] = {
    "toluene": {
        "non_aromatics": (0.017, 0.0040, 0.0083),
        "ethylbenzene": (0.017, 0.0014, 0.0030),
        "p-xylene": (0.009, 0.0025, 0.0027),
        "m-xylene": (0.013, 0.0013, 0.0025),
        "o-xylene": (0.001, 0.0003, 0.0005),
        "purity": (99.94, 0.0160, 0.0210),
    },
    "mixed-xylenes": {
        "non_aromatics": (2.286, 0.1039, 0.3688),
        "toluene": (0.675, 0.0244, 0.1580),
        "cumene": (0.010, 0.0006, 0.0020),
        "purity": (96.93, 0.1280, 0.3690),
    },
    "p-xylene": {
        "non_aromatics": (0.014, 0.0052, None),
        "toluene": (0.006, 0.0014, None),
        "ethylbenzene": (0.076, 0.0024, None),
        "m-xylene": (0.142, 0.0038, None),
        "o-xylene": (0.055, 0.0016, None),
        "pdeb": (0.004, 0.0008, None),
        "purity": (99.694, 0.0100, None),
    },
}
_TABLE_2_UL = dict.fromkeys(IMPURITIES, 20) | dict.fromkeys(("ethylbenzene", "m-xylene", "o-xylene"), 100)
_MOST_IMPURITIES_PERCENT = 20

_VOLUMES = Field(
    "volumes_ul",
    say("Volumes of the impurities"),
    "amounts",
    "µL",
    required=False,
    minimum=1,
    maximum=100_000,
    choices=IMPURITIES,
    example=_TABLE_2_UL,
)
_TOTAL_VOLUME = Field(
    "total_volume_ml", say("Volume of the mixture"), unit="mL", required=False, minimum=1, maximum=5000, example=100.0
)
_MASSES = Field(
    "masses_g",
    say("Masses of the impurities"),
    "amounts",
    "g",
    required=False,
    minimum=0.0001,
    maximum=100,
    choices=IMPURITIES,
    hint=say("For a weighed mixture, in place of the volumes"),
)
_TOTAL_MASS = Field("total_mass_g", say("Mass of the mixture"), unit="g", required=False, minimum=1, maximum=5000)
_DENSITY = Field(
    "density_g_ml",
    say("Density at 20 °C"),
    unit="g/mL",
    required=False,
    minimum=0.8,
    maximum=0.95,
    hint=say("For toluene and p-xylene, Table 2 serves if this is left empty"),
    example=0.861,
)
_STANDARD = Role("standard", say("Calibration mixture"), "standard", (_VOLUMES, _TOTAL_VOLUME, _MASSES, _TOTAL_MASS))
_SAMPLE = Role(
    "sample",
    say("Sample"),
    "sample",
    (
        SAMPLE_NAME,
        Field("product", say("Main component"), "choice", choices=PRODUCTS, example="p-xylene"),
        _DENSITY,
        Field("benzene_merged", say("Report benzene with the non-aromatics"), "flag", required=False),
        *SAMPLE_DETAILS,
    ),
)


class _D5917(Method):
    id = "d5917"
    title = say("Trace impurities in toluene and xylenes")
    designation = say("ASTM D5917-12")
    conditions = Conditions(  # Table 1
        length_s=2280,
        rate_hz=10,
        zones={
            "oven": ZoneProgram(60, hold_s=600, ramps=(Ramp(5, 150, hold_s=600),)),
            "injector": ZoneProgram(270, tolerance_c=5),
            "detector": ZoneProgram(300, tolerance_c=5),
        },
    )
    setting_fields = (
        retention_field(LABELS),
        LaboratoryValue(
            "densities_g_ml",
            say("Densities at 20 °C"),
            "amounts",
            "g/mL",
            required=False,
            minimum=0.6,
            maximum=1,
            choices=LABELS,
        ),
    )

    def roles(self, settings: Values) -> tuple[Role, ...]:
        return _STANDARD, _SAMPLE, control_role(_SAMPLE, self.quantities(settings))

    def quantities(self, settings: Values) -> tuple[Quantity, ...]:
        return tuple(sample.QUANTITIES.values())

    def compounds(self, settings: Values) -> Mapping[str, Message]:
        return LABELS

    def read_fields(self, role: Role, raw: Mapping[str, Any], settings: Values) -> Values:
        fields = super().read_fields(role, raw, settings)
        if role.calibrates:
            _refuse_bad_mixture(fields, settings)
        elif _DENSITY.key not in fields and fields["product"] not in DENSITIES_G_ML:
            raise _missing(_DENSITY.label, _DENSITY.key)
        elif fields.get("benzene_merged") and fields["product"] == "toluene":
            raise InputError(say("the standard allows this only for xylenes: switch it off"), field="benzene_merged")
        return fields

    def calibrate(self, injections: Sequence[Injection], settings: Values) -> Calibration:
        return calibrate(injections, settings)

    def evaluate(
        self, injections: Sequence[Injection], calibration: Calibration, settings: Values, controls: Sequence[Record]
    ) -> Outcome:
        return sample.evaluate(injections[0], calibration, settings)

    def precision(self, key: str, level: float, fields: Values) -> Precision:
        """Table 3 has one level for each figure, which is taken to hold from half of it to twice it."""
        if row := _PRECISION[fields["product"]].get(key):
            studied, level = (100 - row[0], 100 - level) if key == "purity" else (row[0], level)
            if level in Bounds(studied / 2, studied * 2):
                return Precision(row[1], row[2], "16")
        return Precision(None, None, "16")

    def next_step(self, progress: Progress, settings: Values) -> Step:
        number = len(progress.pending) + 1
        text = say(
            "Inject the calibration mixture: injection {number} of {count}",
            number=number,
            count=max(number, REPLICATES),
        )
        return calibration_step(progress, text) or Step(
            "sample", say("Inject the sample: the same volume as the mixture, at the same temperature")
        )


def _refuse_bad_mixture(fields: Values, settings: Values) -> None:
    if _MASSES.key in fields and _VOLUMES.key in fields:
        raise InputError(say("give either volumes or masses, not both"), field=_MASSES.key)
    amounts, total = (_MASSES, _TOTAL_MASS) if _MASSES.key in fields else (_VOLUMES, _TOTAL_VOLUME)
    for declared in (amounts, total):
        if declared.key not in fields:
            raise _missing(declared.label, declared.key)
    for key, label in IMPURITIES.items():
        if key != "pdeb" and key not in fields[amounts.key]:  # 8.5
            raise _missing(label, f"{amounts.key}.{key}")
    if (percent := sum(mixture_percent(fields, settings).values())) > _MOST_IMPURITIES_PERCENT:
        message = say("the impurities would be {percent:.0f} % of the mixture: check the units", percent=percent)
        raise InputError(message, field=total.key)


def _missing(label: Message, path: str) -> InputError:
    return InputError(say("“{label}” is missing: enter it", label=label), field=path)


METHOD = _D5917()
