"""The charts of the manual: the whole jobs, and recall for the bytes."""

from __future__ import annotations

from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

from bench.table import Line, Recall

WHOLE_JOB = "Whole job by "
_OURS, _PEERS = "#1f5fbf", "#8a8f98"


def draw(lines: list[Line], recalls: list[Recall], folder: Path) -> None:
    """Each chart whose case has run."""
    if jobs := [it for it in lines if it.case.startswith(WHOLE_JOB)]:
        _jobs(jobs).savefig(folder / "jobs.png", dpi=110)
    if recalls:
        _recalls(recalls).savefig(folder / "recall.png", dpi=110)


def _jobs(lines: list[Line]) -> Figure:
    bars = {f"lowdim: {it.case.removeprefix(WHOLE_JOB)}": (it.seconds, _OURS) for it in lines}
    bars |= {it.peer: (it.peer_seconds, _PEERS) for it in lines}
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for name, (seconds, colour) in sorted(bars.items(), key=lambda it: -median(it[1][0])):
        middle = median(seconds)
        spread = [[middle - min(seconds)], [max(seconds) - middle]]
        bar = axes.barh(name.replace("`", ""), middle, xerr=spread, color=colour)
        axes.bar_label(bar, fmt="%.1f s", padding=4)
    axes.set_xlabel("Seconds in a warm session: the median, and the range of the rounds")
    axes.margins(x=0.1)
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def _recalls(recalls: list[Recall]) -> Figure:
    names = list(dict.fromkeys(it.data for it in recalls))
    figure = Figure(figsize=(2.75 * len(names), 3.6), layout="constrained")
    for axes, data in zip(figure.subplots(1, len(names), squeeze=False)[0], names):
        for method in dict.fromkeys(it.method for it in recalls):
            points = [
                (it.size, it.recall) for it in recalls if (it.data, it.method) == (data, method)
            ]
            style = "o-" if method.startswith("lowdim") else ".--"
            axes.plot(*zip(*points), style, label=method.replace("`", ""))
        axes.set(title=data, xlabel="Bytes a row", ylabel="Recall@10", ylim=(None, 1))
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
