"""The pages that are made from the code. They are committed, so that they read as plain files."""

from pathlib import Path

from tools.docs import backends_page, commands_page, python_page

ROOT = Path(__file__).parents[2]
PAGES = {
    "docs/reference/commands.md": commands_page.blocks,
    "docs/reference/python.md": python_page.blocks,
    "docs/reference/backends.md": backends_page.blocks,
}
_NOTICE = "<!-- Generated from the code by `./run docs`. Change the code, not this file. -->"


def text_of(page: str) -> str:
    return "\n\n".join(block.strip("\n") for block in (_NOTICE, *PAGES[page]()) if block) + "\n"


def stale_pages(root: Path = ROOT) -> list[str]:
    return [
        page
        for page in PAGES
        if not (root / page).is_file() or (root / page).read_text("utf-8") != text_of(page)
    ]


def rewrite(root: Path = ROOT) -> None:
    for page in stale_pages(root):
        (root / page).parent.mkdir(parents=True, exist_ok=True)
        (root / page).write_text(text_of(page), encoding="utf-8")
