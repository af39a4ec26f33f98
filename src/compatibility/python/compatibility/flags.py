"""The commands and their flags, as the command line's parser knows them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pyspark.sql import SparkSession

from compatibility.facts import REQUIRES

# "Default: 0.05." or "Default: gaussian, subspace.", but no sentence.
_STATED_DEFAULT = re.compile(r"Default: ([\w.-]+(?:, [\w-]+)*)\.$")


def observe(spark: SparkSession) -> Iterator[str]:
    jvm: Any = spark._jvm
    main = jvm.java.lang.Class.forName("lowdim.cli.Main")
    # The annotation tells where the build has put picocli.
    kinds = [it.annotationType().getName() for it in main.getAnnotations()]
    (parser,) = (it.removesuffix("$Command") for it in kinds if it.endswith("$Command"))
    yield from _command("lowdim", getattr(jvm, parser)(main))


def _command(name: str, parser: Any) -> Iterator[str]:
    yield name
    for option in parser.getCommandSpec().options():
        traits = list(_traits(option))
        for flag in option.names():
            yield f"{name} {flag}"
            yield from (f"{name} {flag} {it}" for it in traits)
        if option.required():
            yield f"{name}{REQUIRES}{option.longestName()}"
    commands = parser.getSubcommands()
    for word in commands:
        yield from _command(f"{name} {word}", commands[word])


def _traits(option: Any) -> Iterator[str]:
    is_switch = option.arity().min() == 0
    yield "stands alone" if is_switch else "takes a value"
    if option.negatable():
        yield "has a --no- form"
    if option.isMultiValue():
        yield "may repeat"
    if option.splitRegex():
        yield "takes a list"
    if "|" in option.paramLabel():
        yield from (f"takes {it}" for it in option.paramLabel().split("|"))
    if (candidates := option.completionCandidates()) is not None:
        yield from (f"takes {it}" for it in candidates.iterator())
    # A default may be in the field, or be applied later and only stated in the help. Where the
    # field has one it wins, since it is what runs.
    initial = None if option.required() else option.initialValue()
    stated = _STATED_DEFAULT.search(" ".join(option.description()))
    if is_switch and option.negatable():
        yield f"has the default {initial}"
    elif is_switch:
        yield f"has the default {bool(initial)}"
    elif isinstance(initial, (str, int, float)):
        yield f"has the default {initial}"
    elif stated:
        yield f"has the default {stated[1]}"
