"""Guards what each release promised. See docs/compatibility.md."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[4]
RELEASES = ROOT / "src/compatibility/releases"
