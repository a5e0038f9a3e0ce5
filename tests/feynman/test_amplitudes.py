"""Sums with scalar products and colour factors, against the closed forms of the massless bubble."""

import pickle
import random
from fractions import Fraction

import mpmath
import pytest
from known import ROOT

import dmodbridge as dm
from dmodbridge.feynman.numerators import Numerators
from dmodbridge.formats.expressions import parse_function

BOXES = ROOT / "examples" / "feynman_crossed_boxes.toml"
# With q = p1 + p2, k becomes -q/2, and k k becomes (d q q - s g)/(4 (d - 1)).
BUBBLE = "box[1,0,1,0]"
WANTED = "-Nc*s/4 + nf*s^2*(4 - 2*eps)/(16*(3 - 2*eps))/Nc + (4 - 2*eps)/(s + 1)"
WRITTEN = {
    "ours": f"Nc*(k*p1)*{BUBBLE} + nf/Nc*(k*p2)^2*box213[1,0,1,0] + d/(s + 1)*{BUBBLE}",
    "FORM": """FORM 4.3.1 (Apr 11 2023, v4.3.1) 64-bits         Run: Mon Jan  1 12:00:00 2024

Time =       0.00 sec    Generated terms =          3
             amp         Terms in output =          3
                         Bytes used      =        300

   amp =
       + box(1,0,1,0)
       * ( k.p1*Nc + rat(10\\
      0*d,100*s + 100) )

       + box213(1,0,1,0)*k.p2^2*nf*
      Nc^-1;

  0.00 sec out of 0.00 sec
""",
    "FORM, bare": " + box(1,0,1,0)*k.p1*Nc\n + box(1,0,1,0)*d*den(s+1)\n"
    " + box213(1,0,1,0)*k.p2^2*nf/Nc",
    "FORM, program": """* The amplitude.
Symbols d, Nc, nf, s, [s+1];
CFunctions box, box213;
Local amp = box(1,0,1,0)*(p1.k*Nc + d*[s+1]^-1) + box213(1,0,1,0)*k.p2*k.p2*nf/Nc;
Print;
.end
""",
    "Mathematica": """(* Created with the Wolfram Language *)
amp = (Nc^2 sp[k, p1] j[box, 1, 0, 1, 0] + nf (k . p2)^2*
   j[box213, 1, 0, 1, 0])/Nc + (d*j[box, 1, 0, 1, 0])/(1 + s)
""",
    "FeynCalc": """{GLI["box", {1, 0, 1, 0}]*(D/(1 + s) +
 Nc*Pair[Momentum[k, D], Momentum[p1, D]]) +
 (nf*GLI["box213", {1, 0, 1, 0}]*(SPD[k, p1 + p2] - SPD[k, p1])^2)/Nc}
""",
    "Kira": f"{BUBBLE}*(Nc*k*p1)\nbox213[1,0,1,0]*(nf/Nc*(k*p2)^2)\n{BUBBLE}*(d/(s+1))\n",
}


