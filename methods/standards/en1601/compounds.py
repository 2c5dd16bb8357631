"""The oxygenates of 4.2, with the densities of Table 1, and the settings by which a laboratory adds to them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from methods.deviations import LaboratoryValue
from methods.fields import Field, Values, validate
from methods.identification.teaching import retention_field
from methods.messages import InputError, Message, say, verbatim

_OXYGEN_G_MOL = 16.00


@dataclass(frozen=True)
class Compound:
    label: Message
    molar_mass_g_mol: float
    density_kg_m3: float  # at 15 °C
    in_table: bool = True  # otherwise the density is the laboratory's
    oxygen_atoms: int = 1

    @property
    def oxygen_share(self) -> float:
        return self.oxygen_atoms * _OXYGEN_G_MOL / self.molar_mass_g_mol


# In the order of Figures A.2 and A.3; those not shown there stand where they usually elute on that phase.
OXYGENATES = {
    "methanol": Compound(say("Methanol"), 32.04, 795.8),
    "ethanol": Compound(say("Ethanol"), 46.07, 794.8),
    "acetone": Compound(say("Acetone"), 58.08, 795.8),
    "ipa": Compound(say("Propan-2-ol"), 60.10, 789.5),
    "tba": Compound(say("2-Methylpropan-2-ol"), 74.12, 791.0),
    "npa": Compound(say("Propan-1-ol"), 60.10, 813.3),
    "mtbe": Compound(say("MTBE"), 88.15, 745.3),
    "sba": Compound(say("Butan-2-ol"), 74.12, 810.6),
    "mek": Compound(say("Butan-2-one"), 72.11, 810.0),
    "dipe": Compound(say("DIPE"), 102.18, 729.2),
    "iba": Compound(say("2-Methylpropan-1-ol"), 74.12, 805.8),
    "etbe": Compound(say("ETBE"), 102.18, 745.0, in_table=False),
    "nba": Compound(say("Butan-1-ol"), 74.12, 813.3),
    "tame": Compound(say("TAME"), 102.18, 775.2),
    "saa": Compound(say("Pentan-2-ol"), 88.15, 813.5),
}
AIR_AND_WATER = {"air": say("Air"), "water": say("Water")}

_OWN_COMPOUNDS = Field(
    "own_compounds",
    say("The laboratory's own compounds"),
    "rows",
    required=False,
    parts=(
        Field("key", say("Short name"), "text", example="dme"),
        Field("name", say("Full name"), "text", required=False, example="1,2-Dimethoxyethane"),
        Field("molar_mass_g_mol", say("Molar mass"), unit="g/mol", minimum=18, maximum=500, example=90.12),
        Field("oxygen_atoms", say("Oxygen atoms"), "integer", default=1, minimum=1, maximum=6),
        Field("density_kg_m3", say("Density at 15 °C"), unit="kg/m³", minimum=600, maximum=1400, example=872.0),
    ),
)


def compounds_of(settings: Values) -> dict[str, Compound]:
    compounds = dict(OXYGENATES)
    for row in settings.get(_OWN_COMPOUNDS.key, []):
        label = verbatim(row.get("name", row["key"]))
        compounds[row["key"]] = Compound(
            label, row["molar_mass_g_mol"], row["density_kg_m3"], False, row["oxygen_atoms"]
        )
    for key, density in settings.get("densities_kg_m3", {}).items():
        compounds[key] = replace(compounds[key], density_kg_m3=density)
    return compounds


def oxygenate_labels(settings: Values) -> dict[str, Message]:
    return {key: compound.label for key, compound in compounds_of(settings).items()}


def peak_labels(settings: Values) -> dict[str, Message]:
    return AIR_AND_WATER | oxygenate_labels(settings)


def setting_fields(settings: Values) -> tuple[Field, ...]:
    """The choices take in the laboratory's own compounds."""
    return (
        Field(
            "internal_standard", say("Internal standard"), "choice", default="sba", choices=oxygenate_labels(settings)
        ),
        retention_field(peak_labels(settings)),
        LaboratoryValue(
            "densities_kg_m3",
            say("Densities at 15 °C"),
            "amounts",
            "kg/m³",
            required=False,
            minimum=600,
            maximum=1400,
            choices=oxygenate_labels({}),
        ),
        _OWN_COMPOUNDS,
    )


def read_settings(raw: Mapping[str, Any]) -> Values:
    own = validate((_OWN_COMPOUNDS,), {_OWN_COMPOUNDS.key: raw.get(_OWN_COMPOUNDS.key)})
    taken = {*OXYGENATES, *AIR_AND_WATER, "oxygen"}
    for index, row in enumerate(own.get(_OWN_COMPOUNDS.key, [])):
        key, place = row["key"], f"{_OWN_COMPOUNDS.key}.{index}"
        # No underscore, so that no key can be another's with "_vv" added.
        if not re.fullmatch(r"(?:[^\W_]|-)+", key):
            message = say("“{name}” cannot be a short name: use letters, digits and hyphens", name=key)
            raise InputError(message, field=f"{place}.key")
        if key in taken:
            raise InputError(say("“{name}” is already taken: choose another", name=key), field=f"{place}.key")
        if row["oxygen_atoms"] * _OXYGEN_G_MOL >= row["molar_mass_g_mol"]:
            message = say("the oxygen outweighs the molecule: check the molar mass and the number of atoms")
            raise InputError(message, field=f"{place}.oxygen_atoms")
        taken.add(key)
    return validate(setting_fields(own), raw)
