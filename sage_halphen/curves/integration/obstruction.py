"""Why an integral is not elementary."""

from sage.all import SR, latex

from ...support.checks import confirm
from ...support.errors import UndecidedError
from ...support.fields import factor
from ...support.results import Result
from ...support.types import Expression, Polynomial
from ..divisors import Divisor
from ..functions import Form
from .decision import Decision
from .special import special_values
from .writer import Writer

_REASONS = {
    "second kind": "a remainder of the second kind",
    "first kind": "a remainder of the first kind",
    "infinite order": "a divisor of infinite order",
    "Cartier": "a divisor of infinite order or a remainder of the first kind, by Cartier's test",
}


def _support(divisor: Divisor, poles: Polynomial, writer: Writer) -> str:
    """Return words for the abscissae of a divisor, by the factors of ``poles``."""
    finite = divisor.curve.ring.prod(part.ideal.minimum for part in divisor.parts if not part.at_infinity)
    factors = [q for q, _ in factor(poles) if finite.gcd(divisor.curve.ring(q.list())).degree() > 0]
    places = [f"{writer.polynomial(q)} = 0" for q in factors]
    return ", ".join(places + ["infinity"] * any(part.at_infinity for part in divisor.parts))


class Obstruction(Result):
    r"""
    The proof that an integral is not elementary.

    EXAMPLES::

        sage: from sage_halphen import integrate_algebraic
        sage: integrate_algebraic((x + 1)/sqrt(x^4 + 10*x^2 - 96*x - 71), x).obstruction()
        a remainder of the first kind, 1/sqrt(x^4 + 10*x^2 - 96*x - 71), in genus 1
    """

    _stored = ("kind", "remainder", "support", "genus", "special")

    def __init__(self, decision: Decision, writer: Writer, scale: Expression) -> None:
        rest: Form | Divisor | None = decision.reduced
        self._kind = "second kind"
        if not decision.has_multiple_pole:
            try:
                rest = decision.outcome[1]
                self._kind = "first kind" if isinstance(rest, Form) else "infinite order"
            except UndecidedError:
                rest, self._kind = None, "Cartier"
        confirm(rest is None or rest, "the logarithms leave what Cartier's test has found")
        remainder = rest if isinstance(rest, Form) else None
        self._remainder = None if remainder is None else scale * writer.fraction(remainder.function())
        self._support = _support(rest, decision.reduced.denominator, writer) if isinstance(rest, Divisor) else None
        self._genus = decision.form.curve.genus
        has_parameter = set(writer.embedding.parameters) - {"pi"}
        self._special = special_values(decision, remainder, writer.embedding) if has_parameter else None

    def kind(self) -> str:
        r"""
        Return ``"second kind"``, ``"infinite order"`` or ``"first kind"``, the first that applies.

        That is: a pole that no algebraic function removes; a divisor of residues of which no multiple is principal;
        or a holomorphic form that the logarithms leave. It is ``"Cartier"`` if Cartier's test has proved that one of
        the last two holds, and the search for the order reached ``max_order``.

        EXAMPLES::

            sage: from sage_halphen import integrate_algebraic
            sage: [integrate_algebraic(p/sqrt(x^3 + 3), x).obstruction().kind() for p in (x, 1/(x - 1), 1)]
            ['second kind', 'infinite order', 'first kind']
        """
        return self._kind

    def remainder(self) -> Expression | None:
        r"""
        Return what is left to integrate if the obstruction is a remainder, and else ``None``.

        One of the second kind may have residues too.

        EXAMPLES::

            sage: from sage_halphen import integrate_algebraic
            sage: integrate_algebraic(sqrt(x^3 + 1), x).obstruction().remainder()
            3/5/sqrt(x^3 + 1)
        """
        return self._remainder

    def special_values(self) -> dict[str, list[Expression]]:
        r"""
        Return equations for the values of the parameters that need a call of their own, by reason.

        The lists may hold too much: a value where only the model degenerates, or where just a part of the remainder
        vanishes. With several parameters, loci of codimension 2 are left out. A divisor of infinite order may
        get a finite one at infinitely many other values, so no such list can be complete.

        EXAMPLES::

            sage: from sage_halphen import integrate_algebraic
            sage: t = var('t')
            sage: integrate_algebraic(x/((x^2 - t^2)*sqrt(x^3 - x)), x).obstruction().special_values()
            {'genus drops': [],
             'poles meet': [t == -1, t == 0, t == 1],
             'remainder vanishes': []}
        """
        return {reason: list(values) for reason, values in (self._special or {}).items()}

    def _repr_(self) -> str:
        detail = (
            f" above {self._support}," if self._support else "," if self._remainder is None else f", {self._remainder},"
        )
        text = f"{_REASONS[self._kind]}{detail} in genus {self._genus}"
        if self._special is None:
            return text
        cases = [f"{reason} at {', '.join(map(str, values))}" for reason, values in self._special.items() if values]
        return "; ".join([text, *cases, "this is generic, and torsion may occur at other values of the parameters"])

    def _latex_(self) -> str:
        remainder = "" if self._remainder is None else rf",\ {latex(self._remainder)}"
        cases = (
            rf"\text{{; {reason} at }}" + r",\ ".join(latex(SR(v)) for v in values)
            for reason, values in self.special_values().items()
            if values
        )
        warning = "" if self._special is None else r"\text{; this is generic, and torsion may occur at other values}"
        return rf"\text{{{_REASONS[self._kind]}}}{remainder}{''.join(cases)}{warning}"
