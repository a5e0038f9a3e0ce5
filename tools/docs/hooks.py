"""What MkDocs does beyond mkdocs.yml: further pages, formulas, checks, and search from disk."""

import json
import logging
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from tools.docs import dialect, notebooks
from tools.docs.markup import MENTION

_log = logging.getLogger("mkdocs.hooks.links")
# The README is a page of the site under this name, so its links are checked as all others are.
_README = "overview.md"
_SOURCES = ("dmodbridge", "backends", "benchmarks", "docker", "examples", "tests", "tools", ".ci")


def on_config(config: MkDocsConfig) -> None:
    config.markdown_extensions.append(dialect.GitHubDialect())  # type: ignore[arg-type]


def on_files(files: Files, config: MkDocsConfig) -> None:
    docs = Path(config.docs_dir)
    readme = (docs.parent / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, _README, content=readme))
    for file in list(files):
        if file.src_uri.endswith(".ipynb"):
            name = file.src_uri.removesuffix(".ipynb") + "-notebook.md"
            page = notebooks.as_markdown(docs / file.src_uri)
            files.append(File.generated(config, name, content=page))


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    if page.file.src_uri == _README:
        # Its links start at the top of the checkout, which is one above the top of the site.
        return re.sub(
            r"\]\(([\w./-]+\.\w+)(?=[#)])",
            lambda link: f"]({posixpath.relpath(link[1], 'docs')}",
            markdown,
        )
    return re.sub(r"\]\(((?:\.\./)*)\.\./README\.md", rf"](\1{_README}", markdown)


def on_page_content(content: str, page: Page, **_: Any) -> str:
    return dialect.typeset(content, page.file.src_uri)


def on_env(env: Any, config: MkDocsConfig, files: Files) -> None:
    """All pages are read by now, so the mentions of them in the source can be checked."""
    root = Path(config.docs_dir).parent
    for path, text in _texts(root):
        for mention in MENTION.finditer(text):
            file, anchor = files.get_file_from_path(mention[1]), mention[2]
            anchors = (file and file.page and file.page.present_anchor_ids) or ()
            if file is None or (anchor and anchor not in anchors):
                _log.warning("%s names %s, which is not there", path.relative_to(root), mention[0])


def _texts(root: Path) -> Iterator[tuple[Path, str]]:
    for path in (path for folder in _SOURCES for path in sorted((root / folder).rglob("*"))):
        if path.is_file() and path.suffix not in (".pyc", ".so", ".pickle"):
            yield path, path.read_text(encoding="utf-8", errors="replace")


def on_post_build(config: MkDocsConfig) -> None:
    """A page that is opened from disk may load scripts, but neither JSON nor a worker's file."""
    site = Path(config.site_dir)
    index = (site / "search/search_index.json").read_text(encoding="utf-8")
    (site / "search/search_index.js").write_text(f"var __index = {index};", encoding="utf-8")
    (worker,) = site.glob("assets/javascripts/workers/search.*.min.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    (site / "search/worker_source.js").write_text(f"var searchWorker = {source};", encoding="utf-8")
