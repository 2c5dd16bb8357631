"""Seeded batches of petrols and aromatics, through the real integrator, each sample with its truth."""

import numpy as np

from methods.standards import STANDARDS
from tests.methods.gc_traces import Band, Bench, draw, drifted

# Retention in seconds, molar mass.
OXYGENATES = {
    "methanol": (125, 32.04),
    "ethanol": (152, 46.07),
    "ipa": (180, 60.10),
    "tba": (205, 74.12),
    "mtbe": (262, 88.15),
    "sba": (303, 74.12),
    "dipe": (330, 102.18),
    "etbe": (378, 102.18),
    "tame": (476, 102.18),
}
# Retention in seconds, density.
AROMATICS = {
    "nonane": (350, 0.718),
    "benzene": (398, 0.879),
    "toluene": (520, 0.867),
    "ethylbenzene": (694, 0.867),
    "p-xylene": (716, 0.861),
    "m-xylene": (737, 0.864),
    "cumene": (800, 0.862),
    "o-xylene": (836, 0.880),
    "pdeb": (1120, 0.866),
}
TABLE_2_UL = {
    "benzene": 20,
    "toluene": 20,
    "ethylbenzene": 100,
    "o-xylene": 100,
    "cumene": 20,
    "nonane": 20,
    "m-xylene": 100,
    "pdeb": 20,
}
MAINS = {
    "toluene": ["toluene"],
    "p-xylene": ["p-xylene"],
    "mixed-xylenes": ["ethylbenzene", "p-xylene", "m-xylene", "o-xylene"],
}


def petrol_batch(seed, samples=3):
    """Yields (outcome, {key: (truth, allowed difference)})."""
    rng = np.random.default_rng(seed)
    column = rng.uniform(0.97, 1.03)
    yields = {key: rng.uniform(0.9, 1.1) * 16 / molar for key, (_, molar) in OXYGENATES.items()}
    times_s = {"air": 88, "water": 105} | {key: time_s for key, (time_s, _) in OXYGENATES.items()}
    internal = str(rng.choice(["sba", "dipe", "ipa"]))
    bench = Bench(STANDARDS["en1601"], internal_standard=internal, retention_s=times_s)

    def trace(masses_g, total_g):
        size = rng.uniform(0.85, 1.15) * 50_000 / total_g
        bands = [Band(88 * column, 50, 0.8), Band(105 * column, 80, 1.1, 1.4)]
        for key, mass_g in masses_g.items():
            time_s = times_s[key] * column
            bands.append(Band(time_s, size * mass_g * yields[key], 0.7 + time_s / 400, 1.0 * key.endswith("anol")))
        return draw(drifted(bands, rng, 0.03), 620, rng)

    masses_g = {key: round(rng.uniform(0.3, 0.55), 3) for key in OXYGENATES}
    fields = {"masses_g": masses_g, "diluent_g": 12}
    calibration = bench.calibrate(bench.inject("standard", fields, trace(masses_g, 12 + sum(masses_g.values()))))
    analytes = [key for key in OXYGENATES if key != internal]
    for _ in range(samples):
        present = {key: float(np.exp(rng.uniform(np.log(0.2), np.log(14)))) for key in analytes if rng.random() < 0.35}
        fields = {"sample": "petrol", "mass_g": 10, "internal_standard_g": 0.35, "density_kg_m3": 750}
        portion_g = {key: percent / 10 for key, percent in present.items()} | {internal: 0.35}
        truth = {key: (present.get(key, 0), max(0.0125, 0.005 * present.get(key, 0))) for key in analytes}
        truth["oxygen"] = (sum(percent * 16 / OXYGENATES[key][1] for key, percent in present.items()), 0.0125)
        yield bench.evaluate(calibration, bench.inject("sample", fields, trace(portion_g, 10.35))), truth


def aromatics_batch(seed):
    """Yields (outcome, {key: (truth, allowed difference)}) for each product."""
    rng = np.random.default_rng(seed)
    column, ceiling = rng.uniform(0.98, 1.02), rng.choice([2400, 5000, np.inf])
    responses = {key: rng.uniform(1100, 1300) for key in AROMATICS}
    responses["p-xylene"] = responses["o-xylene"]
    shape = {"tail_s": rng.uniform(1.0, 1.6)} if rng.random() < 0.6 else {"overload": rng.uniform(2, 12)}
    bench = Bench(STANDARDS["d5917"], retention_s={key: time_s for key, (time_s, _) in AROMATICS.items()})

    def trace(contents, density):
        """`contents` are (time, the compound whose response it has, percent)."""
        bands = []
        for time_s, key, percent in contents:
            area = percent * responses[key] * density / 0.861
            bands.append(Band(time_s * column, area, 0.8 + time_s / 1200, **(shape if percent > 5 else {})))
        return draw(drifted(bands, rng, 0.03), 1260, rng, ceiling=ceiling)

    mixture = {key: volume * AROMATICS[key][1] / 861 for key, volume in TABLE_2_UL.items()} | {"p-xylene": 99.6}
    contents = [(AROMATICS[key][0], key, percent) for key, percent in mixture.items()]
    fields = {"volumes_ul": TABLE_2_UL, "total_volume_ml": 100}
    calibration = bench.calibrate(*(bench.inject("standard", fields, trace(contents, 0.861)) for _ in range(3)))
    for product, mains in MAINS.items():
        density, most = rng.uniform(0.86, 0.87), 0.45 if len(mains) > 1 else 0.15
        impurities = [key for key in AROMATICS if key not in ("nonane", *mains)]
        named = {
            key: float(np.exp(rng.uniform(np.log(0.002), np.log(most)))) * (rng.random() < 0.7) for key in impurities
        }
        if product == "p-xylene":
            named["m-xylene"] = rng.uniform(0.05, 0.3)
        light = [(t, "nonane", rng.uniform(0.001, most)) for t in (295, 322, 350, 372, 455) if rng.random() < 0.7]
        heavy = [(t, "cumene", rng.uniform(0.002, most / 2)) for t in (905, 990, 1190) if rng.random() < 0.5]
        truth = named | {"non_aromatics": sum(c[2] for c in light), "c9_plus": sum(c[2] for c in heavy)}
        purity = 100 - sum(truth.values())
        shares = rng.dirichlet([12] * len(mains)) * purity
        contents = [(AROMATICS[key][0], key, x) for key, x in [*named.items(), *zip(mains, shares, strict=True)] if x]
        fields = {"sample": product, "product": product, "density_g_ml": density}
        outcome = bench.evaluate(calibration, bench.inject("sample", fields, trace(contents + light + heavy, density)))
        allowed = {key: (value, max(0.0003, 0.012 * value)) for key, value in truth.items()}
        yield outcome, allowed | {"purity": (purity, max(0.0025, 0.01 * (100 - purity)))}


def worst_error(outcome, truth):
    """As a share of what is allowed, and its key."""
    found = {key: result.value for key, result in outcome.results.items() if result.value is not None}
    return max((abs(found.get(key, np.inf) - value) / allowed, key) for key, (value, allowed) in truth.items())
