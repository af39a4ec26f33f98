"""Runs a JVM as if it were this process, and hides the warnings that no Java option turns off."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from typing import IO

_NOISE = re.compile(rb"WARNING: (Using incubator modules: |package \S+ not in java\.base).*\n")
_PR_SET_PDEATHSIG = 1
_KILLED = -9  # SIGKILL, which Windows does not define.


def run(
    command: list[str],
    environment: Mapping[str, str],
    listen: Callable[[bytes], object] = lambda _: None,
) -> int:
    """``listen`` gets a copy of the standard error."""
    with subprocess.Popen(
        command,
        env={**os.environ, **environment},
        stderr=subprocess.PIPE,
        bufsize=0,
        close_fds=False,  # The shell's <(...) arrives as an open file.
        preexec_fn=_die_with_parent(),
    ) as child:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda received, _: child.send_signal(received))
        if child.stderr is not None:
            _relay(child.stderr, listen)
    if child.returncode == _KILLED:
        print(
            "lowdim: Java was killed, which the system does when it runs out of memory. Unless"
            " someone stopped it, lower --driver-memory or give the machine more.",
            file=sys.stderr,
        )
    return child.returncode if child.returncode >= 0 else 128 - child.returncode


def _relay(errors: IO[bytes], listen: Callable[[bytes], object]) -> None:
    """Passes on whatever has arrived, so that a progress line without an end shows at once."""
    while chunk := errors.read(1 << 16):
        if chunk.rpartition(b"\n")[2].startswith(b"WARNING: "):
            chunk += errors.readline()
        listen(chunk)
        sys.stderr.buffer.write(_NOISE.sub(b"", chunk))
        sys.stderr.buffer.flush()


def _die_with_parent() -> Callable[[], object] | None:
    """SIGKILL cannot be forwarded, but Linux can end a child when its parent dies."""
    if sys.platform != "linux":
        return None
    try:
        import ctypes
    except ImportError:
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
