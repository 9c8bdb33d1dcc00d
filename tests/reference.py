"""Plain, slow physics that shares no code with the product."""

import numpy as np

RHO, G = 1025.0, 9.81
TE_OVER_TP = 0.85722
MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
FREQUENCY = np.geomspace(0.02, 3, 400)


def wave_number(frequency, depth):
    omega = 2 * np.pi * np.asarray(frequency)
    low, high = np.zeros(np.broadcast(omega, depth).shape), 100.0
    for _ in range(60):
        k = (low + high) / 2
        too_small = G * k * np.tanh(k * depth) < omega**2
        low, high = np.where(too_small, k, low), np.where(too_small, high, k)
    return k


def group_speed(frequency, depth):
    omega, k = 2 * np.pi * np.asarray(frequency), wave_number(frequency, depth)
    twice = np.minimum(2 * k * depth, 50)
    return omega / k * (1 + twice / np.sinh(twice)) / 2


def variances(hm0, te):
    """Bretschneider's m0 in each band [sea state, frequency]."""
    relative = FREQUENCY * np.atleast_1d(te)[:, None] / TE_OVER_TP
    shape = relative**-4 * np.exp(-1.25 * relative**-4)
    return (np.atleast_1d(hm0)[:, None] / 4) ** 2 * shape / shape.sum(axis=1, keepdims=True)


def power(hm0, te, depth=1e4):
    return RHO * G * variances(hm0, te) @ group_speed(FREQUENCY, depth) / 1000


def deep_power(hm0, te):
    return RHO * G**2 / (64 * np.pi) * hm0**2 * te / 1000


def shoaled(hm0, te, source_depth, depth):
    """Hm0 and Te, each frequency keeping its flux."""
    local = variances(hm0, te) * group_speed(FREQUENCY, source_depth) / group_speed(FREQUENCY, depth)
    return 4 * np.sqrt(local.sum(axis=1)), local @ (1 / FREQUENCY) / local.sum(axis=1)


def surf_height(deep_height, te, depth, slope):
    steepness = deep_height / (G * te**2 / (2 * np.pi))
    in_the_surf = 0.028 * steepness**-0.38 * np.exp(20 * slope**1.5) * deep_height + 0.52 * np.exp(4.2 * slope) * depth
    at_the_peak = np.maximum(0.92, 0.32 * steepness**-0.29 * np.exp(2.4 * slope)) * deep_height
    return np.where(depth * steepness / deep_height < 0.2, np.minimum(in_the_surf, at_the_peak), np.inf)


def goda(hm0, crest, angle, depth, slope=0.0):
    cot = 1 / np.tan(np.radians(angle))
    a = np.polyval([-0.0162, 0.239, -0.734, 3.4], cot)
    a = a * np.tanh((0.956 + 4.44 * slope) * (depth / hm0 + 1.242 - 2.032 * slope**0.25))
    b = np.polyval([-0.011, 0.15, -0.5, 2.3], cot) * np.tanh(
        (0.822 - 2.22 * slope) * (depth / hm0 + 0.578 + 2.22 * slope)
    )
    return np.sqrt(G * hm0**3) * np.exp(-(a + b * crest / hm0))


def monthly_means(times, values):
    month = np.asarray(times.month) - 1
    return np.array([values[month == m].mean(axis=0) if (month == m).any() else values[0] * np.nan for m in range(12)])


def annual_mean(times, values, months=range(12)):
    months = [m for m in months if m + 1 in set(times.month)]
    return np.average(monthly_means(times, np.asarray(values))[months], axis=0, weights=MONTH_DAYS[months])
