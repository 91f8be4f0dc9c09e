import re
import subprocess
import sys

from support import ROOT


def test_the_examples_run(installed, tmp_path):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert examples
    script = [sys.executable, "-c", "\n".join(examples)]
    assert "id001" in subprocess.check_output(script, cwd=tmp_path, env=installed.beside_test_tools(), text=True)
    assert list(tmp_path.iterdir()) == []
