"""A textbook extended Kalman filter in sympy and numpy. It shares no code with nkf."""

import re

import numpy as np
import sympy


class ExtendedKalman:
    """`process` and `sensor` map names to formulas. Noise is additive, with these covariances."""

    def __init__(self, process, sensor, Q, R):
        self.states = [sympy.Symbol(name) for name in process]
        self.f, self.h = self._compile(process), self._compile(sensor)
        self.Q, self.R = np.array(Q, float), np.array(R, float)

    def _compile(self, formulas):
        value = sympy.Matrix(list(formulas.values()))
        extras = sorted(value.free_symbols - set(self.states), key=str)
        both = sympy.lambdify([self.states, extras], [value, value.jacobian(self.states)], "numpy")
        return lambda x, given: both(x, [given[str(extra)] for extra in extras])

    def init(self, x, P):
        self.x, self.P = np.array(x, float), np.array(P, float)

    def predict(self, **extras):
        value, F = self.f(self.x, extras)
        self.x, self.P = value[:, 0].astype(float), F @ self.P @ F.T + self.Q

    def expected(self, **extras):
        return self.h(self.x, extras)[0][:, 0]

    def update(self, z, **extras):
        value, H = self.h(self.x, extras)
        seen = ~np.isnan(z)
        H, R = H[seen], self.R[seen][:, seen]
        K = self.P @ H.T @ np.linalg.inv(H @ self.P @ H.T + R)
        keep = np.eye(len(self.x)) - K @ H
        self.x = self.x + K @ (z - value[:, 0])[seen]
        self.P = keep @ self.P @ keep.T + K @ R @ K.T


def formula(text):
    """Every name is a plain symbol, whatever sympy would otherwise make of it."""
    names = re.findall(r"\b[A-Za-z_]\w*\b(?!\s*\()", text)
    return sympy.sympify(
        " ".join(text.split()), {name: sympy.Symbol(name) for name in names}, rational=True
    )


def read_formulas(path, invariant):
    """The constraints of a simple Newton invariant, whose constants are in SI units."""
    text = re.sub("#.*", "", path.read_text())
    constants = re.findall(r"(\w+)\s*:\s*constant\s*=\s*([-+.\deE]+)", text)
    body = re.search(rf"\b{invariant}\s*:\s*invariant.*?=\s*\{{(.*?)^\}}", text, re.S | re.M)[1]

    def relations(part):
        found = re.findall(r"(\w+)\s*~([^,}]*)", part)
        return {
            name: formula(rhs).subs({c: sympy.Rational(v) for c, v in constants})
            for name, rhs in found
        }

    if cases := re.search(r"case(.*?)->(.*)otherwise(.*)", body, re.S):
        condition, first, second = formula(cases[1]), relations(cases[2]), relations(cases[3])
        return {
            name: sympy.Piecewise((first[name], condition), (second[name], True)) for name in first
        }
    return relations(body)


def assert_same_estimate(actual, expected, tolerance):
    """States relative to their size, and covariances relative to their standard deviations."""
    np.testing.assert_allclose(actual.state, expected.x, rtol=tolerance, atol=tolerance)
    scale = np.outer(*[np.sqrt(np.diag(expected.P))] * 2)
    np.testing.assert_allclose(
        actual.covariance / scale, expected.P / scale, rtol=0, atol=tolerance
    )


def quaternion_product(a, b):
    """Of arrays whose last axis is (w, x, y, z)."""
    scalar = a[..., :1] * b[..., :1] - np.sum(a[..., 1:] * b[..., 1:], axis=-1, keepdims=True)
    vector = a[..., :1] * b[..., 1:] + b[..., :1] * a[..., 1:] + np.cross(a[..., 1:], b[..., 1:])
    return np.concatenate([scalar, vector], axis=-1)
