"""Texts of several lines, and what surrounds an equation."""

import textwrap

import pytest
from helpers import polynomials
from hypothesis import given
from hypothesis import strategies as st

from sage_halphen import algebraic_operator, differential_operator, elliptic_operator, equations

BESSEL = "x^2 y'' + x y' + (x^2 - 1/4) y = 0"
EXPECTED = equations.bessel("1/2")


@pytest.mark.parametrize(
    "form",
    [
        "Bessel equation\n@",
        "bessel equation\r@",
        "Bessel's equation of order 1/2:\r\n\r\n@\r\n",
        "Équation de Bessel\n==================\n@",
        "Title: Bessel\nEq. 3\n---\n@",
        "Bessel equation: @",
        "\ufeff# nu = 1/2\n@\n% y'' = y\n// done",
        "(* from\nMathematica *) @ /* and Maxima */",
        '"@"',
        "'@',",
        "“@”",
        "`@`",
        '"""\nBessel\n@\n"""',
        "Bessel\n\n```latex\n$$@$$\n```\n",
        "~~~\n@\n~~~",
        "@   (3.1)",
        "(2)\t@",
    ],
)
def test_surroundings_are_skipped(form):
    assert differential_operator(form.replace("@", BESSEL)) == EXPECTED


def test_an_equation_may_be_wrapped_at_any_space():
    for width in range(5, len(BESSEL)):
        assert differential_operator(textwrap.fill(BESSEL, width)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "x^2*Dx^2\n+ x*Dx\n# the rest\n+ x^2\n- 1/4",
        "-1/4 + x^2\n  - -x Dx + x^2 *\nDx^2",
        "x^2 \\\nDx^2 + x \\\r\nDx + (x^2\n- 1/4)",
        "\\begin{align}\nx^2 y'' + x y' \\\\\n&+ \\left(x^2 - \\frac{1}\n{4}\\right) y = 0\n\\end{align}",
    ],
)
def test_lines_that_continue(text):
    assert differential_operator(text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Dx^2 + 1\nDx^2 - x", "one equation at a time.*line 2, column 1"),
        ("Dx^2+1\r-Dx^2+x", "one equation at a time"),
        ("Dx^2 + x\n(x)*Dx + 1", "one equation at a time"),
        ("Dx^2 + 1; Dx", "one equation at a time"),
        (r"Dx^2 + 1 \\ Dx^2 - x", "one equation at a time"),
        ("L = Dx^2 + 1\nM = Dx^2 - x", "one equation at a time"),
        ('"Dx^2 + x"\n"Dx"', "one equation at a time"),
        ("y'' + y = 0\ny'' - y", "one equation at a time"),
        ("y'' + y = 0\n+ y'' - y", "one equation at a time"),
        ("y = y'\n-y'' = y", "one equation at a time"),
        ("a = 2\ny'' + y = 0", "one equation at a time"),
        ("a = 2\n-Dx^2 + 1", "one equation at a time"),
        ("y'' = x y\nSource Kamke", "line 2.*Source Kamke"),
        ("bessel\ny'' = y", "no part of the equation.*line 1.*bessel"),
        ("3\ny'' = y", "no part of the equation"),
        ("Solve y'' = y", 'the word "Solve"'),
        ("Airy\n# nothing\ny'' + y^2", "not linear.*line 3, column 7"),
        ("# nothing", "empty"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        differential_operator(text)


@given(st.lists(st.lists(polynomials(2).filter(bool), min_size=2, max_size=3), min_size=2, max_size=2))
def test_two_printed_operators_are_never_one(pair):
    with pytest.raises(ValueError, match="one equation at a time"):
        differential_operator("\n".join(str(differential_operator(values)) for values in pair))


def test_curves_and_elliptic_operators_share_the_layout():
    assert algebraic_operator("Catalan numbers\nx y^2\n- y + 1") == algebraic_operator("x y^2 - y + 1")
    assert elliptic_operator("# Lamé\n`Dx^2 - 2*wp`") == elliptic_operator("Dx^2 - 2*wp")
    for read, text in ((algebraic_operator, "y^2 - x\ny^3 - x"), (elliptic_operator, "Dx^2 - wp\nDx^2 - 2*wp")):
        with pytest.raises(ValueError, match="one equation at a time"):
            read(text)
