"""The Java and Python blocks of the manual. The tests run those of each release and of today."""

from __future__ import annotations

import json
from pathlib import Path

# For each language, the code of each page.
Examples = dict[str, dict[str, str]]


def in_manual(checkout: Path) -> Examples:
    """The tutorials are left out: each starts its own Spark, and has a test that follows it."""
    pages = {checkout / "README.md", *checkout.glob("docs/*.md")}
    pages -= set(checkout.glob("docs/*tutorial.md"))
    return {
        language: {it.name: code for it in sorted(pages) if (code := _code(it, language)).strip()}
        for language in ("java", "python")
    }


def record(checkout: Path, release: Path) -> None:
    lines = {
        language: {page: significant_lines(code) for page, code in pages.items()}
        for language, pages in in_manual(checkout).items()
    }
    (release / "examples.json").write_text(json.dumps(lines, indent=1) + "\n", "utf-8")


def of_release(release: Path) -> Examples:
    lines = json.loads((release / "examples.json").read_text("utf-8"))
    return {
        language: {page: "\n".join(code) for page, code in pages.items()}
        for language, pages in lines.items()
    }


def significant_lines(code: str) -> list[str]:
    return [line for line in code.splitlines() if line.strip()]


def _code(page: Path, language: str) -> str:
    """Blanks out all else, so that the line numbers of errors are those of the page."""
    lines = []
    inside = False
    for line in page.read_text(encoding="utf-8").splitlines():
        fence = line.startswith("```")
        lines.append(line if inside and not fence else "")
        if fence:
            inside = line.strip() == f"```{language}"
    return "\n".join(lines)
