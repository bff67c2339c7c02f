import pytest
from sage.all import GF, QQ, SR, ZZ, EllipticCurve, I, NumberField, QQbar, Zmod, csch, exp, polygen, sec, tanh
from spectral.checks import spoil

from sage_halphen import (
    elliptic_divisibility_sequence,
    elliptic_genus,
    elliptic_primality,
    hessian_cubic,
    hessian_factor,
    hirzebruch_genus,
    isogeny_test,
    landweber_stong_series,
)
from sage_halphen.support.checks import FailedCheck
from sage_halphen.support.modular import LARGE

x, PRIME = SR.symbol("x"), ZZ(LARGE).next_prime()
W, GROSS = elliptic_divisibility_sequence([1, 1, -1, 1]), EllipticCurve([-12, 0])(-2, 4)
FRACTIONS = elliptic_divisibility_sequence([0, 0, "1/2", -1, 0], (0, 0))
SIGNATURE = hirzebruch_genus(x / tanh(x))
TOWER = NumberField([polygen(QQ) ** 2 - 2, polygen(QQ) ** 2 - 3], "a, b")


def gaussian():
    return elliptic_divisibility_sequence([-2, 0], (-1, 1)).complex_multiplication()


def point(ring=None):
    return hessian_cubic(6, ring)(1, 2, 3)


def plus_one(values):
    return [c + 1 for c in values]


def plus_a_power(f):
    return f + f.parent().gen() ** 4


def without_a_term(law):
    return law | {(3, 4): QQ(0)}


def rotated(p):
    return p[1], p[2], p[0]


def one_more_digit(digits):
    return [*digits, 0]


SPOILT = [
    (lambda: W[30], "division.block", plus_one, "recurrence"),
    (lambda: W.modulo(1000)[10:20], "division.block", plus_one, "recurrence"),
    (lambda: W[30], "division.block", lambda v: [c + (c.parent() is ZZ) for c in v], "modulo a prime"),
    (lambda: FRACTIONS.integral(), "sequences.lcm", lambda c: c + 1, "integers"),
    (lambda: W.rank_of_apparition(37), "apparition._local_rank", lambda n: n + 1, "vanishes"),
    (lambda: gaussian()[9 + 4 * I], "multipliers.seeds_at", lambda s: (s[0], s[1] + 1, s[2]), "recurrence"),
    (lambda: gaussian().modulo(35)[9 + 4 * I], "multipliers._halves", lambda h: h[::-1], "recurrence"),
    (lambda: gaussian()[3], "multipliers.eisenstein_constant", lambda c: c + 1, "opposite pairs"),
    (lambda: gaussian().rank_of_apparition(2 - I), "complex_multiplication.rank_modulo", lambda n: n + 1, "vanishes"),
    (lambda: point() + point(), "hessian._sum", rotated, "third point"),
    (lambda: point() + -point(), "hessian._sum", rotated, "third point"),
    (lambda: 5 * point(), "hessian.signed_digits", one_more_digit, "multiple"),
    (lambda: 5 * point(GF(101)), "hessian.signed_digits", one_more_digit, "multiple"),
    (lambda: 5 * point(Zmod(101 * 103)), "hessian.signed_digits", one_more_digit, "multiple"),
    (lambda: hessian_factor(2**67 - 1), "factoring.try_curve", lambda d: d + 1, "divides"),
    (lambda: elliptic_primality(127, GROSS, 128), "primality._primality", lambda c: c | {"primes": {}}, "proof"),
    (lambda: isogeny_test([-1, 0], [1, 0]), "isogenies._Counts.prime", lambda p: p + 2, "numbers of points"),
    (lambda: isogeny_test([-1, 0], [4, 0]), "isogenies._maps_onto_codomain", lambda holds: not holds, "map of"),
    (lambda: SIGNATURE.characteristic_series(9), "characteristic._apply", plus_a_power, "values of the expression"),
    (lambda: elliptic_genus().characteristic_series(9), "genera.EllipticGenus._even_series", plus_a_power, "quartic"),
    (lambda: elliptic_genus().logarithm(9), "genera.EllipticGenus._power", plus_one, "quartic"),
    (lambda: elliptic_genus(1, 2).formal_group(9), "genera.EllipticGenus._law", without_a_term, "additive"),
    (lambda: SIGNATURE.denominator(9), "genera.HirzebruchGenus._law", without_a_term, "additive"),
    (lambda: SIGNATURE.multiplicative_sequence(3), "genera._power_sums", plus_one, "multiplicative"),
    (lambda: landweber_stong_series(9), "landweber_stong._nome", plus_a_power, "infinite product"),
]


@pytest.mark.parametrize(("call", "target", "change", "claim"), SPOILT, ids=[row[1] for row in SPOILT])
def test_a_spoilt_computation_returns_nothing(monkeypatch, call, target, change, claim):
    spoil(monkeypatch, f"elliptic.{target}", change)
    with pytest.raises(FailedCheck, match=claim):
        call()


@pytest.mark.parametrize("c", [PRIME, 1 / PRIME], ids=["multiple", "denominator"])
def test_inputs_for_which_the_first_prime_is_bad(c):
    scaled = elliptic_divisibility_sequence([1, c**3, -(c**8), c**15])
    assert scaled[5:12] == [c ** (n * n - 1) * W[n] for n in range(5, 12)]
    C = elliptic_divisibility_sequence([-2 * c**4, 0], (-(c**2), c**3)).complex_multiplication()
    assert C[5 + 2 * I] == c**28 * gaussian()[5 + 2 * I]
    P = hessian_cubic((2 + c**3) / c)(1, c, 1)
    Q = hessian_cubic((9 + c**3) / (2 * c))(1, 2, c)
    assert P + P == 2 * P and (5 * Q).weierstrass() == 5 * Q.weierstrass()
    assert elliptic_genus(c, c**2).logarithm(8).list()[1::2] == [c**k / (2 * k + 1) for k in range(4)]
    assert hirzebruch_genus(1 / (1 + c * x)).multiplicative_sequence(2, "chern")[1].coefficients() == [-c]


@pytest.mark.parametrize("root", [QQbar(2).sqrt(), TOWER.gen()], ids=["QQbar", "relative"])
def test_constants_that_are_not_reduced(root):
    assert elliptic_divisibility_sequence([0, 1], (1, root))[3] == 15
    G = elliptic_genus(root, 2)
    assert G.logarithm(6)[5] == QQ((2, 5)) and G.formal_group(4).polynomial().coefficients().count(-root) == 2
    assert G.multiplicative_sequence(1)[1].coefficients() == [root / 3]


def test_closed_forms_with_cancellation_and_parameters():
    a = SR.symbol("a")
    for f in (sec(x), x * csch(x), (exp(a * x) - 1) / (a * x), (1 + x) ** a, 3 * (x - tanh(x)) / x**3, SR(1)):
        found = hirzebruch_genus(f).characteristic_series(5)
        assert (SR(str(found.polynomial())) - f.taylor(x, 0, 4)).expand() == 0


def test_results_with_parameters_say_that_they_are_generic():
    H = hessian_cubic("a")
    sequence = elliptic_divisibility_sequence([1, 1, "a", 1])
    for result in (H, H.zero(), sequence, elliptic_genus("a", 1), hirzebruch_genus(1 + SR.symbol("a") * x)):
        assert repr(result).endswith(", for generic a") and result._latex_().endswith(r"\text{, for generic } a")
    assert "generic" not in repr([W, point(), SIGNATURE, elliptic_genus(1, 1)])
