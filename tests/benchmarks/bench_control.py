"""Temperature control beside simple-pid, and the safety rules' reaction. Simulated, so the same on any machine."""

from itertools import product
from statistics import fmean

from simple_pid import PID

from edge.control.program import Program
from tests.edge.control.faults import FAULTS, PHASES, enter, suffer
from tests.edge.control.rig import COARSE_C, FINE_C, Rig, varied

# Power, heat capacity, losses and lags each 30 % off, in a half fraction of the sixteen corners, and the default.
CHANGES = [(1, 1, 1, 1)] + [c for c in product((0.7, 1.3), repeat=4) if c.count(0.7) % 2 == 0]
D5917 = Program(60, 600, [(5, 150, 600)])


class PlainLaw:
    """simple-pid in place of our law, with the same gains and relay.

    It gets one-second means: its derivative has no filter, and would drown in the noise of single readings.
    """

    fan_on = False

    def __init__(self, tuning):
        self._pid = PID(tuning.kp, tuning.ki, tuning.kd, sample_time=None, output_limits=(0, 1))
        self._readings_c, self._duty = [], 0.0

    def retarget(self):
        pass

    def update(self, step_s, celsius, setpoint_c, _ramp_c_s, _coming_c_s):
        self._readings_c.append(celsius)
        if len(self._readings_c) * step_s > 0.99:
            self._pid.setpoint = setpoint_c
            self._duty = self._pid(fmean(self._readings_c), dt=1.0)
            self._readings_c.clear()
        return self._duty


def worst_c(temperatures_c, setpoint_c):
    return max(abs(celsius - setpoint_c) for celsius in temperatures_c)


def started(name, plant, tuning, mains, celsius, resolution_c, plain):
    # The limit is out of the way, so that an overshoot is measured whole.
    rig = Rig(name, plant, tuning, resolution_c, max_c=2000)
    rig.plant.mains = mains
    rig.zone.hold(celsius)
    if plain:
        rig.zone._pid = PlainLaw(tuning)
    arriving_c = rig.run(7200, until=lambda: rig.zone.in_tolerance)
    return rig, max(arriving_c + rig.run(600)) - celsius


def holding(rig, celsius):
    steady_c = worst_c(rig.run(600), celsius)
    change = 0.1 if rig.plant.mains <= 1 else -0.1
    drifting_c = []
    for _ in range(300):
        rig.plant.mains += change / 300
        drifting_c += rig.run(1)
    drifting_c += rig.run(200)
    rig.plant.mains -= change
    return steady_c, worst_c(drifting_c, celsius), worst_c(rig.run(200), celsius)


def following(rig, _celsius):
    rig.zone.follow(D5917, rig.now_s)
    return (max(abs(celsius - D5917.at(tick / 10)) for tick, celsius in enumerate(rig.run(D5917.length_s))),)


def worst_case(name, celsius, measure, resolution_c=FINE_C):
    """Prints the worst of each figure over plants and mains, for our law and the plain one."""
    rows = {False: [], True: []}
    for change in CHANGES:
        plant = varied(name, *change)
        tuning = Rig(name, plant, resolution_c=resolution_c).autotune(100 if measure is following else celsius)
        for mains, plain in product((0.9, 1.1), rows):
            rig, overshoot_c = started(name, plant, tuning, mains, celsius, resolution_c, plain)
            rows[plain].append((overshoot_c, *measure(rig, celsius)))
            assert not rig.zone.fault, vars(rig.zone.fault)
    cells = [
        f"{max(ours):.2f} ({max(plain):.2f})"
        for ours, plain in zip(zip(*rows[False], strict=True), zip(*rows[True], strict=True), strict=True)
    ]
    chip = "MAX31856" if resolution_c == FINE_C else "MAX31855"
    print(f"{name:13}{celsius:5} {chip}  " + "".join(f"{cell:16}" for cell in cells), flush=True)


def reaction(fault, celsius, name, max_c):
    """The time to the trip while holding, and the highest true temperature over the setpoint in any phase."""
    outcomes = []
    for phase in PHASES:
        rig = Rig(name, max_c=max_c)
        rig.plant.mains = 1.1
        enter(rig, phase, celsius)
        outcomes.append(suffer(rig, fault))
    peak_c = max(peak_c for _, peak_c in outcomes) - celsius
    return f"{outcomes[PHASES.index('hold')][0]:.0f} s, {max(peak_c, 0):+.0f} °C"


def main():
    print("Worst error in °C; simple-pid in brackets")
    print(f"{'':29}{'overshoot':16}{'hold':16}{'10 % in 5 min':16}10 % at once")
    for name, celsius in [("oven", 30), ("oven", 90), ("oven", 150), ("hydrogenator", 300), ("purifier", 600)]:
        worst_case(name, celsius, holding)
    for celsius in (850, 1200):
        worst_case("cracker", celsius, holding)
    worst_case("oven", 30, holding, COARSE_C)
    print(f"{'':29}{'overshoot':16}5 °C/min to 150 °C")
    for resolution_c in (FINE_C, COARSE_C):
        worst_case("oven", 60, following, resolution_c)

    cases = [(30, "oven", 60), (150, "oven", 250), (300, "detector", 350), (1200, "cracker", 1260)]
    print("\nTime to trip while holding, and the worst true peak over the setpoint in any phase")
    print(f"{'':16}" + "".join(f"{f'{name} {celsius}':18}" for celsius, name, _ in cases))
    for fault in FAULTS:
        print(f"{fault:16}" + "".join(f"{reaction(fault, *case):18}" for case in cases), flush=True)


if __name__ == "__main__":
    main()
