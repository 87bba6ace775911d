import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data_dir():
    """The annotated databases. Tests that need them skip without them, except in CI."""
    folder = os.environ.get("ECG_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    reason = "needs the databases: set ECG_DATA to the folder that `ecgcore download` fills"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