@pytest.mark.parametrize("program", WRITTEN)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_sum_as_programs_write_it(program, line_end, tmp_path):
    (path := tmp_path / "sum.txt").write_bytes(WRITTEN[program].replace("\n", line_end).encode())
    [(first, *others)] = dm.reduce(BOXES, path).coefficients
    assert first == parse_function(WANTED, first.field) and not any(others)


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        ("k^2", "0"),
        ("(k + p1)^2", "-s/2"),
        ("p1*p2", "s/2"),
        ("(k + p1)*(p3 - p1)", "s/2 - (s + t)/2"),
        ("(k*p1)*(k*p2)", "s^2*(2 - 2*eps)/(16*(3 - 2*eps))"),
        ("k*p1*k*p2", "s^2*(2 - 2*eps)/(16*(3 - 2*eps))"),
        ("(k*k)*(p1*p2)", "0"),
        ("2*k*s*p1/t", "-s^2/(2*t)"),
    ],
)
def test_scalar_products(weight, expected):
    answer = dm.reduce(BOXES, f"{weight}*j(1,0,1,0)", family="box")
    assert answer.coefficients[0, 0] == parse_function(expected, answer.coefficients.field)
    assert any("paired" in note for note in answer.notes) == (weight == "k*p1*k*p2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"k*{BUBBLE}", "the momentum k is in no scalar product"),
        (f"k*p4*{BUBBLE}", "the momentum k is in no scalar product"),
        (f"(k*p1 + p2)*{BUBBLE}", "the momentum p2 is in no scalar product"),
        (f"1/(k*p1)*{BUBBLE}", "below the line"),
        (f"1/k^2*{BUBBLE}", "below the line"),
        (f"ep*{BUBBLE}", "undeclared name 'ep'; the dimension has eps"),
        (f"Log[s]*{BUBBLE}", "'Log' is not allowed"),
        (f"f(s)*{BUBBLE}", "'f' is no rational function"),
        (f"rat(s)*{BUBBLE}", r"expected rat\(a, b\)"),
        (f"{BUBBLE}*{BUBBLE}", "expected a sum of integrals"),
        (f"{BUBBLE}^12", "expected a sum of integrals"),
        (f"s/{BUBBLE}", "expected a sum of integrals"),
        (f"({BUBBLE} + {BUBBLE})^2", "expected a sum of integrals"),
        (f"s*Log[s + {BUBBLE}]", "expected a sum of integrals"),
        (f"{BUBBLE} + s", "expected a sum of integrals"),
        (f"(s*{BUBBLE}", "brackets do not match"),
        (f"a = {BUBBLE}; a = {BUBBLE}", "two sums have this name"),
        (f"{BUBBLE} + " * 30 + f"s^t*{BUBBLE}", r"term 31, with box\[1,0,1,0\]: an exponent"),
    ],
)
def test_bad_sums(text, message):
    with pytest.raises(dm.InputError, match=message):
        dm.reduce(BOXES, text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"CF {BUBBLE};", "CF"),
        (f"s*{BUBBLE}^1/t + (2*{BUBBLE})**(1)", "s/t + 2"),
        (f"x1e*{BUBBLE}–2e-1*{BUBBLE}*x1e-3*{BUBBLE}", "4*x1e/5 - 3"),
        (f"s*-({BUBBLE} - 2 (t {BUBBLE}))/s^-1", "s^2*(2*t - 1)"),
    ],
)
def test_no_term_or_sign_is_lost(text, expected, tmp_path):
    (path := tmp_path / "sum.m").write_text(f"{text}; 2*{BUBBLE}", encoding="utf-8")
    rows = dm.reduce(BOXES, path).coefficients
    assert rows[0, 0] == parse_function(expected, rows.field) and rows.height == 2


def test_forms_preprocessor_is_refused(tmp_path):
    (path := tmp_path / "sum.frm").write_text(f"Local amp = 2*{BUBBLE}\n#include more.h\n;")
    with pytest.raises(dm.InputError, match="#include is not followed"):
        dm.reduce(BOXES, path)


def test_a_momentum_that_the_lines_lack_is_refused():
    kinematics = {"p^2": 1, "q^2": 0, "p*q": 2}
    family = dm.feynman_integral(
        ["k^2", "(k + p)^2"], loops="k", externals="p,q", kinematics=kinematics
    )
    with pytest.raises(dm.InputError, match=r"cannot express k\*q; add \(k \+ q\)\^2"):
        dm.reduce(family, "(k*q)^2*j(1,1)")


def long_sum(count):
    """Its text, and the coefficients of Nc and of 1/(Nc + 1) times the bubble at s = -2."""
    rng, terms, totals = random.Random(count), [], [0, 0]
    for _ in range(count):
        n, m, colour = rng.randint(-99, 99), rng.randint(3, 6), rng.randrange(2)
        family, product = rng.choice(["box", "box213"]), rng.choice(["k.p1", "k.p2"])
        terms.append(f"({n})*{('Nc', '1/(Nc + 1)')[colour]}*{product}/(s + {m})*{family}[1,0,1,0]")
        totals[colour] += Fraction(n, 2 * (m - 2))
    return "amp = " + " + ".join(terms), totals


