"""The tutorial, followed to the letter."""

import re
import subprocess
import sys
from pathlib import Path

PAGE = (Path(__file__).parents[1] / "docs/tutorial.md").read_text()


def run_pytest(folder):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", "-p", "no:xdist"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


def test_from_an_empty_folder_to_regression_tests(tmp_path, run_cas):
    script, test = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "predation.py").write_text(script)
    (tmp_path / "test_predation.py").write_text(test)
    shown = re.search(r"\$ cas verify predation.py\n(.*?)```", PAGE, re.DOTALL).group(1)
    assert run_cas(tmp_path, "verify", "predation.py", "--no-pdf").stdout.startswith(shown)

    output = run_pytest(tmp_path)
    assert "1 failed, 2 passed" in output
    assert "test_claim[coexistence.trace]" in output
    assert "witness: " in output

    (tmp_path / "predation.py").write_text(script.replace("k+1-2h", "k-1-2h"))
    (tmp_path / "test_stored.py").write_text(test.replace('.py")', '.py", reports="reports")'))
    output = run_pytest(tmp_path)
    assert "1 failed, 6 passed" in output
    assert "coexistence.trace: verdict was refuted, is now confirmed" in output
