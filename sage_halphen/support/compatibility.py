"""What differs between the versions of SageMath, and between SageMath and passagemath."""

from sage.schemes.hyperelliptic_curves import jacobian_morphism

#: The class of the points on the Jacobian of a hyperelliptic curve, which SageMath 10.9 renamed.
MumfordDivisor = getattr(jacobian_morphism, "MumfordDivisorClassField", None) or (
    jacobian_morphism.JacobianMorphism_divisor_class_field
)
