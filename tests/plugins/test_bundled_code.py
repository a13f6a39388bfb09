"""The key of a bundled plugin follows its code, and not the names of its files."""

import json
import os
import shutil
import subprocess
import sys

from study_helpers import ROOT

import moarray
from moarray.plugins.fingerprint import Fingerprint

PACKAGES = {
    "moarray": "moarray",
    "problems": "moarray_problems",
    "algorithms": "moarray_algorithms",
}
PRINT_KEYS = """
import json, moarray
from moarray.plugins.fingerprint import Fingerprint
from {module} import ZDT1
found = map(Fingerprint, (ZDT1(), moarray.get_algorithm("nsga2")))
print(json.dumps([moarray.__file__, *([each.settings, each.code] for each in found)]))
"""


def test_moving_code_keeps_the_keys_and_changing_the_instance_formula_does_not(tmp_path):
    zdt1, nsga2 = moarray.get_problem("zdt1"), moarray.get_algorithm("nsga2")
    original = [[each.settings, each.code] for each in map(Fingerprint, (zdt1, nsga2))]
    for folder, package in PACKAGES.items():
        shutil.copytree(ROOT / folder, tmp_path / package)
    sources = list(tmp_path.rglob("*.py"))
    formula = next(path for path in sources if b"def optimum_fractions(" in path.read_bytes())
    for path in sources:
        text = path.read_bytes()
        if f".{formula.stem} import".encode() in text:
            path.write_bytes(text.replace(f".{formula.stem} import".encode(), b".renamed import"))
    formula = formula.rename(formula.with_name("renamed.py"))
    module = type(zdt1).__module__
    suite = tmp_path / f"{module.replace('.', '/')}.py"
    shutil.copy(suite, suite.with_name("other_name.py"))

    def keys():
        code = PRINT_KEYS.format(module=f"{module.rpartition('.')[0]}.other_name")
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        command = [sys.executable, "-B", "-c", code]
        file, *found = json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))
        assert file.startswith(str(tmp_path))
        return found

    formula.write_bytes(formula.read_bytes() + b"\n# A comment\ndef unused(): return 1\n")
    assert keys() == original
    formula.write_bytes(formula.read_bytes().replace(b"0.15 + 0.4", b"0.16 + 0.4"))
    (settings, code), algorithm = keys()
    assert (settings, algorithm) == (original[0][0], original[1])
    assert code != original[0][1]
