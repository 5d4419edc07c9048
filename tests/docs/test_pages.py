"""The docs do what they say, and their links lead somewhere."""

import re
from urllib.parse import urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.docs.reader import read_steps
from tests.install.outside import REPOSITORY

README = REPOSITORY / "README.md"
PAGES = sorted(REPOSITORY.glob("docs/*.md"))


@pytest.mark.parametrize(
    ("page", "left_out"),
    [
        ("README.md", None),
        ("docs/tutorial.md", None),
        ("docs/learning.md", None),
        ("docs/replanning.md", None),
        ("docs/from-ompl.md", "cpp"),
    ],
)
def test_a_reader_can_follow(reader, page, left_out):
    for step in read_steps((REPOSITORY / page).read_text()):
        if step.language != left_out:
            reader.follow(step)
    assert reader.port, "the page never started a daemon"


def links_in(page):
    inlines = (token for token in MarkdownIt().parse(page.read_text()) if token.children)
    children = (child for token in inlines for child in token.children)
    targets = (child.attrGet("href") or child.attrGet("src") for child in children)
    return [link for link in map(urlsplit, filter(None, targets)) if not link.scheme]


def anchors_in(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in [README, *PAGES]:
        for link in links_in(page):
            file = page.parent / link.path if link.path else page
            if not file.exists() or (link.fragment and link.fragment not in anchors_in(file)):
                broken.append(f"{page.name}: {link.geturl()}")
    assert broken == []


def test_the_manual_in_the_readme_lists_every_page():
    manual = README.read_text().split("\n## Manual\n")[1]
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in manual] == []
