"""The staff guide, and the pages of the manual that it links to, from the same Markdown as in the repository."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

from fscreen.web.site import Site, SiteDep
from norms.messages import UserError

_IN_WHEEL = Path(__file__).parents[1] / "docs"
_DOCS = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[3] / "docs"

router = APIRouter(prefix="/guide")


@router.get("")
def guide(site: SiteDep) -> Response:
    return _page(site, _DOCS / ("guide.ru.md" if site.lang == "ru" else "guide.md"))


@router.get("/{name:path}")
def page_or_picture(site: SiteDep, name: str) -> Response:
    if not (file := _files().get(name)):
        raise UserError("web.not_found")
    return _page(site, file) if file.suffix == ".md" else FileResponse(file)


def anchor_of(heading: str) -> str:
    """The fragment that links to a heading, as on GitHub."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _files() -> dict[str, Path]:
    return {file.relative_to(_DOCS).as_posix(): file for file in _DOCS.rglob("*") if file.suffix in (".md", ".png")}


def _page(site: Site, file: Path) -> Response:
    from markdown_it import MarkdownIt

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    blocks, headings, files = markdown.parse(file.read_text(encoding="utf-8")), [], _files()
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        block.attrs.pop("style", None)  # a column's alignment, which the pages' policy would refuse
        if block.type == "heading_open" and following:
            words = "".join(piece.content for piece in following.children or ())
            block.attrs["id"] = anchor = anchor_of(words)
            headings.append((block.tag, anchor, words))
        for piece in block.children or ():
            for attribute in {"href", "src"} & piece.attrs.keys():
                target = str(piece.attrs.pop(attribute))
                if unquote(urlsplit(target).path) in files:
                    piece.attrs[attribute] = f"{router.prefix}/{target}"
                elif target.startswith("#"):  # any other link would lead off this computer, or nowhere
                    piece.attrs[attribute] = target
    return site.page(
        "guide.html",
        body=markdown.renderer.render(blocks, markdown.options, {}),
        title=headings[0][2],
        sections=[(anchor, words) for tag, anchor, words in headings if tag == "h2"],
        written_in="ru" if file.name.endswith(".ru.md") else "en",
    )
