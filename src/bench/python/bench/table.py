"""The results, as Markdown."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Line:
    """The seconds of each round for the same work."""

    case: str
    peer: str
    seconds: list[float]
    peer_seconds: list[float]
    note: str = ""


@dataclass(frozen=True)
class Recall:
    """The share of the true ten neighbours that a search on codes of about that size finds."""

    data: str
    size: int
    method: str
    recall: float


def speeds(lines: list[Line]) -> str:
    rows = []
    for line in lines:
        ours, theirs = median(line.seconds), median(line.peer_seconds)
        speed = f"**{_rounded(theirs / ours)}x**"
        rows.append([line.case, line.peer, _time(ours), _time(theirs), speed, line.note])
    return _markdown(["Case", "Peer", "lowdim", "Peer's time", "Speed", "Note"], rows)


def recalls(found: list[Recall]) -> str:
    rows: dict[str, list[str]] = {}
    for it in found:
        rows.setdefault(f"{it.data}, {it.size}", []).append(f"{it.recall:.3f}")
    head = ["Data, bytes a row", *dict.fromkeys(it.method for it in found)]
    return _markdown(head, [[name, *cells] for name, cells in rows.items()])


def _markdown(head: list[str], rows: list[list[str]]) -> str:
    table = [head, ["---"] * len(head), *rows] if rows else []
    return "".join(f"| {' | '.join(row)} |\n" for row in table)


def _time(seconds: float) -> str:
    return f"{_rounded(seconds * 1000)} ms" if seconds < 1 else f"{_rounded(seconds)} s"


def _rounded(value: float) -> str:
    """Three digits, with no exponent."""
    return f"{float(f'{value:.2g}' if value < 1 else f'{value:.3g}'):,g}"
