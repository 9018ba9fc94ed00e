"""Where the workflow, notebooks and built-in data are: inside a wheel, or in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = str(ROOT / "Snakefile")
"""The workflow, for a `module` statement."""
DEFAULT_CONFIG = ROOT / "config.yaml"
PUBLISHED = ROOT / "data" / "published"
MANUAL = ROOT / "docs"