@pytest.mark.parametrize("count", [12, 3000])
def test_a_long_sum_is_reduced_and_evaluated(count):
    text, (first, second) = long_sum(count)
    [(entry, *_)] = dm.reduce(BOXES, text).coefficients
    colour = entry.field("Nc")
    assert entry.substitute({"s": -2}) == first * colour + second / (colour + 1)
    # The second point is special for the crossings, and the third is complex.
    answer = dm.evaluate(
        BOXES, integrals=text, to="s=-2,t=-3; s=-2,t=-2; s=-2,t=1+I", order=0, digits=12
    )
    wanted = {"Nc^2/(Nc + 1)": first, "Nc/(Nc + 1)": first, "1/(Nc + 1)": second}
    finite = 2 - mpmath.euler - mpmath.log(2)
    for point in pickle.loads(pickle.dumps(answer)).points:
        [series] = point.expansions
        for power, factor in ((-1, 1), (0, finite)):
            found = {key: complex(value) for key, value in series[power].items()}
            assert found == pytest.approx(
                {key: float(factor * c) for key, c in wanted.items() if c}
            )
    assert answer.labels == ("amp",)


def test_values_for_the_new_symbols():
    text, (first, second) = long_sum(300)
    for keywords in ({"set": "Nc=3", "to": "s=-2,t=-3"}, {"to": "s=-2,t=-3,Nc=3"}):
        [series] = dm.evaluate(BOXES, integrals=text, order=-1, digits=12, **keywords).expansions
        assert complex(series[-1]) == pytest.approx(float(3 * first + second / 4))
    # The poles of the two bubbles cancel, which leaves a logarithm.
    text = f"Nc*{BUBBLE} - Nc*box[0,1,0,1]" + f" + 0*{BUBBLE}" * 600
    [value] = dm.evaluate(BOXES, integrals=text, to="s=-2,t=-3", set="eps=0", digits=12).values
    assert complex(value["Nc"]) == pytest.approx(float(mpmath.log(1.5)))


@pytest.mark.parametrize("more", [0, 600])
def test_the_imaginary_unit_is_a_number_in_a_value(more):
    text = f"I*(2 + I*Nc)*{BUBBLE}" + f" + 0*{BUBBLE}" * more
    [series] = dm.evaluate(BOXES, integrals=text, to="s=-2,t=-3", order=-1, digits=8).expansions
    assert {key: complex(c) for key, c in series[-1].items()} == pytest.approx({"Nc": -1, "1": 2j})


def test_a_basis_of_sums():
    basis = "eps*s*j(2,0,1,0), (k*p2)*j(0,1,0,1), eps^2*s*t*j(1,1,1,1)"
    answer = dm.reduce(BOXES, "1,0,1,0; 1,1,1,1", basis=basis, family="box")
    eps, s, t = map(answer.coefficients.field, ("eps", "s", "t"))
    assert answer.coefficients.rows == (
        (1 / (eps * (2 * eps - 1)), 0, 0),
        (0, 0, 1 / (eps**2 * s * t)),
    )


def test_rules_have_the_users_names():
    answer = dm.reduce(BOXES, f"amp[1] = 2*{BUBBLE}; box213[1,0,1,0]; 3*{BUBBLE}")
    rules, statements = answer.to_mathematica(), answer.to_form()
    assert (
        "amp[1] -> 2*box[1, 0, 1, 0]" in rules and "box213[1, 0, 1, 0] -> box[1, 0, 1, 0]" in rules
    )
    assert "Local [amp(1)] =\n  + box(1,0,1,0)*rat(2, 1);" in statements
    assert "id box213(1,0,1,0) =" in statements and "Local sum3 =" in statements
    assert "CFunctions box, box213, rat;" in statements


def test_the_second_routes_see_a_wrong_scalar_product(monkeypatch):
    def verdict(**keywords):
        return dm.check(BOXES, tasks="reduce", backends="native", **keywords).verdict

    lone = {"integrals": "Nc*(k*p1)*j(1,1,2,1) + j(2,1,1,0)/s", "family": "box"}
    assert verdict(**lone) == verdict(integrals=long_sum(300)[0]) == "agree"
    real = Numerators._by_lines
    monkeypatch.setattr(Numerators, "_by_lines", lambda *given: [2 * c for c in real(*given)])
    assert verdict(**lone) == verdict(integrals=long_sum(300)[0]) == "disagree"
