"""Traces whose true areas are known."""

import numpy as np
from scipy.special import erfc, erfcx

from methods.trace import Trace

NOISES = ("white", "pink", "mains", "filtered")


def peak(time_s, centre_s, sigma_s, area, tau_s=0.0):
    """A Gaussian, with an exponential tail if `tau_s` is given."""
    x = (time_s - centre_s) / sigma_s
    if not tau_s:
        return area * np.exp(-(x**2) / 2) / (sigma_s * np.sqrt(2 * np.pi))
    ratio = sigma_s / tau_s
    z = (ratio - x) / np.sqrt(2)
    front = np.exp(-(x**2) / 2) * erfcx(np.maximum(z, 0))
    tail = np.exp(np.minimum(ratio**2 / 2 - ratio * x, 0)) * erfc(z)
    return area / (2 * tau_s) * np.where(z > 0, front, tail)


def noise(kind, time_s, rng):
    """With a standard deviation of 1."""
    values = rng.normal(size=len(time_s))
    if kind == "pink":
        spectrum = np.fft.rfft(values)
        spectrum[0] = 0
        values = np.fft.irfft(spectrum / np.sqrt(np.maximum(np.arange(len(spectrum)), 1)), len(values))
    elif kind == "mains":
        frequency_hz = rng.choice([50, 60]) + rng.uniform(-0.2, 0.2)
        values += rng.uniform(1, 10) * np.sin(2 * np.pi * frequency_hz * time_s + rng.uniform(0, 7))
    elif kind == "filtered":
        values = np.convolve(values, np.exp(-np.arange(30) / rng.uniform(1, 6)), "same")
    return values / values.std()


def trace(*peaks, length_s=200.0, rate_hz=10.0, noise_sd=0.001, drift_per_s=0.0, seed=0):
    """Each peak is the arguments of `peak`: centre_s, sigma_s, area and perhaps tau_s."""
    time_s = np.arange(round(length_s * rate_hz)) / rate_hz
    signal = 2 + drift_per_s * time_s + noise_sd * np.random.default_rng(seed).normal(size=len(time_s))
    return Trace(time_s, signal + sum(peak(time_s, *each) for each in peaks))


def blank(kind, seed):
    rng = np.random.default_rng(seed)
    count = int(10 ** rng.uniform(2.5, 4.3))
    time_s = np.arange(count) / rng.choice([0.4, 1, 2, 5, 10, 20, 50, 100, 200])
    return Trace(time_s, noise(kind, time_s, rng) + rng.uniform(-20, 20) * np.arange(count) / count)


def isolated(seed, signal_to_noise, kind="white"):
    """Five peaks that widen through the run, and their (time, area). Signal to noise is 2H/h, with h = 6 sd."""
    rng = np.random.default_rng(seed)
    step_s = 1 / rng.choice([0.4, 1, 5, 10, 50, 200])
    sigma_s, tailing = step_s * 10 ** rng.uniform(0.5, 1.5), rng.choice([0, 0.5, 1, 2])
    sigmas_s = sigma_s * np.linspace(1, rng.uniform(1, 3), 5)
    centres_s = np.cumsum(sigmas_s * (25 + 10 * tailing))
    time_s = np.arange(0, centres_s[-1] + sigmas_s[-1] * (25 + 10 * tailing), step_s)
    signal = noise(kind, time_s, rng) + rng.uniform(-100, 100) * time_s / time_s[-1]
    truth = []
    for centre_s, width_s in zip(centres_s, sigmas_s, strict=True):
        shape = peak(time_s, centre_s, width_s, 1.0, tailing * width_s)
        area = 3 * signal_to_noise / shape.max()
        signal += area * shape
        truth.append((time_s[shape.argmax()], area))
    return Trace(time_s, signal), truth


def crowded(points, spacing=200, seed=0):
    """A run with a peak every `spacing` samples, of heights over three decades, on a wandering baseline."""
    rng = np.random.default_rng(seed)
    time_s = np.arange(points) / 10
    signal = 0.01 * rng.normal(size=points) + 0.3 * np.sin(time_s / 300)
    for centre in range(spacing, points - 200, spacing):
        near = slice(centre - 200, centre + 200)
        signal[near] += peak(time_s[near], time_s[centre] + rng.uniform(-6, 6), 0.8, 10 ** rng.uniform(0, 3), 0.5)
    return Trace(time_s, signal)


def on_background(kind, seed):
    """Ten resolved peaks, 6 to 60 high, on a `hump` 5 to 40 high or on a `wander`, and their (time, area)."""
    rng = np.random.default_rng(seed)
    tau_s = rng.choice([0, 1, 2])
    centres_s, areas = 200 + np.cumsum(rng.uniform(18, 32, 10)), 100 * 10 ** rng.uniform(-0.5, 0.5, 10)
    peaks = [(centre_s, 2, area, tau_s) for centre_s, area in zip(centres_s, areas, strict=True)]
    flat = trace(*peaks, length_s=750, rate_hz=4, noise_sd=0.01, seed=seed)
    if kind == "hump":
        background = rng.uniform(5, 40) * np.exp(-(((flat.time_s - centres_s.mean()) / rng.uniform(50, 120)) ** 2) / 2)
    else:
        background = sum(0.3 * np.sin(flat.time_s / rng.uniform(8, 40) + rng.uniform(0, 7)) for _ in range(3))
    return Trace(flat.time_s, flat.signal + background), list(zip(centres_s + 0.7 * tau_s, areas, strict=True))


def nearest(integration, rt_s):
    return min(integration.peaks, key=lambda found: abs(found.rt_s - rt_s))
