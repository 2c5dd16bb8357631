"""How well EN 12916, GB/T 25963 and PND F recover wide seeded families of known composition."""

import sys

import numpy as np

from tests.methods import air_lab, diesel_lab
from tests.methods.drawn import values


def diesel_error(key, found, true):
    return abs(found - true) / diesel_lab.repeatability(key, true)


def air_error(key, found, true):
    return 100 * abs(found - true) / true if true else (0.0 if found < 0.2 else np.inf)


def main(count):
    print(
        f"{'family':22}{'samples':>8}{'valid':>7}{'median':>9}{'99 %':>9}{'worst':>9}  error of a sample's worst result"
    )
    for name, lab, error, unit in (
        ("EN 12916, GB/T 25963", diesel_lab, diesel_error, "repeatabilities"),
        ("PND F 13.1:2:3.25-99", air_lab, air_error, "%"),
    ):
        members = [lab.family_member(seed) for seed in range(count)]
        errors = [
            max(error(key, values(outcome)[key], true) for key, true in truth.items())
            for outcome, truth in members
            if outcome.valid
        ]
        figures = "".join(f"{figure:9.3f}" for figure in np.percentile(errors, [50, 99, 100]))
        print(f"{name:22}{count:8}{len(errors):7}{figures}  in {unit}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
