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
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Rows, strict_kernel

Complexes = NDArray[np.complex128]

_ORDER = 20
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
_TO_LEGENDRE = np.ascontiguousarray(
    (np.polynomial.legendre.legvander(_NODES, _ORDER - 1) * _WEIGHTS[:, None] * (np.arange(_ORDER) + 0.5)).T
)
_MOST_PANELS = 4000
_FURTHEST = 1e18
# Below this frequency the Bessel functions come from a downward recurrence, which is the stable direction there.
_SLOW = 14.0
_DOWNWARD_FROM = 36
_SINE = np.array([(-1) ** n / math.factorial(2 * n + 1) for n in range(10, -1, -1)])
_COSINE = np.array([(-1) ** n / math.factorial(2 * n) for n in range(10, -1, -1)])


@strict_kernel
def _sines(angles: Floats, sines: Floats, cosines: Floats) -> None:
    """By Taylor series about the nearest multiple of pi. The library's sine would not vectorise."""
    for i in range(len(angles)):
        turns = np.rint(angles[i] / math.pi)
        sign = 1 - 2 * (turns - 2 * np.floor(turns / 2))
        rest = min(max((angles[i] - turns * math.pi) - turns * 1.2246467991473532e-16, -2.0), 2.0)
        sine = cosine = 0.0
        for n in range(11):
            sine = sine * (rest * rest) + _SINE[n]
            cosine = cosine * (rest * rest) + _COSINE[n]
        sines[i], cosines[i] = sign * rest * sine, sign * cosine


@strict_kernel
def _expm1(z: complex) -> complex:
    if z.real < -0.5:
        return cmath.exp(z) - 1
    sine, cosine, grown = math.sin(z.imag / 2), math.cos(z.imag / 2), math.expm1(z.real)
    return complex(grown - 2 * sine * sine * (grown + 1), 2 * sine * cosine * (grown + 1))


@strict_kernel
def _log1p_over(z: complex) -> complex:
    """log(1 + z) / z"""
    size = z.real * z.real + z.imag * z.imag
    if size < 1e-16:
        return 1 - z / 2
    return complex(math.log1p(2 * z.real + size) / 2, math.atan2(z.imag, 1 + z.real)) * z.conjugate() / size


@strict_kernel
def _exponent(u: float, term: float, kappa: float, theta: float, xi: float, rho: float) -> tuple[complex, complex]:
    """A and B of phi(u) = exp(A + B v)."""
    square = u * u + 0.25
    damping = kappa - xi * rho / 2
    beta = complex(damping, -xi * rho * u)
    root = cmath.sqrt(complex(damping**2 + xi * xi * ((1 - rho * rho) * u * u + 0.25), 2 * damping * beta.imag))
    if root == 0:
        return 0j, complex(-square * term / 2)
    slope = -square / (beta + root)
    decay = _expm1(-root * term) / (2 * root)
    bend = -xi * xi * slope * decay
    return kappa * theta * slope * (term + 2 * decay * _log1p_over(bend)), square * decay / (1 + bend)


@strict_kernel
def _bessels(frequency: Floats, out: Floats, work: Floats) -> None:
    """Spherical Bessel functions j_n(frequency) into out[n]. The loops run across strikes, so they vectorise."""
    count = len(frequency)
    inverse, above, here, scale = work[0], work[1], work[2], work[3]
    first, second = work[4], work[5]
    _sines(frequency, first, second)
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
    count = len(x)
    cosine, sine, real, imaginary = work[0], work[1], work[2], work[3]
    for i in range(count):
        real[i] = x[i] * middle
    _sines(real, sine, cosine)
    for k in range(4):
        real[:] = 0.0
        imaginary[:] = 0.0
        turn = complex(2 * half / math.pi)
        for n in range(_ORDER):
            weight, row = series[k, n] * turn, bessels[n]
            turn *= 1j
            for i in range(count):
                real[i] += weight.real * row[i]
                imaginary[i] += weight.imag * row[i]
        total = out[k]
        for i in range(count):
            total[i] += cosine[i] * real[i] - sine[i] * imaginary[i]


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
) -> Floats:
    out = np.zeros((4, len(x)))
    bessels, work, frequency = np.zeros((_ORDER, len(x))), np.zeros((6, len(x))), np.empty(len(x))
    exponents, slopes = np.empty(_ORDER, np.complex128), np.empty(_ORDER, np.complex128)
    samples, series = np.empty((4, _ORDER), np.complex128), np.empty((4, _ORDER), np.complex128)
    low, width = 0.0, 0.5
    for _ in range(_MOST_PANELS):
        half = width / 2
        middle = low + half
        for m in range(_ORDER):
            constant, slopes[m] = _exponent(middle + half * _NODES[m], term, kappa, theta, xi, rho)
            exponents[m] = constant + slopes[m] * v - added * ((middle + half * _NODES[m]) ** 2 + 0.25) / 2
        rotation = (exponents[-1].imag - exponents[0].imag) / (2 * _NODES[-1])
        for m in range(_ORDER):
            u = middle + half * _NODES[m]
            phi = cmath.exp(exponents[m] - 1j * rotation * _NODES[m])
            if digital:
                phi *= complex(0.5, -u)
            samples[0, m] = phi / (u * u + 0.25)
            samples[1, m] = samples[0, m] * complex(0.5, u)
            samples[2, m] = phi
            samples[3, m] = samples[0, m] * slopes[m]
        for k in range(4):
            for n in range(_ORDER):
                real = imaginary = 0.0
                for m in range(_ORDER):
                    real += _TO_LEGENDRE[n, m] * samples[k, m].real
                    imaginary += _TO_LEGENDRE[n, m] * samples[k, m].imag
                series[k, n] = complex(real, imaginary)
        # Delta's integrand has the poles of the price's, and vega's has the tail of gamma's.
        # A digital's delta has no poles, so there the price's own integrand is watched.
        near = 0 if digital else 1
        unresolved = (abs(series[near, -1]) + abs(series[near, -2]) + abs(series[3, -1]) + abs(series[3, -2])) * half
        rounding = 1e-14 * (1 + abs(exponents[0])) * (abs(samples[1, 0]) + abs(samples[3, 0])) * half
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
) -> Floats:
    """(4 x options): I, I/2 + dI/dx, I/4 - d2I/dx2 and dI/dv; NaN where the integral would not converge.

    Options `starts[g]` up to `starts[g + 1]` share `terms[g]` and `variances[g]`. `added[g]` is the variance of an
    independent normal part of the log forward.
    """
    out = np.empty((4, len(x)))
    for g in range(len(terms)):
        first, last = starts[g], starts[g + 1]
        group = _integrate(x[first:last], terms[g], variances[g], added[g], kappa, theta, xi, rho, tolerance, digital)
        for k in range(4):
            for i in range(first, last):
                out[k, i] = group[k, i - first]
    return out
