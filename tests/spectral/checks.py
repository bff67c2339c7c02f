"""Checks that share no code with the algorithms: plain substitution, and Arb's functions called directly."""

import json
from pkgutil import resolve_name

from helpers import DATA
from sage.all import QQ, SR, ComplexBallField, I, PolynomialRing, QQbar, factorial, prod

BALLS = ComplexBallField(300)
CASES = json.loads((DATA / "spectral.json").read_text())
POINT = QQ((2, 11)) + I / 7


def cases(kind):
    return [case for case in CASES if case["kind"] == kind]


def same(value, text):
    """Whether a result, printed and read back, is this rational function."""
    field = PolynomialRing(QQ, "k,lam,mu,wp,wpp,g2,g3,e1,e2,c").fraction_field()
    return field(str(value)) == field(str(text))


def conjugated(L, u):
    """The image of an operator under ``D -> D + u``."""
    D, u = L.parent().gen(), L.base_ring()(u)
    return sum(c * (D + u) ** i for i, c in enumerate(L.list()))


def ball(f, **values):
    """A polynomial, a fraction or an elliptic function at some balls."""
    if hasattr(f, "top") or hasattr(f.parent(), "ring"):
        return ball(f.numerator(), **values) / ball(f.denominator(), **values)
    names = f.parent().variable_names()
    terms = f.monomial_coefficients().items()
    return BALLS.sum(
        BALLS(QQbar(c)) * prod(values[v] ** i for v, i in zip(names, e, strict=True) if i) for e, c in terms
    )


def vanishes(terms, digits):
    total = sum(terms)
    return total.contains_zero() and total.rad() <= 10.0**-digits * max(abs(t.mid()) for t in terms)


class Torus:
    """Weierstrass's functions from a pair of periods, which must have the invariants of the operator."""

    def __init__(self, L, periods):
        self.period, self.tau = BALLS(periods[0]), BALLS(periods[1] / periods[0])
        g2, g3 = self.tau.elliptic_invariants()
        assert (g2 / self.period**4).overlaps(ball(L.base_ring().g2))
        assert (g3 / self.period**6).overlaps(ball(L.base_ring().g3))

    def wp(self, x):
        value, slope = (BALLS(x) / self.period).elliptic_p(self.tau, 2)
        return {"wp": value / self.period**2, "wpp": slope / self.period**3}

    def phi(self, x, alpha, order=0):
        """A derivative of Phi, from the Taylor series of its logarithm."""
        u, a, ring = BALLS(x) / self.period, BALLS(alpha) / self.period, BALLS["t"]
        sigma, zeta = (lambda z: z.elliptic_sigma(self.tau)), (lambda z: z.elliptic_zeta(self.tau))
        second = ring(u.elliptic_p(self.tau, order + 1)) - ring((u - a).elliptic_p(self.tau, order + 1))
        logarithm = (second.integral() + zeta(a) - zeta(a - u) - zeta(u)).integral()
        value = sigma(a - u) * (zeta(a) * u).exp() / (sigma(a) * sigma(u))
        return value * logarithm._exp_series(order + 1)[order] * factorial(order) / self.period ** (order + 1)


def assert_eigenfunction(L, psi, M=None):
    """The equations hold, and the function has its multipliers. Its derivative is that of its values."""
    periods = psi.periods(50)
    values, lam = Torus(L, periods).wp(POINT), BALLS(psi.lam() if psi.lam().parent() is not SR else psi.lam().n(400))
    jet = [psi(POINT, i, 30) for i in range(max(L.order(), M.order() if M else 0) + 1)]
    assert not jet[0].contains_zero()
    for operator, eigenvalue in [(L, lam)] + ([(M, psi.mu(40))] if M else []):
        terms = [ball(c, **values) * d for c, d in zip(operator.list(), jet, strict=False)]
        assert vanishes([*terms, -eigenvalue * jet[0]], 15)
    step = QQ(10) ** -10
    quotient = (psi(POINT + step, 0, 30) - psi(POINT - step, 0, 30)) / (2 * step)
    assert abs((quotient - jet[1]).mid()) < 1e-12 * (abs(jet[1].mid()) + abs(jet[0].mid()))
    for period, multiplier in zip(periods, psi.multipliers(30), strict=True):
        assert vanishes([psi(BALLS(POINT) + period, 0, 30), -multiplier * jet[0]], 10)


def assert_consistent(H, lam):
    """At the points over lam, every symbolic answer agrees with the others and with the eigenfunction."""
    for psi in H.eigenfunctions(lam):
        on_curve = {"lam": BALLS(lam), "mu": BALLS(psi.mu(60))}
        values = {"lam": BALLS(lam), **{name: ball(getattr(H, name)(), **on_curve) for name in ("wp", "wpp", "k")}}
        for F in (H.cover(), *H.equations(complete=True)):
            assert vanishes([ball(c * m, **values) for c, m in F], 20) or F.number_of_terms() == 1
            assert ball(F, **values).contains_zero() and F
        torus, alpha = Torus(H.operator(), psi.periods(60)), psi.alpha(60)
        assert all(values[name].overlaps(z) for name, z in torus.wp(alpha).items())
        a = [ball(c, **values) for c in H.coefficients()]
        poles = [(position(torus, point), order) for point, order in H.poles()]

        def ansatz(x, torus=torus, alpha=alpha, poles=poles, a=a, k=values["k"]):
            terms = [
                torus.phi(x - at, alpha, j) * (1 if at == 0 else torus.phi(at, alpha))
                for at, order in poles
                for j in range(order)
            ]
            return (k * x).exp() * sum(c * term for c, term in zip(a, terms, strict=True))

        x, y = BALLS(POINT), BALLS(2 * POINT + 1 / QQ(9))
        assert not ansatz(x).contains_zero()
        assert vanishes([ansatz(x) * psi(y, 0, 30), -ansatz(y) * psi(x, 0, 30)], 15)


def position(torus, point):
    """The point of the torus with given coordinates, by Newton's method; it is accurate, but not certified."""
    if point == 0:
        return BALLS(0)
    X, Y = map(ball, point)
    grid = [torus.period * (a + b * torus.tau) / 12 for a in range(12) for b in range(12) if a or b]
    x = min(grid, key=lambda z: abs((torus.wp(z)["wp"] - X).mid()))
    if point[1] == 0:
        return x
    for _ in range(12):
        at = torus.wp(x)
        x = BALLS((x - (at["wp"] - X) / at["wpp"]).mid())
    return (x if abs((at["wpp"] - Y).mid()) < 1e-30 else -x).add_error(1e-50)


def spoil(monkeypatch, target, change):
    """Pass the values of a function or method, named from the package down, through ``change``."""
    original = resolve_name(f"sage_halphen.{target}")
    monkeypatch.setattr(
        f"sage_halphen.{target}", lambda *arguments, **keywords: change(original(*arguments, **keywords))
    )
