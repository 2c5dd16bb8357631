"""GB/T 25963-2010, China's adoption of EN 12916: half the drift, less FAME, and no clause on backflushing."""

from methods.checks import Bounds
from methods.messages import say
from methods.standards.en12916 import SPECIFICATIONS as SPECIFICATIONS
from methods.standards.en12916 import En12916
from methods.standards.en12916.terms import Edition


class Gbt25963(En12916):
    id = "gbt25963"
    title = say(
        "Aromatic hydrocarbon types in middle distillates containing FAME by HPLC with refractive index detection"
    )
    designation = say("GB/T 25963-2010")
    edition = Edition(
        drift_percent=0.5, fame_percent=Bounds(high=5, strict=True), baseline_clause="10.4", confirmation_clause="10.11"
    )


METHOD = Gbt25963()
