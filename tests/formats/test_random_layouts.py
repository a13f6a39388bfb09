"""Known runs, written in random layouts, come back or are refused."""

import numpy as np
import pandas as pd

from moarray import InputError
from moarray.formats import Columns, Expected, FrontReader

SPELLINGS = {
    "objective": ["f{}", "F_{}", "obj_{}", "Objective {}", "values_{}", "y{}", "f[{}]", "F{} (kg)"],
    "variable": ["x{}", "X_{}", "var{}", "params_p{}", "Variable {}"],
    "run": ["run", "Run ID", "seed", "run_id", "repetition", "ExecutionId", "trial", "Lauf"],
    "algorithm": ["algorithm", "Algo", "method", "optimizer", "solver_name", "variant"],
    "violation": ["CV", "violation", "constr_violation", "g1", "Constraint 1"],
    "clock": ["gen", "Generation", "n_eval", "NFE", "evaluations"],
    "extra": ["rank", "crowding_distance", "elapsed", "temperature", "id"],
}


def random_table(rng):
    """A table with infeasible rows, snapshots and extra columns, and the runs in it."""

    def spelled(role):
        return str(rng.choice(SPELLINGS[role]))

    n_obj, first, pattern = rng.integers(1, 5), rng.integers(2), spelled("objective")
    names = {role: spelled(role) for role in SPELLINGS if rng.random() < 0.5}
    objectives = [pattern.format(first + k) for k in range(n_obj)]
    rows, runs = [], {}
    for algorithm in ["alpha", "beta"] if "algorithm" in names else [""]:
        for run in range(rng.integers(1, 4) if "run" in names else 1):
            for time in (100, 200) if "clock" in names else (200,):
                F = rng.normal(size=(rng.integers(2, 5), n_obj)).round(4)
                points = [(f, 0) for f in F.tolist()] + [([-9] * n_obj, 1.5)] * (
                    "violation" in names
                )
                for f, violation in points:
                    values = {
                        "algorithm": algorithm,
                        "run": run,
                        "clock": time,
                        "violation": violation,
                    }
                    values |= {"extra": rng.random(), "variable": rng.random()}
                    row = {
                        name.format(1): values[role]
                        for role, name in names.items()
                        if role in values
                    }
                    rows.append(row | dict(zip(objectives, f)))
            runs.setdefault(algorithm, []).append(F.tolist())
    frame = pd.DataFrame(rows)
    return frame[rng.permutation(frame.columns)], runs, n_obj


def test_random_layouts_give_their_runs_or_a_refusal(tmp_path):
    rng, read_correctly, layouts = np.random.default_rng(16), 0, 400
    for _ in range(layouts):
        frame, runs, n_obj = random_table(rng)
        separator, style = str(rng.choice([",", ";", "\t", " ", "|"])), rng.integers(4)
        decimal = "," if separator == ";" and rng.random() < 0.5 else "."
        text = frame.to_csv(sep=separator, decimal=decimal, index=style == 0 and separator != " ")
        text = ["", "# ", "Results of March\n\n", ""][style] + text
        if style == 3 and len(frame) > 1:  # The header comes again, within a run or between two.
            header, *rows = text.splitlines(keepends=True)
            has_runs = set(frame.columns) & set(SPELLINGS["run"][:-2])
            text = header + rows[0] + header * bool(has_runs) + "".join(rows[1:])
        problem = Expected("p", [f"f{k + 1}" for k in range(n_obj)]) if rng.random() < 0.5 else None
        (path := tmp_path / str(rng.choice(["a.csv", "a.txt"]))).write_text(text)
        try:
            imported = FrontReader(Columns(), [problem] if problem else []).read(path)
        except InputError:
            continue
        found = {
            name: [run.F.tolist() for run in values] for (_, name), values in imported.runs.items()
        }
        assert found == runs, text
        read_correctly += 1
    assert read_correctly > 0.75 * layouts
