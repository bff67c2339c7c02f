"""
What the elements of a field of constants are to a user.

The algorithms work in abstract fields and treat conjugates together. An :class:`Embedding` picks
one conjugate, as an element of a public Sage field and as a symbolic expression.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import count

from sage.all import AA, QQ, SR, ComplexIntervalField, PolynomialRing, QQbar, gcd, pi

from .complex_parts import complex_parts
from .fields import (
    Extension,
    as_rational,
    factorisation,
    is_numeric,
    is_parameter_field,
    parameter_extension,
    tower,
)
from .overfields import overfield
from .radicals import cancelled, radical_expression, root_of_unity, sorted_roots, symbolic_square_root
from .root_of import root_of
from .types import Constant, Expression, Field, Polynomial

# Numbers with a larger minimal polynomial get no radical of their own, which would be long and slow to find.
_SMALL_HEIGHT = 10**8


class Embedding:
    """
    The meaning of the field of constants of an input.

    ``to_public`` maps ``field`` to ``public_field``. ``value`` is the image in ``QQbar`` of the
    generator of the number field at the bottom, and ``parameters`` are the names above it.
    """

    def __init__(
        self,
        field: Field,
        public_field: Field,
        to_public: Callable[[Constant], Constant],
        value: Constant,
        parameters: tuple[str, ...] = (),
    ) -> None:
        self.field, self.public_field, self._to_public = field, public_field, to_public
        self.value, self.parameters = value, parameters

    def public(self, c: Constant) -> Constant:
        """Return ``c`` as an element of the public field."""
        return self._to_public(self.field(c))

    def public_polynomial(self, p: Polynomial, name: str) -> Polynomial:
        """Return ``p`` over the public field, in the variable called ``name``."""
        ring = PolynomialRing(self.public_field, name)
        return ring(p.list() if p.base_ring() is ring.base_ring() is QQ else [self.public(c) for c in p])

    def algebraic(self, c: Constant) -> Constant:
        """Return an element of a number field, or of the one below the parameters, in ``QQbar``."""
        rational = as_rational(c)
        if rational is not None:
            return QQbar(rational)
        return (self.field(c) if is_numeric(self.field) else c).polynomial()(self.value)

    def number(self, c: Constant) -> Constant:
        """Return ``c`` in the simplest public parent: ``QQ``, else ``QQbar`` if ``k`` coerces to it."""
        rational = as_rational(c)
        return rational if rational is not None else self.public(c)

    def symbolic(self, c: Constant) -> Expression:
        """Return ``c`` as a symbolic expression."""
        rational = as_rational(c)
        if rational is not None:
            return SR(rational)
        if is_numeric(c.parent()):
            return self._symbolic_number(c)
        return self._symbolic_polynomial(c.numerator()) / self._symbolic_polynomial(c.denominator())

    def _symbolic_number(self, c: Constant) -> Expression:
        """Return the shorter of a radical for ``c`` and a polynomial in one for the generator."""
        if c not in self._written:
            minimal, generator, forms = c.minpoly(), c.parent().gen(), []
            if minimal.degree() > 2 and c != generator and "root_of" not in str(self.symbolic(generator)):
                forms.append(SR(c.polynomial()(self.symbolic(generator))).expand())
            is_small = max(q.height() for q in minimal) < _SMALL_HEIGHT
            if is_small or not forms:
                roots = sorted_roots(minimal)
                (value,) = roots_above(roots, minimal.parent().gen(), self.algebraic(c), 1)
                seeks_radical = is_small or minimal.degree() == 2 or minimal.number_of_terms() == 2 or c == generator
                radical = radical_expression(value, minimal) if seeks_radical else None
                forms += [radical] if radical is not None else [] if forms else [root_of(minimal, value)]
            self._written[c] = min(forms, key=lambda f: len(str(f)))
        return self._written[c]

    @cached_property
    def _written(self) -> dict[Constant, Expression]:
        return {}

    def _symbolic_polynomial(self, p: Polynomial) -> Expression:
        """Return a polynomial in the parameters, factored if that is shorter."""
        symbols = [pi if name == "pi" else SR.symbol(name) for name in self.parameters]

        def expanded(q: Polynomial) -> Expression:
            terms = p.parent()(q).monomial_coefficients().items()
            return SR.sum(self.symbolic(c) * SR.prod(map(pow, symbols, exponents)) for exponents, c in terms)

        forms = [expanded(p)]
        if p.number_of_terms() > 2:
            factors = p.factor()
            forms.append(expanded(factors.unit()) * SR.prod(expanded(q) ** m for q, m in factors))
        return min(forms, key=lambda f: len(str(f)))

    def is_real(self) -> bool:
        """Return whether the field is real when the parameters are."""
        return bool(self.value.imag().is_zero())

    def is_conjugate_to(self, other: "Embedding") -> bool:
        """Return whether another embedding of the same field is the complex conjugate of this one."""
        if is_numeric(self.field):
            return bool(self.value.conjugate() == other.value)
        for step in tower(self.field):
            first, second = (complex_parts(e.symbolic(step.root)) for e in (self, other))
            if first is None or second is None:
                return False
            if not all(f.expand().is_trivial_zero() for f in (first[0] - second[0], first[1] + second[1])):
                return False
        return True

    def sign(self, c: Constant) -> int:
        """
        Return the sign of the real part of ``c``, as a guide to writing real formulas.

        Parameters count as large and positive. No result depends on it for its correctness.
        """
        rational = as_rational(c)
        if rational is not None:
            return int(rational.sign())
        if is_parameter_field(c.parent()):
            return self.sign(c.numerator().lc() / c.denominator().lc())
        real = self.algebraic(c).interval(ComplexIntervalField(128)).real()
        return 0 if real.contains_zero() else 1 if real > 0 else -1

    @cached_property
    def coerces_to_qqbar(self) -> bool:
        """Whether the public field has an embedding that Sage knows."""
        return is_numeric(self.public_field) and bool(QQbar.has_coerce_map_from(self.public_field))

    def extensions(self, field: Field) -> list["Embedding"]:
        """Return every extension of this embedding to ``field``; real ones come first."""
        found = [self]
        for step in tower(field, self.field):
            found = [ExtendedEmbedding(below, step, i) for below in found for i in range(step.degree)]
        return found

    def extension(self, field: Field) -> "Embedding":
        """Return the first extension of this embedding to ``field``."""
        found = self
        for step in tower(field, self.field):
            found = ExtendedEmbedding(found, step, 0)
        return found

    @cached_property
    def _roots(self) -> dict[Extension, list[Constant]]:
        return {}

    def roots(self, step: Extension) -> list[Constant]:
        """Return the images of the generator of ``step``: in ``QQbar``, or symbolic with parameters."""
        if step not in self._roots:
            numeric = is_numeric(step.field)
            self._roots[step] = self._numeric_roots(step) if numeric else self._symbolic_roots(step.modulus)
        return self._roots[step]

    def _numeric_roots(self, step: Extension) -> list[Constant]:
        roots = sorted_roots(step.field.polynomial())
        if self.field is QQ:
            return roots
        return roots_above(roots, step.field(self.field.gen()).polynomial(), self.value, step.degree)

    def _symbolic_roots(self, p: Polynomial) -> list[Expression]:
        """Return the roots of the monic irreducible ``p`` by radicals."""
        n = p.degree()
        centre = -p[n - 1] / n
        p = p(p.parent().gen() + centre)
        step = int(gcd(p.exponents()))
        if step == n:
            roots = self._radicals(-p[0], n)
        elif step > 1:
            inner = self._symbolic_roots(p.parent()(p.list()[::step]))
            roots = [root_of_unity(k, step) * root ** QQ((1, step)) for root in inner for k in range(step)]
        else:
            z = SR.symbol()
            equation = SR.sum(self.symbolic(c) * z**i for i, c in enumerate(p))
            roots = equation.roots(z, multiplicities=False) if n <= 4 else []
        if len(roots) != n:
            raise NotImplementedError(
                f"the answer involves the roots of a polynomial of degree {n} in the parameters, which "
                "have no symbolic form here; give the parameters values"
            )
        return [self.symbolic(centre) + root for root in roots]

    def _radicals(self, c: Constant, n: int) -> list[Expression]:
        outside = c.parent().one()
        if is_parameter_field(c.parent()):
            for q, e in factorisation(c.numerator() * c.denominator() ** (n - 1)):
                outside *= q ** (e // n)
            outside /= c.denominator()
        inside = c / outside**n
        negative = self.sign(inside) < 0
        if n == 2:
            root = self.symbolic(outside) * symbolic_square_root(self.symbolic(inside), negative)
            return [root, -root]
        size = self.symbolic(outside) * self.symbolic(-inside if negative else inside) ** QQ((1, n))
        return [size * root_of_unity(2 * k + negative, 2 * n) for k in range(n)]


def roots_above(roots: list[Constant], image: Polynomial, value: Constant, expected: int) -> list[Constant]:
    """Return the ``expected`` elements of ``roots`` at which the polynomial ``image`` equals ``value``."""
    precision = 64
    while len(roots) > expected:
        intervals = ComplexIntervalField(precision)
        roots = [z for z in roots if intervals(image(intervals(z))).overlaps(intervals(value))]
        precision *= 2
    return roots


class ExtendedEmbedding(Embedding):
    """The extension of the embedding ``below`` along ``step`` that takes the root of this ``index``."""

    def __init__(self, below: Embedding, step: Extension, index: int) -> None:
        self.below, self.step, self.index = below, step, index
        self.field, self.parameters = step.field, below.parameters

    @cached_property
    def value(self) -> Constant:
        return self.below.roots(self.step)[self.index] if is_numeric(self.field) else self.below.value

    @cached_property
    def coerces_to_qqbar(self) -> bool:
        return self.below.coerces_to_qqbar

    @cached_property
    def _generator(self) -> Constant:
        """The public image of the generator of the field, or of the root if ``k`` has no embedding."""
        taken = {*self.parameters, *_generator_names(self.below.public_field)}
        if self.coerces_to_qqbar:
            value = AA(self.value) if self.is_real() else self.value
            subfield = self.below.public_field
            image = self.field(QQ(subfield.gen()) if self.below.field is QQ else self.below.field.gen())
            return overfield(subfield, self.field.polynomial(), _fresh_name(taken), value, tuple(image.list())).gen()
        # The roots of a quadratic share a field; others get one each, so that nothing is split.
        suffix = str(self.index + 1) if self.step.degree > 2 and self.index else ""
        name = _fresh_name(taken, suffix)
        modulus = self.below.public_polynomial(self.step.modulus, name)
        if is_numeric(self.field):
            root = self.below.public_field.extension(modulus, name).gen()
        else:
            root = parameter_extension(modulus, name).gen()
        return -modulus[1] - root if self.step.degree == 2 and self.index else root

    @cached_property
    def public_field(self) -> Field:
        return self._generator.parent()

    def public(self, c: Constant) -> Constant:
        c = self.field(c)
        if self.coerces_to_qqbar:
            return self.public_field(c.list())
        return self.public_field(self.below.public_polynomial(self.step.lift(c), "x")(self._generator))

    def number(self, c: Constant) -> Constant:
        if c.parent() is not self.field:
            return self.below.number(c)
        lifted = self.step.lift(c)
        if lifted.is_constant():
            return self.below.number(lifted[0])
        return self.algebraic(c) if self.coerces_to_qqbar else self.public(c)

    @cached_property
    def _symbolic_root(self) -> Expression:
        return self.below.roots(self.step)[self.index]

    def symbolic(self, c: Constant) -> Expression:
        if c.parent() is not self.field:
            return self.below.symbolic(c)
        if is_numeric(self.field):
            return super().symbolic(c)
        lifted = self.step.lift(c)
        if lifted.is_constant():
            return self.below.symbolic(lifted[0])
        value = SR.sum(self.below.symbolic(d) * self._symbolic_root**i for i, d in enumerate(lifted))
        # The terms may have poles in the parameters that cancel.
        return cancelled(value.expand() if self.step.degree == 2 else value)

    def is_real(self) -> bool:
        if is_numeric(self.field):
            return super().is_real()
        parts = complex_parts(self.symbolic(self.step.root))
        return self.below.is_real() and parts is not None and parts[1].is_trivial_zero()

    def sign(self, c: Constant) -> int:
        if is_numeric(self.field):
            return super().sign(c)
        lifted = self.step.lift(c)
        return self.below.sign(lifted[0]) if lifted.is_constant() else 0


class WrittenEmbedding(ExtendedEmbedding):
    """The extension of an embedding with parameters that sends the root of ``step`` to a given expression."""

    def __init__(self, below: Embedding, step: Extension, root: Expression) -> None:
        super().__init__(below, step, 0)
        self._symbolic_root = root


def _generator_names(field: Field) -> set[str]:
    names: set[str] = set()
    while field is not QQ and field.base_ring() is not field:
        names.update(field.variable_names())
        field = field.base_ring()
    return names


def _fresh_name(taken: set[str], suffix: str = "") -> str:
    names = (letter + "0" * i + suffix for i in count() for letter in ("alpha", "beta", "delta"))
    return next(name for name in names if name not in taken)


RATIONALS = Embedding(QQ, QQ, QQ, QQbar.one())
