"""The site is built strictly, reads pages as GitHub does, and needs no network."""

import logging
import re

import nbformat
import pytest
from known import ROOT
from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import Abort
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.docs.markup import prose

# Spelled apart, or the real site would take the paths in this file for mentions of its pages.
DOCS = "docs"
SOUND = {
    "README.md": f"# Top\n\n[down]({DOCS}/part/page.md#a-section), [here](#top)\n",
    f"{DOCS}/index.md": "# Home\n\n[page](part/page.md#a-section), [up](../README.md#top)\n",
    f"{DOCS}/part/page.md": "# Page\n\n[up](../../README.md)\n\n## A section\n",
    "examples/problem.toml": f"# See {DOCS}/part/page.md#a-section.\n",
}


@pytest.fixture
def built(tmp_path, caplog):
    """Builds a small manual, with text added to its files, by the settings of the real one."""
    caplog.set_level(logging.WARNING)

    def site(added, further_pages=()):
        for name in SOUND | added:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            text = SOUND.get(name, "") + "\n" + added.get(name, "")
            (tmp_path / name).write_text(text, encoding="utf-8")
        folders = {"docs_dir": str(tmp_path / DOCS), "site_dir": str(tmp_path / "site")}
        nav = ["index.md", "overview.md", "part/page.md", *further_pages]
        build(load_config(str(ROOT / "mkdocs.yml"), nav=nav, **folders))
        return tmp_path / "site"

    return site


def article(site, name="index.html"):
    return re.search(r"(?s)<article.*</article>", (site / name).read_text(encoding="utf-8"))[0]


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        (f"{DOCS}/index.md", "[x](lost.md)", "lost.md"),
        (f"{DOCS}/index.md", "[x](part/page.md#lost)", "#lost"),
        (f"{DOCS}/index.md", "[x](#lost)", "#lost"),
        (f"{DOCS}/index.md", "[x](../README.md#lost)", "#lost"),
        (f"{DOCS}/index.md", "![x](lost.png)", "lost.png"),
        (f"{DOCS}/index.md", "[x](lost/)", "lost/"),
        (f"{DOCS}/lost.md", "# Not in the navigation", "lost.md"),
        ("README.md", f"[x]({DOCS}/lost.md)", "lost.md"),
        ("README.md", f"[x]({DOCS}/index.md#lost)", "#lost"),
        ("README.md", "[x](index.md)", "../index.md"),
        ("examples/problem.toml", f"# {DOCS}/lost.md", "lost.md"),
        ("dmodbridge/module.py", f"# {DOCS}/index.md#lost", "#lost"),
        (f"{DOCS}/index.md", r"$\lost{x}$", r"\lost"),
        (f"{DOCS}/index.md", "$x^$", "cannot typeset"),
        (f"{DOCS}/index.md", "Text\n$$x$$\ntext", "blank line"),
    ],
)
def test_a_fault_fails_the_build(built, caplog, name, text, complaint):
    with pytest.raises(Abort):
        built({name: text})
    assert complaint in caplog.text


def test_anchors_are_those_of_github(built):
    headings = {
        "The ε-form": "the-ε-form",
        "`b_function` and `--at`": "b_function-and---at",
        "Gröbner bases: x², F & G": "gröbner-bases-x-f--g",
        "Why is `[graph]` *slow*?": "why-is-graph-slow",
        "Home": "home-1",
    }
    site = built({f"{DOCS}/index.md": "\n\n".join(f"## {heading}" for heading in headings)})
    assert re.findall(r'<h2 id="(.*?)"', article(site)) == list(headings.values())


def test_formulas_are_typeset_but_not_in_code(built):
    text = (
        "Take $a_1 < b_1$, not `$x$`.\n\n$$\n\\frac{1}{2}\n$$\n\n"
        "```console\n$ one $y$\n$ two\n```\n\n| a |\n| --- |\n| `p \\| q` |\n"
    )
    html = article(built({f"{DOCS}/index.md": text}))
    assert re.findall(r'<math [^>]*display="(\w+)"', html) == ["inline", "block"]
    assert "<mfrac>" in html and "<code>$x$</code>" in html and "<code>p | q</code>" in html
    assert "$ one $y$" in re.sub("<.*?>", "", html)


def test_a_notebook_is_a_page_with_its_formulas(built):
    latex = r"$$\begin{aligned} &\text{one\_half} \frac{1}{2} \end{aligned}$$"
    output = new_output("display_data", {"text/latex": latex, "text/plain": "1/2"})
    cells = [new_markdown_cell("# Half"), new_code_cell("half", outputs=[output])]
    added = {f"{DOCS}/half.ipynb": nbformat.writes(new_notebook(cells=cells))}
    site = built(added, ["half-notebook.md"])
    html = article(site, "half-notebook.html")
    assert "<mfrac>" in html and ">one_half<" in html and '<mtd columnalign="left">' in html
    assert (site / "half.ipynb").is_file()


def test_a_docstring_stays_text(built):
    text = r"a*b + c*d, $x$, <name>, _y_, f[1](2), \, and `*z*`"
    html = article(built({f"{DOCS}/index.md": prose(text)}))
    expected = r"a*b + c*d, &#36;x&#36;, &lt;name&gt;, _y_, f[1](2), \, and <code>*z*</code>"
    assert expected in html


def test_a_page_loads_only_files_of_the_site(built):
    site = built({})
    html = (site / "part/page.html").read_text(encoding="utf-8")
    loaded = re.findall(r'<(?:script|link|img)\b[^>]* (?:src|href)="(.*?)"', html)
    assert "../search/worker_source.js" in loaded
    assert [name for name in loaded if not (site / "part" / name).is_file()] == []
    assert "A section" in (site / "search/search_index.js").read_text(encoding="utf-8")
