"""Runs a notebook with stand-ins for what Databricks gives it."""

import os
from types import SimpleNamespace

from support import ROOT


def run_notebook(name, spark, **widgets):
    """Gives the notebook's variables, and in `shown` each table or page that it displayed."""
    declared, shown = {}, []

    def text(name, defaultValue, label=None):
        declared[name] = str(widgets.pop(name, defaultValue))

    def display(table):
        shown.append(table.toPandas() if hasattr(table, "toPandas") else table)

    variables = {
        "__name__": "__main__",
        "spark": spark,
        "dbutils": SimpleNamespace(
            widgets=SimpleNamespace(text=text, get=declared.__getitem__),
            fs=SimpleNamespace(mkdirs=lambda path: os.makedirs(path, exist_ok=True)),
        ),
        "display": display,
        "displayHTML": shown.append,
    }
    path = ROOT / "notebooks" / f"{name}.py"
    source = path.read_text(encoding="utf-8")
    assert source.startswith("# Databricks notebook source\n")
    exec(compile(source, path, "exec"), variables)
    assert not widgets, f"{name} has no such widgets"
    return SimpleNamespace(**variables, shown=shown)
