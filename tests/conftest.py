import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's data, which may not be committed."""
    folder = os.environ.get("GUSSCP_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs data that may not be redistributed: set GUSSCP_TEST_DATA to its folder")
    return Path(folder)
