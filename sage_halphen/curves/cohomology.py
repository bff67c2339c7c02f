"""
The reduction of differentials modulo exact ones.

Trager's Hermite reduction makes the finite poles simple. What is left is a proper fraction, which depends
only on the class, plus a form without finite poles. The latter is reduced by the differentials of integral
functions, kept in echelon form, much as in Chen, Kauers and Koutschan's polynomial reduction. On a curve
``y^n = f(x)`` all the matrices are diagonal or monomial, and only their nonzero entries cost time.
"""

from functools import cached_property
from typing import TypeAlias

from sage.all import matrix, vector

from ..support.checks import exact_quotient
from ..support.fields import factor
from ..support.polynomials import divide_mod
from ..support.types import Constant, Polynomial
from .curve import Curve
from .functions import Form, Function
from .lattices import Matrix, Vector, divided, leading_term, polynomial_parts, subtract, times

#: ``(j, k)`` stands for ``x^k`` times the ``j``-th form of the dual basis.
Monomial: TypeAlias = tuple[int, int]


def _solve_modulo(rows: Matrix, target: Vector, q: Polynomial) -> Vector:
    """Return ``b`` with ``b * rows = target`` modulo the irreducible ``q``."""
    work = [[p % q for p in column] for column in zip(*rows, target, strict=True)]
    for k in range(len(rows)):
        best = next(i for i in range(k, len(rows)) if work[i][k])
        work[k], work[best] = work[best], work[k]
        if sum(map(bool, work[k][k + 1 :])) > 1:
            inverse = divide_mod(q.parent().one(), work[k][k], q)
            work[k] = [p * inverse % q for p in work[k]]
        else:
            work[k] = [divide_mod(p, work[k][k], q) if p else p for p in work[k]]
        for i, row in enumerate(work):
            if i != k and row[k]:
                work[i] = [p % q for p in subtract(row, row[k], work[k])]
    return [row[-1] for row in work]


def lower_poles(form: Form) -> tuple[Function, Form]:
    """Return ``(g, r)`` with ``form = dg + r``, where the finite poles of ``r`` are simple."""
    curve, exact = form.curve, Function.of_x(form.curve, 0)
    if form.denominator.is_one():
        return exact, form
    # The form is top / (e * bottom) dx, and the derivative of b / q^k is (e b' + b M - k e q'/q b) / (e q^k).
    e, top, bottom = curve.branch_points, times(form.vector, curve.dual_basis), form.denominator
    regular = e
    for q, multiplicity in factor(bottom):
        is_branch, slope = not e % q, q.derivative()
        rest = exact_quotient(bottom, q**multiplicity)
        total, power = [curve.ring.zero()] * curve.degree, curve.ring.one()
        if is_branch:
            regular, rate = exact_quotient(regular, q), slope * exact_quotient(e, q)
        for k in range(multiplicity - (not is_branch), 0, -1):
            if is_branch:
                rows = [subtract(m, k * rate, w) for m, w in zip(curve.derivatives, curve.basis, strict=True)]
                b = _solve_modulo([[rest * p for p in row] for row in rows], top, q)
                image = subtract(times(b, rows), -e, [p.derivative() for p in b])
            else:
                b = [divide_mod(p, -k * slope * e * rest, q) if p else p for p in top]
                moved = subtract(times(b, curve.derivatives), -e, [p.derivative() for p in b])
                image = subtract([q * p for p in moved], k * slope * e, b)
            top, bottom = divided(subtract(top, rest, image), q), exact_quotient(bottom, q)
            total, power = subtract(total, -power, b), power * q
        exact += Function(curve, total, power)
    if not exact:
        return exact, form
    # A residue may stay above a branch point that was a pole, so only the other factors of e are sure to cancel.
    return exact, Form(curve, divided(times(top, curve.traces), regular), bottom * exact_quotient(e, regular))


