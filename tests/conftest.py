import re
import subprocess
import sys

import pytest

from cas.report.output import compile_pdf, tex_engine


@pytest.fixture(scope="session")
def run_cas():
    """Runs the command as a user would, in a folder."""

    def run(folder, *arguments, **options):
        command = [sys.executable, "-m", "cas", *map(str, arguments)]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)

    return run


@pytest.fixture(scope="session")
def overfull():
    """Compiles a folder's report.tex, and gives the lines that stick out by more than 2 pt."""
    engine = tex_engine()
    if engine is None:
        pytest.skip("no TeX engine is installed")

    def lines(folder):
        log = compile_pdf(folder, engine)
        found = re.findall(r"(Overfull \\[hv]box \(([\d.]+)pt.*)", log)
        return [line for line, points in found if float(points) > 2]

    return lines
