"""Lewis's integral for Heston options, by adaptive Filon quadrature.

With x = log(forward / strike) and phi the characteristic function of the log price taken at u - i/2,

    call / strike = e^x - e^(x/2) I(x),    I(x) = 1/pi Re integral_0^inf e^(iux) phi(u) / (u^2 + 1/4) du.

A digital call is minus the call's slope by its strike: e^(x/2) I(x), with phi(u) (1/2 - iu) in place of phi(u).

The usual failures are designed out:

- Range: panels grow geometrically until phi itself is negligible, so there is no cut-off to choose.
- Resolution: a panel is halved until its Legendre series has converged.
- Oscillation: e^(iux), and phi's own mean rotation, are integrated exactly against each Legendre polynomial. A far
  strike or a one-day option therefore needs no more nodes, and all strikes of one term share the panels.
- Branch cuts and xi = 0: phi is written in Andersen and Lake's form, with xi^2 divided out.

The C library's functions would take a panel's nodes one at a time, so they are written out here as series.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Rows, inlined, strict_kernel

Complexes = NDArray[np.complex128]

# A whole number of vector registers.
_ORDER = 24
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
# From samples to Legendre coefficients, each with the sign that i^n has.
_SIGNED = np.array([(-1) ** (n // 2) * (n + 0.5) for n in range(_ORDER)])
_TO_LEGENDRE = np.ascontiguousarray(np.polynomial.legendre.legvander(_NODES, _ORDER - 1) * _WEIGHTS[:, None] * _SIGNED)
_MOST_PANELS = 4000
_FURTHEST = 1e18
# Below this frequency the Bessel functions come from a downward recurrence, which is the stable direction there.
_SLOW = 18.0
_DOWNWARD_FROM = 44
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(11))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(11))
_EXPM1 = tuple(1 / math.factorial(n + 1) for n in range(13))
_ARTANH = tuple(1 / (2 * n + 1) for n in range(11))


@inlined
def _series(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[-1]
    for n in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[n]
    return total


@inlined
def _turn(angle: float) -> complex:
    """e^(i angle), about the nearest multiple of pi."""
    turns = np.rint(angle / math.pi)
    sign = 1 - 2 * (turns - 2 * np.floor(turns / 2))
    rest = min(max((angle - turns * math.pi) - turns * 1.2246467991473532e-16, -2.0), 2.0)
    return complex(sign * _series(_COSINE, rest * rest), sign * rest * _series(_SINE, rest * rest))


@inlined
def _exp(x: float) -> tuple[float, float]:
    """e^x and e^x - 1, about the nearest multiple of log 2. They stop short of subnormal numbers, which are slow."""
    x = min(max(x, -200.0), 200.0)
    k = np.rint(x / math.log(2))
    rest = (x - k * 0.6931471803691238) - k * 1.9082149292705877e-10
    power = np.int64(np.float64(k + (2.0**52 + 1023)).view(np.int64) << 52).view(np.float64)
    above = power * rest * _series(_EXPM1, rest)
    return float(above + power), float(above + (power - 1))


@inlined
def _add_times(total: complex, z: complex, weight: float) -> complex:
    """Numba would make the weight complex, and multiply twice as often."""
    return complex(total.real + weight * z.real, total.imag + weight * z.imag)


@inlined
def _over(top: complex, bottom: complex) -> complex:
    return top * bottom.conjugate() * (1 / (bottom.real**2 + bottom.imag**2))


@inlined
def _log1p(z: complex) -> complex:
    """The squared modulus is brought near 1 by a power of 2, and the angle near 0 by halving it three times."""
    above = 2 * z.real + z.real**2 + z.imag**2
    k = (np.float64((1 + above) * math.sqrt(2)).view(np.int64) >> 52) - 1023
    if k:
        above = float((1 + above) * np.int64((1023 - k) << 52).view(np.float64) - 1)
    along = abs(1 + z.real)
    for _ in range(3):
        along += math.sqrt(along**2 + z.imag**2)
    s, t = above / (2 + above), z.imag / along
    angle = 8 * t * _series(_ARTANH, -t * t)
    if z.real < -1:
        angle = math.copysign(math.pi, z.imag) - angle
    return complex(k * math.log(2) / 2 + s * _series(_ARTANH, s * s), angle)


@inlined
def _exponent(
    u: float, term: float, v: float, kappa: float, theta: float, xi: float, rho: float
) -> tuple[complex, complex, complex, complex, complex, complex]:
    """log phi(u), and its slopes by v, kappa, theta, xi and rho. The last four need xi above 0."""
    square, damping = u * u + 0.25, kappa - xi * rho / 2
    beta = complex(damping, -xi * rho * u)
    # The root of beta^2 + xi^2 square, whose real part is positive.
    real, imaginary = damping**2 + xi * xi * ((1 - rho * rho) * u * u + 0.25) + 1e-100, 2 * damping * beta.imag
    real = math.sqrt((math.sqrt(real**2 + imaginary**2) + real) / 2)
    root = complex(real, imaginary / (2 * real))
    per_root, half_turn = _over(1, root), _turn(-root.imag * term / 2)
    size, less_one = _exp(-root.real * term)
    decay = (less_one / 2 + size * half_turn.imag * complex(-half_turn.imag, half_turn.real)) * per_root
    slope = _over(-square, beta + root)
    bend = -xi * xi * slope * decay
    per_bend, per_grown = _over(1, bend), _over(1, 1 + bend)
    ratio = 1 - 0.5 * bend if bend.real**2 + bend.imag**2 < 1e-16 else _log1p(bend) * per_bend
    span, by_v = term + 2 * decay * ratio, square * decay * per_grown

    # The chain rule, backwards: `by_x` is the slope of log phi by x.
    pull = kappa * theta
    by_bend = 2 * pull * slope * decay * (per_grown - ratio) * per_bend - v * by_v * per_grown
    by_decay = 2 * pull * slope * ratio + v * square * per_grown - xi * xi * slope * by_bend
    by_sum = (pull * span - xi * xi * decay * by_bend) * slope * slope * (1 / square)
    by_root = by_sum - by_decay * (term * decay + (term / 2 + decay) * per_root)
    by_beta = by_sum + by_root * beta * per_root
    by_xi_rho = -by_beta * complex(0.5, u)
    by_xi = rho * by_xi_rho + xi * (by_root * square * per_root - 2 * slope * decay * by_bend)
    by_pull = slope * span
    return pull * by_pull + v * by_v, by_v, theta * by_pull + by_beta, kappa * by_pull, by_xi, xi * by_xi_rho


@strict_kernel
def _sines(factor: float, angles: Floats, sines: Floats, cosines: Floats) -> None:
    for i in range(len(angles)):
        turn = _turn(factor * angles[i])
        sines[i], cosines[i] = turn.imag, turn.real


@strict_kernel
def _bessels(frequency: Floats, out: Floats, work: Floats) -> None:
    """Spherical Bessel functions j_n(frequency) into out[n]. The loops run across strikes, so they vectorise."""
    count = len(frequency)
    inverse, above, here, scale = work[0], work[1], work[2], work[3]
    first, second = work[4], work[5]
    _sines(1.0, frequency, first, second)
    slow = 0
    for i in range(count):
        w = frequency[i] if abs(frequency[i]) > 1e-14 else 1e-14
        inverse[i] = 1 / w
        first[i] = first[i] * inverse[i] if abs(w) > 1e-8 else 1.0
        second[i] = (first[i] - second[i]) * inverse[i]
        slow += abs(w) < _SLOW
    if slow:
        # Recur on j_n / w^n, which cannot overflow however small w is.
        above[:] = 0.0
        here[:] = 1.0
        for n in range(_DOWNWARD_FROM, 0, -1):
            row = out[min(n - 1, _ORDER - 1)]
            for i in range(count):
                square = min(frequency[i] * frequency[i], _SLOW * _SLOW)
                below = (2 * n + 1) * here[i] - square * above[i]
                above[i] = here[i]
                here[i] = row[i] = below
        for i in range(count):
            by_first = abs(first[i]) >= abs(second[i])
            scale[i] = first[i] / out[0, i] if by_first else second[i] * inverse[i] / out[1, i]
    for n in range(_ORDER):
        row = out[n]
        for i in range(count):
            row[i] = row[i] * scale[i] if abs(frequency[i]) < _SLOW else first[i]
            scale[i] *= frequency[i]
            following = (2 * n + 3) * inverse[i] * second[i] - first[i]
            first[i] = second[i]
            second[i] = following


@strict_kernel
def _add_panel(
    series: Complexes, middle: float, half: float, x: Floats, bessels: Floats, out: Floats, work: Floats
) -> None:
    """Add the panel's share of each integral. The integral of P_n(t) e^(iwt) over [-1, 1] is 2 i^n j_n(w)."""
    cosine, sine = work[0], work[1]
    _sines(middle, x, sine, cosine)
    for k in range(len(out)):
        for i in range(len(x)):
            even = odd = 0j
            for n in range(0, _ORDER, 2):
                even = _add_times(even, series[k, n], bessels[n, i])
                odd = _add_times(odd, series[k, n + 1], bessels[n + 1, i])
            out[k, i] += 2 * half / math.pi * (cosine[i] * (even.real - odd.imag) - sine[i] * (even.imag + odd.real))


