import pytest
from sage.all import SR, exp, sin

from sage_halphen.support.printing import formula_latex, formula_text

x = SR.symbol("x")


@pytest.mark.parametrize("text", ["exp(e*x)", "e**x*exp(x)", "exp(e) + exp(1)", "exp(sin(e))", "x**e/exp(2)", "e**2"])
def test_a_parameter_e_and_eulers_number_read_back_apart(text):
    names = {"x": x, "e": SR.symbol("e"), "exp": exp, "sin": sin}
    f = eval(text, names)
    assert (SR(eval(formula_text(f).replace("^", "**"), names)) - f).is_trivial_zero()
    assert (r"\exp" in formula_latex(f)) == ("exp" in formula_text(f)) and "Parameter" not in formula_latex(f)
