"""Number fields in ``QQbar`` into which a given subfield coerces."""

from functools import cache
from typing import Any

from sage.all import AA, QQ, NumberField, QQbar
from sage.rings.number_field.number_field import NumberField_absolute

from .fields import is_numeric
from .results import register, stored_as
from .types import Constant, Field, Polynomial


class Overfield(NumberField_absolute):
    """The number field of ``value``, in which the generator of ``subfield`` has the coordinates ``image``."""

    def __init__(
        self, polynomial: Polynomial, name: str, value: Constant, subfield: Field, image: tuple[Constant, ...]
    ) -> None:
        self._subfield: Field = None
        super().__init__(polynomial, name, check=False, embedding=value)
        self._inclusion = subfield.hom([self(list(image))], check=False)
        self._subfield = subfield
        self._description = {
            "polynomial": polynomial,
            "name": name,
            "value": value,
            "subfield": subfield,
            "image": image,
        }

    def _coerce_map_from_(self, source: Any) -> Any:
        is_candidate = self._subfield is not None and source is not QQ and is_numeric(source)
        if is_candidate and self._subfield.has_coerce_map_from(source):
            return self._inclusion * self._subfield.coerce_map_from(source)
        return super()._coerce_map_from_(source)

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("Overfield", self._description)


@cache
def _overfield(
    subfield: Field, polynomial: Polynomial, name: str, value: Constant, image: tuple[Constant, ...]
) -> Field:
    return Overfield(polynomial, name, value, subfield, image)


def overfield(
    subfield: Field, polynomial: Polynomial, name: str, value: Constant, image: tuple[Constant, ...]
) -> Field:
    """
    Return the one field with the description of an :class:`Overfield`, and a plain one where that serves.

    Sage finds the coercion between two fields that are embedded in ``AA`` or ``QQbar``. It misses it, or guesses
    it from doubles, for a numerical embedding, such as quadratic and cyclotomic fields have.
    """
    if subfield is QQ or subfield.gen_embedding().parent() in (AA, QQbar) and not isinstance(subfield, Overfield):
        return NumberField(polynomial, name, embedding=value, check=False)
    return _overfield(subfield, polynomial, name, value, image)


register("Overfield", lambda state: overfield(**state))
