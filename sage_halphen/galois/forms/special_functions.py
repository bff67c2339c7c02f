"""The basis of solutions of an equation that is a pullback of a classical one."""

from collections.abc import Iterator

from ...support.fields import constants_of, is_numeric, relative_degree
from ...support.types import Expression
from ..special import Bessel, SpecialPullback, Whittaker
from .confluent import bessel_bases, kummer_bases
from .gauss import gauss_bases, mirrored_basis
from .prefactors import Prefactor
from .real_forms import has_imaginary_unit
from .writer import Writer


def special_basis(found: SpecialPullback, writer: Writer) -> list[Expression]:
    """Return a basis of solutions of an irreducible equation; a real one if the equation is real."""
    return writer.widest(_bases(found, writer))


def _bases(found: SpecialPullback, writer: Writer) -> Iterator[list[Expression]]:
    family, F, field = found.family, found.F, constants_of(found.F)
    own = writer.over(field)
    H = Prefactor.of(found.u, own)
    wants_real = writer.embedding.is_real() and not writer.is_off_real_line
    is_real = wants_real and own.embedding.is_real()
    if isinstance(family, Bessel):
        yield from bessel_bases(family, F, H, is_real)
    elif isinstance(family, Whittaker):
        yield from kummer_bases(family, F, H, is_real)
    else:
        is_moebius = is_numeric(field) and max(F.numerator().degree(), F.denominator().degree()) == 1
        # In these two cases complex conjugation takes the zero of F to a point where F is 1 or infinite.
        has_mirror = is_moebius or relative_degree(field, writer.embedding.field) == 2
        if wants_real and has_mirror and has_imaginary_unit(own.rational(F)):
            yield mirrored_basis(family, F, H)
        yield from gauss_bases(family, F, H, is_real)
