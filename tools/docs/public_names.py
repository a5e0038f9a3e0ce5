"""What the reference of Python lists, and where. A member listed here is public for ever."""

from typing import NamedTuple


class Topic(NamedTuple):
    names: str
    introduction: str = ""


_ANSWERS = """\
Only the functions make answers. Their attributes are named as the keys of `--format json` are, and
a key that does not apply to a problem may be left out of the JSON. `system` is no key: it is the
`matrices` as a `PfaffianSystem`."""
_REPORTS = """\
A report has its JSON keys as attributes, and the `to_` methods of an [`Answer`](#class-answer)."""
_VALUES = """\
Values are exact, immutable and hashable. They print in the input syntax, and have `to_latex()`,
`to_mathematica()` and `to_sympy()`. Their `field` has the `variables` and `parameters`. Make them
with the [functions above](#making-problems-and-values)."""

# Between these come the functions of the commands, grouped as the commands are.
FIRST_TOPICS = {
    "Making problems and values": Topic(
        "load dumps feynman_graph feynman_integral family evaluator ideal pfaffian_system function "
        "euler_integral gkz_system conformal_system operator matrix substitute change_variables"
    ),
    "Running any task": Topic("compute script"),
}
BESIDE_COMMANDS = {"evaluate": "evaluate transition_matrix", "images": "build_images"}
LAST_TOPICS = {
    "Answers": Topic(
        "Answer Evaluation EvaluationArrays Formulas Masters Reduction Pfaffian EpsilonForm Landau "
        "Rank SingularLocus Characteristic GroebnerBasis BFunction WeylClosure RationalSolutions "
        "Eigenring Annihilator BernsteinSato Integration PicardFuchs SeriesBasis Indicial Fan "
        "Restriction HolomorphicLimit SectorSolutions NormalForm",
        _ANSWERS,
    ),
    "Reports": Topic("Report Rerun Diagnosis", _REPORTS),
    "Problems": Topic(
        "Problem FeynmanIntegral Family Evaluator EulerIntegral GKZSystem ConformalSystem"
    ),
    "Values": Topic(
        "RationalFunction Matrix Operator LeftIdeal PolynomialIdeal PfaffianSystem Series "
        "FormalSeries AlgebraicNumber",
        _VALUES,
    ),
}

_SYSTEM = "rank variables parameters roots matrices system"
_OPERATORS = "operators variables parameters"
_SOLUTIONS = "components map_back relations terms"
# A class need not repeat the members of its public bases.
MEMBERS = {
    "Answer": "notes to_dict to_json to_latex to_mathematica to_toml to_sympy",
    "Evaluation": "labels values matrix parameter expansions points error digits proven basis "
    "integrals families roots root_values to_csv plot",
    "EvaluationArrays": "expansions values radii errors shape powers",
    "Formulas": "parameter prefactor expansions solutions integrals basis families symbols where "
    "region near constants free_constants letters base_point definition is_ginac renamed evaluate",
    "Masters": "masters count count_without_symmetries propagators families family_propagators "
    "plot",
    "Reduction": "integrals masters coefficients propagators roots families integral_families "
    "family_propagators",
    "Pfaffian": f"basis families {_SYSTEM}",
    "EpsilonForm": "parameter letters residues forms form_residues gauge inverse_gauge "
    f"original_basis basis families {_SYSTEM}",
    "Landau": "hypersurfaces plot",
    "Rank": "rank",
    "SingularLocus": "ideal hypersurfaces plot",
    "Characteristic": "ideal dimension holonomic",
    "GroebnerBasis": "basis initial",
    "BFunction": "polynomial variable",
    "WeylClosure": _OPERATORS,
    "RationalSolutions": "dimension solutions components variables parameters",
    "Eigenring": "dimension basis components pole_bounds degree_bound at rank variables parameters "
    "system",
    "Annihilator": _OPERATORS,
    "BernsteinSato": "polynomial roots",
    "Integration": f"rank {_OPERATORS}",
    "PicardFuchs": f"operator order {_OPERATORS}",
    "SeriesBasis": "solutions weight order method coordinates exponents exponentials "
    "starting_monomials starting_components basis root_of",
    "Indicial": "ideal exponents multiplicities solutions",
    "Fan": "cones lineality plot",
    "Restriction": f"at hypersurface root_of basis {_SYSTEM}",
    "HolomorphicLimit": f"{_SOLUTIONS} symmetry_relations sectors approximation",
    "SectorSolutions": f"exponent log_power residue constants {_SOLUTIONS}",
    "NormalForm": f"at root_of exponents residue gauge inverse_gauge original_basis {_SYSTEM}",
    "Report": "verdict tasks exit_code",
    "Rerun": "verdict compared differences report exit_code",
    "Diagnosis": "backends tools exit_code",
    "Problem": "",
    "FeynmanIntegral": "U F G euler_integral ideal with_masters",
    "Family": "masters reduce pfaffian epsilon_form solve evaluate evaluator problem field "
    "megabytes forget",
    "Evaluator": "variables __call__ save",
    "EulerIntegral": "A gkz",
    "GKZSystem": "ideal",
    "ConformalSystem": "",
    "RationalFunction": "diff factors as_fraction",
    "Matrix": "rows shape transpose inverse rank kernel diff",
    "Operator": "order terms apply theta_form",
    "LeftIdeal": "generators",
    "PolynomialIdeal": "generators dimension",
    "PfaffianSystem": "matrices rank roots gauge in_basis is_integrable",
    "Series": "exponent weight order terms coefficient diff evaluate",
    "FormalSeries": "exponential ramification",
    "AlgebraicNumber": "",
}

_TERM = {"each of `terms`": ("tasks.answers.limits:LimitTerm", "power log_power matrix")}
# The keys within keys. Their classes are internal, so the reference does not name those.
PARTS = {
    "Fan": {"each of `cones`": ("tasks.fan:Cone", "weight inequalities rays initial")},
    "Eigenring": {"each of `pole_bounds`": ("tasks.eigenring:PoleBound", "hypersurface order")},
    "HolomorphicLimit": _TERM,
    "SectorSolutions": _TERM,
    "Report": {
        "each of `tasks`": (
            "solving.reports:TaskReport",
            "verdict answer difference notes confirmed shared assumes backends",
        ),
        "each of a task's `backends`": (
            "solving.reports:Cell",
            "status reason answer version image seconds values",
        ),
        "each of a task's `confirmed`": (
            "solving.verdicts:Confirmation",
            "routes what at_random_values",
        ),
    },
    "Rerun": {
        "each of `differences`": ("solving.runs:Difference", "task backend kind recorded now")
    },
    "Diagnosis": {
        "each of `backends` and `tools`": (
            "solving.diagnosis:Finding",
            "status version location reason tasks",
        )
    },
}