class Cohomology:
    """The differentials on a smooth curve modulo exact ones."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self._shifts = [-w for w in curve.weights]
        #: By leading term, the differential of a function followed by that function.
        self._exact: dict[Monomial, Vector] = {}
        self._weight = 0

    def _monomials_of_weight(self, weight: int) -> list[Vector]:
        pairs = zip(self.curve.basis, self.curve.weights, strict=True)
        return [[p.shift(weight - w) for p in row] for row, w in pairs if w <= weight]

    def _prepare(self, degree: int) -> None:
        """Find the exact forms whose degree, with the shifts, is at most ``degree``."""
        while self._weight < degree + 2:
            rows = [
                Function(self.curve, a).differential().vector + a for a in self._monomials_of_weight(self._weight + 1)
            ]
            exact = dict(self._exact)
            for row in rows:
                row = self._reduce_row(row, exact)
                j = leading_term(row, self._shifts)[1]
                exact[j, row[j].degree()] = [p * ~row[j].leading_coefficient() for p in row]
            self._exact, self._weight = exact, self._weight + 1

    def _reduce_row(self, row: Vector, exact: dict[Monomial, Vector]) -> Vector:
        for j, k in sorted(exact, key=lambda key: (key[1] + self._shifts[key[0]], key[0]), reverse=True):
            if c := row[j][k]:
                row = subtract(row, c, exact[j, k])
        return row

    def reduce(self, form: Form) -> tuple[Function, Form]:
        """Return ``(g, r)`` with ``form = dg + r``, where ``r`` depends only on the class, and linearly."""
        curve, (exact, form) = self.curve, lower_poles(form)
        whole = polynomial_parts(form.vector, form.denominator)
        if not any(whole):
            return exact, form
        self._prepare(leading_term(whole, self._shifts)[0])
        row = self._reduce_row(whole + [curve.ring.zero()] * curve.degree, self._exact)
        removed = subtract(whole, 1, row[: curve.degree])
        rest = Form(curve, subtract(form.vector, form.denominator, removed), form.denominator)
        return exact - Function(curve, row[curve.degree :]), rest

    def monomial(self, key: Monomial) -> Form:
        """Return the form that a monomial stands for."""
        return Form(self.curve, [p.shift(key[1]) for p in self.curve.basis[key[0]]])

    def first_kind(self) -> list[Form]:
        """Return a basis of the holomorphic forms."""
        return [self.monomial((j, k)) for j, w in enumerate(self.curve.weights) for k in range(w - 1)]

    @cached_property
    def second_kind(self) -> list[Form]:
        """
        Reduced forms without residues that complete :meth:`first_kind` to a basis of the cohomology.

        A form has no residue at infinity if its polar part there is that of a differential.
        """
        curve, top = self.curve, max(self.curve.weights)
        self._prepare(top)
        keys = [(j, h + w) for h in range(top, -2, -1) for j, w in enumerate(curve.weights) if h + w >= 0]
        forms = [self.monomial(key) for key in keys if key not in self._exact]
        if len(forms) == curve.genus:
            return forms[::-1]
        poles = [
            Function(curve, a, curve.ring.gen() ** top)
            for k in range(1, top + 3)
            for a in self._monomials_of_weight(k + top)
        ]
        rows = [self.polar_part(form, top + 1) for form in forms + [f.differential() for f in poles]]
        relations = matrix(curve.field, rows).left_kernel_matrix()[:, : len(forms)].echelon_form()
        zero = Form(curve, [curve.ring.zero()] * curve.degree)
        return [sum(map(Form.scaled, forms, row), zero) for row in reversed(relations.rows()) if row]

    def polar_part(self, form: Form, top: int) -> list[Constant]:
        """Return the coefficients at infinity of degrees -1 to ``top``, which vanish if ``form`` is regular there."""
        quotients = polynomial_parts([p.shift(1) for p in form.vector], form.denominator)
        return [p[h + w + 1] for h in range(-1, top + 1) for p, w in zip(quotients, self.curve.weights, strict=True)]

    def is_second_kind(self, form: Form) -> bool:
        """Return whether a reduced form has no residue."""
        top = max(self.curve.weights)
        rows = [self.polar_part(other, top) for other in (*self.second_kind, form)]
        return form.denominator.is_one() and matrix(self.curve.field, rows).rank() == len(self.second_kind)

    def multiple_poles(self, form: Form) -> tuple[Function, list[Constant]]:
        """
        Return a function ``g``, and coordinates for the multiple poles that a reduced form has after ``dg`` is removed.

        If they vanish, its poles are simple; otherwise no form in its class has only simple poles.
        """
        curve, n, top = self.curve, self.curve.degree, max(self.curve.weights)
        polar = self.polar_part(form, top)
        functions = [Function(curve, a) for a in self._monomials_of_weight(1)]
        simple = [[p[0] for p in row] + [0] * (n * (top + 1)) for row in curve.at_infinity.traces]
        rows = matrix(curve.field, simple + [self.polar_part(f.differential(), top) for f in functions])
        columns = list(rows.pivots())
        weights = rows[:, columns].solve_left(vector(curve.field, [polar[j] for j in columns]))
        exact = sum(map(Function.scaled, functions, weights[n:]), Function.of_x(curve, 0))
        return exact, list(vector(curve.field, polar) - weights * rows)
