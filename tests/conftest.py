import lenspec
import pytest


@pytest.fixture(scope="session", autouse=True)
def kernels():
    """Most tests are small jobs with the default engine, which uses kernels only if they have been compiled."""
    for name in "m004", "m003(-3,1)":
        lenspec.margulis(name, engine="compiled")
    lenspec.length_spectrum("m004", 3, method="orbit", engine="compiled")
