"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tools import settings_page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_settings_page_follows_the_declarations():
    assert settings_page.PAGE.read_text(encoding="utf-8") == settings_page.page(), (
        "run python tools/settings_page.py"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_python_example_prints_what_the_page_says(capsys):
    exec(blocks("python.md", "python")[0], {})
    assert capsys.readouterr().out == blocks("python.md", "text")[0]


def test_the_tutorial_runs_as_written_and_kappa_decides_its_flight(tmp_path):
    commands = "".join(blocks("tutorial.md", "sh"))
    script = commands.replace("rendezvous-planner", f'"{sys.executable}" -m rendezvous_planner')
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (done.returncode, "warning" in done.stdout + done.stderr) == (0, False), done.stderr
    assert "likely only on: via Market Street" in done.stdout
    careful, bold, every = (
        json.loads((tmp_path / "town" / name / "summary.json").read_text())
        for name in ("careful", "bold", "all")
    )
    assert (careful["outcome"], bold["outcome"]) == ("aborted", "delivered")
    assert 10 <= every["outcomes"]["delivered"] < 20
