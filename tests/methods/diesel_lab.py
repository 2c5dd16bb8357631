"""An HPLC-RI laboratory with known truth. It shares no figure with the code under test."""

from dataclasses import dataclass, replace

import numpy as np

from methods import engine
from methods.standards import STANDARDS
from tests.methods.drawn import draw, injection

# Time in s, and area per g/100 mL.
COMPOUNDS = {
    "cyclohexane": (200, 1000),
    "phenyldodecane": (252, 2300),
    "o-xylene": (340, 2800),
    "hexamethylbenzene": (420, 2900),
    "naphthalene": (495, 4200),
    "fluorene": (640, 5000),
    "dibenzothiophene": (670, 5200),
    "phenanthrene": (860, 6400),
    "9-methylanthracene": (890, 6600),
    "chrysene": (1180, 7000),
    "first ester": (1250, 900),
    "second ester": (1310, 900),
}
SCS1 = {
    "cyclohexane": 1.0,
    "phenyldodecane": 0.1,
    "o-xylene": 0.5,
    "hexamethylbenzene": 0.1,
    "naphthalene": 0.1,
    "dibenzothiophene": 0.05,
    "9-methylanthracene": 0.05,
}
SCS2 = {"chrysene": 0.04, "first ester": 0.25, "second ester": 0.15}
STANDARD_LEVELS = {"A": (4.02, 1.98, 0.41), "B": (0.99, 1.01, 0.2), "C": (0.251, 0.248, 0.05), "D": (0.05, 0.02, 0.01)}
CALIBRANTS = ("o-xylene", "fluorene", "phenanthrene")
# Each group's calibrant, and the times and widths of the humps that it is made of.
GROUPS = {
    "mah": ("o-xylene", (283, 315, 352), 12),
    "dah": ("fluorene", (485, 535, 590, 645), 17),
    "tah": ("phenanthrene", (840, 910, 990), 24),
}
TYPICAL = {"mah": 20.0, "dah": 4.0, "tah": 0.8}


def repeatability(key, level):
    """Table 2."""
    slopes = {"mah": (0.032, -0.161), "dah": (0.151, -0.036), "tah": (0.092, 0.098)}
    slope, offset = (slopes | {"poly_ah": (0.074, 0.186), "total": (0.04, -0.07)})[key]
    return max(slope * level + offset, 0.098)


def with_sums(contents):
    return contents | {"poly_ah": contents["dah"] + contents["tah"], "total": sum(contents.values())}


@dataclass(frozen=True)
class Lab:
    method_id: str = "en12916"
    scale: float = 1.0  # of all times
    width: float = 1.0  # 1 gives a resolution of 7.04
    gain: float = 1.0
    noise: float = 0.002
    drift: float = 0.1
    bow: float = 0.0
    tailing: float = 0.0
    rate_hz: float = 2.0
    seed: int = 0

    @property
    def method(self):
        return STANDARDS[self.method_id]

    def but(self, **changes):
        return replace(self, **changes)

    def draw(self, peaks):
        scaled = [(rt_s * self.scale, sigma_s * self.scale, area * self.gain) for rt_s, sigma_s, area in peaks]
        baseline = {key: getattr(self, key) * self.gain for key in ("noise", "drift", "bow")}
        seed = [self.seed, int(sum(abs(area) for _, _, area in peaks))]
        return draw(scaled, 1620 * max(1, self.scale), self.rate_hz, seed=seed, tailing=self.tailing, **baseline)

    def peak(self, key, g_per_100ml, rt_s=None):
        usual_s, response = COMPOUNDS[key]
        return rt_s or usual_s, self.width * (2.0 + 0.011 * usual_s), response * g_per_100ml

    def solution(self, g_per_100ml, extra=()):
        return self.draw([*(self.peak(key, amount) for key, amount in g_per_100ml.items()), *extra])

    def scs1(self, extra=(), name="scs1", amounts=SCS1, **options):
        return injection(self.method, "scs1", self.solution(amounts, extra), name=name, **options)

    def scs2(self, amounts=SCS2, extra=(), **options):
        return injection(self.method, "scs2", self.solution(amounts, extra), **options)

    def standard(self, letter, really=None, entered=None, extra=(), fields=None, name=None, **options):
        weighed = dict(zip(CALIBRANTS, STANDARD_LEVELS[letter], strict=True))
        trace = self.solution(weighed | (really or {}), extra)
        fields = {"g_per_100ml": weighed | (entered or {}), **(fields or {})}
        return injection(self.method, "standard", trace, fields, name or letter, **options)

    def calibration_runs(self):
        return {"scs1": self.scs1(), "scs2": self.scs2(), **{letter: self.standard(letter) for letter in "ABCD"}}

    def calibrate(self, runs, **settings):
        return engine.calibrate(self.method, [run for run in runs.values() if run], self.method.read_settings(settings))

    def fuel(self, contents=TYPICAL, mass_g=1.0, fame_percent=0.0, extra=(), groups=GROUPS):
        """The trace of `mass_g` in 10 mL."""
        shares = np.random.default_rng(self.seed)
        peaks = [(197, 5.5, 2200 * mass_g * (100 - sum(contents.values()) - fame_percent) / 10), *extra]
        for key, (calibrant, times_s, sigma_s) in groups.items():
            area = COMPOUNDS[calibrant][1] * contents[key] * mass_g / 10
            parts = shares.dirichlet([4] * len(times_s))
            peaks += [(rt_s, sigma_s, area * part) for rt_s, part in zip(times_s, parts, strict=True)]
        esters = fame_percent * mass_g / 10
        return self.draw([*peaks, self.peak("first ester", 0.6 * esters), self.peak("second ester", 0.4 * esters)])

    def sample(self, trace=None, name="run", role="sample", edits=(), running=False, **fields):
        fields = {"sample": "diesel", "mass_g": 1.0, **fields}
        return injection(self.method, role, trace or self.fuel(), fields, name, edits=edits, running=running)


def family_member(seed):
    """A laboratory and a sample, both drawn from a wide range: the outcome, and the true contents."""
    rng = np.random.default_rng(seed)
    lab = Lab(
        method_id=("en12916", "gbt25963")[seed % 2],
        scale=rng.uniform(0.8, 1.25),
        width=rng.uniform(0.8, 1.1),
        gain=10 ** rng.uniform(-3, 3),
        noise=10 ** rng.uniform(-3, -2),
        drift=rng.uniform(-0.25, 0.25),
        bow=rng.uniform(-0.03, 0.03),
        tailing=rng.choice([0, 0.5]),
        rate_hz=rng.choice([1, 2, 5]),
        seed=seed,
    )
    absent = rng.random()
    contents = {
        "mah": rng.uniform(6, 30),
        "dah": rng.uniform(1, 10) * (absent > 0.1),
        "tah": rng.uniform(0.1, 2) * (absent > 0.25),
    }
    fame_percent = rng.choice([0, rng.uniform(1, 4.9 if seed % 2 else 30)])
    mass_g = rng.uniform(0.9, 1.1)
    today = lab.but(scale=lab.scale * rng.uniform(0.97, 1.03), drift=rng.uniform(-0.25, 0.25))
    sample = today.sample(today.fuel(contents, mass_g, fame_percent), mass_g=mass_g, contains_fame=bool(fame_percent))
    return engine.evaluate(lab.method, [sample], lab.calibrate(lab.calibration_runs()), {}), with_sums(contents)
