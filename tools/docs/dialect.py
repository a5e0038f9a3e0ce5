"""Makes Python-Markdown read a page as GitHub does, and typesets formulas as MathML."""

import html
import logging
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert
from markdown import Extension, Markdown
from markdown.extensions.toc import render_inner_html, strip_tags
from markdown.treeprocessors import Treeprocessor

from tools.docs.markup import anchor_of

# MkDocs counts the warnings of its own loggers, and fails a strict build on any.
_log = logging.getLogger("mkdocs.hooks.dialect")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


class _AsOnGitHub(Treeprocessor):
    def run(self, root: Element) -> None:
        taken: set[str] = set()
        for element in root.iter():
            if re.fullmatch("h[1-6]", element.tag):
                first = anchor_of(html.unescape(strip_tags(render_inner_html(element, self.md))))
                anchor, repeats = first, 0
                while anchor in taken:
                    repeats += 1
                    anchor = f"{first}-{repeats}"
                taken.add(anchor)
                element.set("id", anchor)
            elif element.tag in ("td", "th"):
                for code in element.iter("code"):
                    code.text = type(code.text or "")((code.text or "").replace(r"\|", "|"))


class GitHubDialect(Extension):
    """GitHub's anchors, and its `\\|` for a bar in code within a table."""

    def extendMarkdown(self, md: Markdown) -> None:
        # After the inline markup is read, and before the table of contents is made.
        md.treeprocessors.register(_AsOnGitHub(md), "as_on_github", 6)


def typeset(content: str, page: str) -> str:
    """The HTML of a page, with MathML for the formulas that `pymdownx.arithmatex` has marked."""

    def formula(found: re.Match[str]) -> str:
        tag, latex = found[1], html.unescape(found[2]).strip()
        # The converter knows `aligned` only under this name.
        source = re.sub(r"(\\begin|\\end)\{aligned\}", r"\1{align*}", latex)
        try:
            mathml = convert(source, display="block" if tag == "div" else "inline")
        except Exception as error:  # Its errors have no common base.
            _log.warning("%s: cannot typeset %s: %r", page, latex, error)
            return found[0]
        if unknown := re.findall(r">(\\[A-Za-z]+)<", mathml):
            _log.warning("%s: cannot typeset %s in %s", page, unknown[0], latex)
        # It keeps the backslash of `\_` in text, and spaces the bars of |x| as relations.
        mathml = re.sub(r"\\([_%#$])", r"\1", mathml)
        mathml = re.sub(r"<mo(?=[^>]*>&#x0007C;<)", '<mo lspace="0" rspace="0"', mathml)
        return f'<{tag} class="formula">{mathml}</{tag}>'

    done = _FORMULA.sub(formula, content)
    if re.search(r"\$\$|\$<span class=\"formula", re.sub(r"(?s)<code.*?</code>", "", done)):
        _log.warning("%s: a formula in $$ needs a blank line before and after it", page)
    return done