@strict_kernel
def _integrate(
    x: Floats,
    term: float,
    v: float,
    added: float,
    kappa: float,
    theta: float,
    xi: float,
    rho: float,
    tolerance: float,
    digital: bool,
    rows: int,
) -> Floats:
    out = np.zeros((rows, len(x)))
    bessels, work, frequency = np.zeros((_ORDER, len(x))), np.zeros((6, len(x))), np.empty(len(x))
    logs, samples = np.empty((6, _ORDER), np.complex128), np.empty((8, _ORDER), np.complex128)
    series = np.empty((8, _ORDER), np.complex128)
    low, width = 0.0, 0.5
    for _ in range(_MOST_PANELS):
        half = width / 2
        middle = low + half
        for m in range(_ORDER):
            found = _exponent(middle + half * _NODES[m], term, v, kappa, theta, xi, rho)
            logs[0, m], logs[1, m], logs[2, m], logs[3, m], logs[4, m], logs[5, m] = found
        rotation = (logs[0, -1].imag - logs[0, 0].imag) / (2 * _NODES[-1])
        for m in range(_ORDER):
            u = middle + half * _NODES[m]
            size, _ = _exp(logs[0, m].real - added * (u * u + 0.25) / 2)
            phi = size * _turn(logs[0, m].imag - rotation * _NODES[m]) * (complex(0.5, -u) if digital else 1)
            samples[0, m] = phi * (1 / (u * u + 0.25))
            samples[1, m] = samples[0, m] * complex(0.5, u)
            samples[2, m] = phi
        for k in range(3, rows):
            for m in range(_ORDER):
                samples[k, m] = samples[0, m] * logs[k - 2, m]
        for k in range(rows):
            for n in range(_ORDER):
                total = 0j
                for m in range(_ORDER):
                    total = _add_times(total, samples[k, m], _TO_LEGENDRE[m, n])
                series[k, n] = total
        # Delta's integrand has the poles of the price's, and vega's has the tail of gamma's.
        # A digital's delta has no poles, so there the price's own integrand is watched.
        near = 0 if digital else 1
        unresolved = (abs(series[near, -1]) + abs(series[near, -2]) + abs(series[3, -1]) + abs(series[3, -2])) * half
        rounding = 1e-14 * (1 + abs(logs[0, 0])) * (abs(samples[1, 0]) + abs(samples[3, 0])) * half
        # The second test stops the halving where a phase of millions of radians leaves only rounding to resolve.
        if unresolved > tolerance and unresolved > rounding:
            width = half
            continue
        for i in range(len(x)):
            frequency[i] = x[i] * half + rotation
        _bessels(frequency, bessels, work)
        _add_panel(series, middle, half, x, bessels, out, work)
        low += width
        if abs(samples[2, -1]) * max(low, 1.0) < tolerance / 100 or low > _FURTHEST:
            return out
        width = min(4 * width, 2 * low)
    out[:] = np.nan
    return out


@strict_kernel
def lewis_integrals(
    x: Floats,
    starts: Rows,
    terms: Floats,
    variances: Floats,
    added: Floats,
    kappa: float,
    theta: float,
    xi: float,
    rho: float,
    tolerance: float,
    digital: bool,
    rows: int,
) -> Floats:
    """(rows x options) of I, I/2 + dI/dx, I/4 - d2I/dx2 and dI/dv, and with 8 rows also I's slopes by kappa, theta, xi
    and rho. They are NaN where the integral would not converge.

    Options `starts[g]` up to `starts[g + 1]` share `terms[g]` and `variances[g]`. `added[g]` is the variance of an
    independent normal part of the log forward.
    """
    out = np.empty((rows, len(x)))
    for g in range(len(terms)):
        first, last = starts[g], starts[g + 1]
        group = _integrate(
            x[first:last], terms[g], variances[g], added[g], kappa, theta, xi, rho, tolerance, digital, rows
        )
        for k in range(rows):
            for i in range(first, last):
                out[k, i] = group[k, i - first]
    return out
