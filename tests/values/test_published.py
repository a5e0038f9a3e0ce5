import pytest
from published import CASES, agreeing_digits, arguments

import dmodbridge


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not case.get("slow")])
def test_other_programs_values_come_out(name):
    family, options = arguments(CASES[name])
    answer = dmodbridge.evaluate(family, **options).to_dict()
    assert agreeing_digits(CASES[name], answer) > CASES[name]["digits"]
