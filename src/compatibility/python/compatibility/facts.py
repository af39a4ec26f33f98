"""Facts are lines of text by topic. A later version keeps them all, and may add more."""

from __future__ import annotations

from pathlib import Path

Facts = dict[str, set[str]]

TOPICS = ("python", "stages", "flags", "outputs")

# The one kind of addition that breaks a caller is "X requires Y", where X was released without it.
REQUIRES = " requires "


def read(folder: Path) -> Facts:
    found = {it: set((folder / f"{it}.txt").read_text("utf-8").splitlines()) for it in TOPICS}
    if not all(found.values()):
        raise ValueError(f"{folder} has an empty list of facts, which would guard nothing.")
    return found


def write(facts: Facts, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for topic, lines in facts.items():
        (folder / f"{topic}.txt").write_text("".join(f"{it}\n" for it in sorted(lines)), "utf-8")


def breaks(released: Facts, now: Facts) -> list[str]:
    found = []
    for topic in TOPICS:
        for fact in sorted(released[topic] - now[topic]):
            if REQUIRES not in fact:
                found.append(f"{topic}: no longer true: {fact}")
        for fact in sorted(now[topic] - released[topic]):
            if REQUIRES in fact and fact.partition(REQUIRES)[0] in released[topic]:
                found.append(f"{topic}: new demand: {fact}")
    return found
