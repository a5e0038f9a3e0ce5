"""The notebook of the manual runs in Jupyter, and shows the tutorial's answers as formulas."""

import doctest
import re

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from known import ROOT, example
from nbclient import NotebookClient

import dmodbridge

TUTORIALS = ROOT / "docs" / "tutorials"


def stored():
    return nbformat.read(TUTORIALS / "period.ipynb", as_version=4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def results(notebook):
    """What each cell shows, by MIME type. A warning would be a second output."""
    assert all(len(cell.outputs) == 1 for cell in code_cells(notebook))
    return [cell.outputs[0].data for cell in code_cells(notebook)]


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    # An empty folder shows that the notebook needs no file.
    folder = tmp_path_factory.mktemp("nb")
    kernel = AsyncKernelManager(transport="ipc", ip=str(folder / "k"))
    client = NotebookClient(stored(), kernel, resources={"metadata": {"path": folder}})
    return results(client.execute(cleanup_kc=True))


def test_the_notebook_has_the_code_of_the_tutorial():
    page = (TUTORIALS / "period.md").read_text(encoding="utf-8")
    blocks = re.findall(r"(?ms)^```pycon\n(.*?)^```$", page)
    code = ["".join(e.source for e in doctest.DocTestParser().get_examples(b)) for b in blocks]
    assert [cell.source.replace("\n\n", "\n") + "\n" for cell in code_cells(stored())] == code


def test_the_integrand_is_that_of_the_example_file():
    formula = dmodbridge.load(example("period_apery")).formula
    assert f'"{formula}"' in code_cells(stored())[0].source


def test_the_answers_show_as_formulas(executed):
    operator, series, values = (shown["text/latex"] for shown in executed[:3])
    assert r"x^{2} \left(x^{2} - 34 x + 1\right) \partial_{x}^{3}" in operator
    assert "1 + 5 x + 73 x^{2}" in series
    assert "1.0591865141483761432" in values
    assert executed[3]["text/plain"] == "(1.059186514148, True)"


def test_the_stored_outputs_are_those_of_a_run(executed):
    def without_radii(shown):
        return {kind: re.sub("± .*", "", text) for kind, text in shown.items()}

    assert [*map(without_radii, results(stored()))] == [*map(without_radii, executed)]
