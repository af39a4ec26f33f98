import os

import pytest

from support import ROOT

# For every JVM that these tests start. src/test/jvm.options gives the reason.
os.environ["JAVA_TOOL_OPTIONS"] = (
    "-XX:+UnlockDiagnosticVMOptions -XX:-DisplayVMOutput -XX:-BytecodeVerificationRemote"
    f" '-XX:CompilerDirectivesFile={ROOT / 'src/test/compiler-directives.json'}'"
)


@pytest.fixture(scope="session")
def java_options():
    """Examples and notebooks compute enough to repay the optimizing compiler and SIMD."""
    return "-XX:+UseParallelGC --add-modules=jdk.incubator.vector"
