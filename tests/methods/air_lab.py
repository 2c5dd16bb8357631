"""A GC-FID for hydrocarbons in air, with known truth. It shares no figure with the code under test."""

from dataclasses import dataclass, replace

import numpy as np

from methods import engine
from methods.standards import STANDARDS
from tests.methods.drawn import draw, injection

METHOD = STANDARDS["pndf13-25"]
AREA_PER_MG_M3 = 9.0  # of methane, at 100 kPa
# Tables 3 and 5: relative retention and the coefficient A.
AROMATICS = {
    "benzene": (1.0, 0.81),
    "toluene": (1.45, 0.83),
    "ethylbenzene": (1.66, 0.83),
    "mp-xylene": (2.22, 0.83),
    "o-xylene": (2.92, 0.83),
    "styrene": (3.98, 0.81),
}
TYPICAL = {"saturated": 30.0, "unsaturated": 12.0, **dict(zip(AROMATICS, (8.0, 15.0, 4.0, 9.0, 6.0, 3.0), strict=True))}


@dataclass(frozen=True)
class Lab:
    benzene_s: float = 120.0
    width: float = 1.0  # 1 gives benzene and toluene a resolution of 3.52
    noise: float = 0.001
    drift: float = 0.02
    tailing: float = 0.0
    pressure_kpa: float = 100.0
    attenuation: float = 1.0
    seed: int = 0

    def but(self, **changes):
        return replace(self, **changes)

    def trace(self, as_methane, length_s=600):
        """`as_methane` is a list of (relative retention, mg/m³ of methane that would give this area)."""
        response = AREA_PER_MG_M3 * self.pressure_kpa / 100 / self.attenuation
        peaks = [
            (ratio * self.benzene_s, self.width * self.benzene_s * (0.005 + 0.018 * ratio), mg_m3 * response)
            for ratio, mg_m3 in as_methane
        ]
        seed = [self.seed, int(1000 * sum(mg_m3 for _, mg_m3 in as_methane))]
        return draw(peaks, length_s, 4, seed=seed, noise=self.noise, drift=self.drift, tailing=self.tailing)

    def inject(self, role, trace, name, fields, **options):
        fields = {"pressure_kpa": self.pressure_kpa, "attenuation": self.attenuation, **fields}
        return injection(METHOD, role, trace, fields, name, **options)

    def methane(self, mg_m3, response=1.0, role="standard", name="methane", **options):
        return self.inject(role, self.trace([(0.31, mg_m3 * response)]), name, {"methane_mg_m3": mg_m3}, **options)

    def mixture(self, mg_m3, responses=(0.99, 1.0, 1.01), **options):
        return [self.methane(mg_m3, part, name=f"{mg_m3}-{place}", **options) for place, part in enumerate(responses)]

    def standards(self, **options):
        return [run for mg_m3 in (5.1, 24.3, 81.0) for run in self.mixture(mg_m3, **options)]

    def air(self, contents, cartridge, response=1.0, f=1.07, extra=()):
        saturated = contents.get("saturated", 0) / 0.75
        peaks = [(0.31, 0.5 * saturated), (0.38, 0.2 * saturated), (0.6, 0.3 * saturated)]
        if not cartridge:
            peaks.append((0.35, contents.get("unsaturated", 0) / 0.88))
            peaks += [(ratio, contents.get(key, 0) / a) for key, (ratio, a) in AROMATICS.items()]
        return self.trace([(ratio, mg_m3 * response / f) for ratio, mg_m3 in (*peaks, *extra)])

    def run(self, trace, cartridge, name, fields=None, **options):
        fields = {"sample": "stack", "matrix": "emission", "cartridge": cartridge, **(fields or {})}
        return self.inject("sample", trace, name, fields, **options)

    def series(self, contents, cartridge, responses=(0.99, 1.0, 1.01), f=1.07, extra=(), fields=None, **options):
        return [
            self.run(
                self.air(contents, cartridge, part, f, extra), cartridge, f"{cartridge}-{place}", fields, **options
            )
            for place, part in enumerate(responses)
        ]

    def sample(self, contents=TYPICAL, **options):
        return [*self.series(contents, False, **options), *self.series(contents, True, **options)]


def settings_of(**raw):
    return METHOD.read_settings({"retention_s": {"benzene": 120}, **raw})


def family_member(seed):
    """A laboratory and a sample, both drawn from a wide range: the outcome, and the true contents."""
    rng = np.random.default_rng(seed)
    lab = Lab(
        benzene_s=rng.uniform(90, 130),
        width=rng.uniform(0.8, 1.2),
        drift=rng.uniform(-0.05, 0.05),
        tailing=rng.choice([0, 0.4]),
        pressure_kpa=rng.uniform(90, 106),
        seed=seed,
    )
    settings = settings_of(retention_s={"benzene": lab.benzene_s})
    contents = {key: 10 ** rng.uniform(0, 2) * (rng.random() > 0.3) for key in AROMATICS}
    saturated = 10 ** rng.uniform(0, 2)
    contents |= {"saturated": saturated, "unsaturated": 1 + saturated * rng.uniform(0.2, 1.4)}
    today = lab.but(
        benzene_s=lab.benzene_s * rng.uniform(0.96, 1.04),
        pressure_kpa=rng.uniform(90, 106),
        attenuation=float(rng.choice([1, 2, 4])),
    )
    matrix = ("workplace", "ambient", "emission")[seed % 3]
    runs = today.sample(contents, f=1.0 if matrix == "workplace" else 1.07, fields={"matrix": matrix})
    return engine.evaluate(METHOD, runs, engine.calibrate(METHOD, lab.standards(), settings), settings), contents
