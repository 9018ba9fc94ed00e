"""Real data that may not ship with the project. Tests that need it skip when it is absent."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("MORTFLOW_REFERENCE_DATA", ROOT.parent / "shared" / "data"))

needs_data = pytest.mark.skipif(
    not (DATA / "hmd").is_dir(),
    reason="needs publishers' files; set MORTFLOW_REFERENCE_DATA to a folder that holds them",
)
