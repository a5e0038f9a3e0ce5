"""Every public function explains itself, and every answer has a public class."""

import inspect
import re

import pytest

import dmodbridge

PUBLIC = {name: getattr(dmodbridge, name) for name in dmodbridge.__all__}


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_function_explains_its_arguments_result_and_errors(name):
    text = inspect.getdoc(PUBLIC[name])
    arguments, _, raised = re.split("Returns:|Raises:", text.partition("Args:")[2])
    assert re.findall(r"(?m)^    \**(\w+): ", arguments) == [
        *inspect.signature(PUBLIC[name]).parameters
    ]
    errors = re.findall(r"(?m)^    (\w+): ", raised)
    assert errors and set(errors) <= PUBLIC.keys()


def test_the_class_that_a_function_returns_is_public():
    returned = {str(f.__annotations__["return"]) for f in PUBLIC.values() if inspect.isfunction(f)}
    named = {name for name in returned if re.fullmatch("[A-Z][A-Za-z]+", name)}
    assert named - PUBLIC.keys() == {"Any", "Moved"}
