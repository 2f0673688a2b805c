import os
from types import SimpleNamespace

import pytest
from hypothesis import settings

from gisalloc._cli.main import main

os.environ["GISALLOC_CENSUS_URL"] = "http://127.0.0.1:0/"  # no test may reach the Census
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; return its exit ``code``, ``out`` and ``err``."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def example_run(tmp_path_factory):
    """The example, run once. Tests must not change its folder."""
    import gisalloc

    return gisalloc.run_project(gisalloc.write_example(tmp_path_factory.mktemp("example")))
