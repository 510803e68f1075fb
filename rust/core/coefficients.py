"""Writes src/numerics/coefficients.rs: `python rust/core/coefficients.py`. A test holds the file to this script."""

from pathlib import Path

import mpmath as mp

TARGET = Path(__file__).parent / "src" / "numerics" / "coefficients.rs"


def fitted(function, half_width, terms):
    """The Chebyshev interpolant on ±half_width, lowest power first, and its greatest error."""
    coefficients, error = mp.chebyfit(function, [-half_width, half_width], terms, error=True, asc=True)
    return coefficients, f"A Chebyshev fit, within {float(error):.0e} before rounding."


def mills(u):
    if u == 1:
        return mp.mpf(1)
    z = 4 * (1 + u) / (1 - u)
    return (z + 4) * mp.ncdf(-z) / mp.npdf(z)


def gauss(points):
    """The Gauss–Legendre nodes on [−1, 1], ascending, and their weights."""
    guesses = [-mp.cos(mp.pi * (i + 0.75) / (points + 0.5)) for i in range(points)]
    nodes = [mp.findroot(lambda x: mp.legendre(points, x), (guess, guess + 1e-4)) for guess in guesses]
    return nodes, [2 * (1 - x**2) / (points * mp.legendre(points - 1, x)) ** 2 for x in nodes]


def tables():
    yield "EXP_M1", "(eˣ − 1)/x for |x| ≤ ½·ln 2.", *fitted(lambda x: mp.expm1(x) / x if x else 1, mp.log(2) / 2, 12)
    yield "INVERSE_GAMMA", "1/Γ(1.5 + x) for |x| ≤ ½.", *fitted(lambda x: mp.rgamma(1.5 + x), 0.5, 16)
    yield "MILLS_RATIO", "(z + 4)·Φ(−z)/φ(z) for z ≥ 0, in (z − 4)/(z + 4).", *fitted(mills, 1, 24)
    for points in (8, 16):
        nodes, weights = gauss(points)
        yield f"GAUSS_{points}_NODES", f"The {points}-point Gauss–Legendre rule on [−1, 1].", nodes, ""
        yield f"GAUSS_{points}_WEIGHTS", "Its weights.", weights, ""


def source():
    lines = ["//! Written by `rust/core/coefficients.py`. Polynomials have their lowest power first."]
    lines += ["#![allow(clippy::approx_constant)]"]
    with mp.workdps(60):
        for name, meaning, values, accuracy in tables():
            numbers = [f"{float(value)!r}," for value in values]
            rows = ["    " + " ".join(numbers[start : start + 4]) for start in range(0, len(numbers), 4)]
            lines += ["", f"/// {meaning} {accuracy}".rstrip(), "#[rustfmt::skip]"]
            lines += [f"pub const {name}: [f64; {len(values)}] = [", *rows, "];"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(source(), "utf-8")
