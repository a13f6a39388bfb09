"""Results folders written from given fronts, with no optimizer and no worker."""

import numpy as np

from moarray.plugins.fingerprint import short_hash
from moarray.records.manifest import CellRecord, Manifest, ProblemRecord
from moarray.records.report_settings import ReportSettings
from moarray.records.stored_run import encode_run
from moarray.search_loop import SearchResult
from moarray.store.results_folder import Store
from moarray.workflows.study_results import load_results

LINE = np.column_stack([np.linspace(0, 1, 11), np.linspace(1, 0, 11)])


def problem(label="line", front=LINE, n_obj=None, **keys):
    names = [f"f{k + 1}" for k in range(len(front[0]) if n_obj is None else n_obj)]
    listed = None if front is None else np.asarray(front, float).tolist()
    return ProblemRecord(**{"label": label, "objectives": names, "front": listed, **keys})


def result(F, **keys):
    F = np.array(F, float, ndmin=2)
    usual = {"feasible": True, "evaluations": 100, "seconds": 1.0, "trace": [(50, F + 1), (100, F)]}
    return SearchResult(X=F, F=F, G=F[:, :0], **usual | keys)


def shifted(distance, runs=6, front=LINE):
    """Runs that lie a little more than `distance` behind the front."""
    return [front + distance + 0.001 * k for k in range(runs)]


def write_folder(folder, problems, runs, cells=None, **settings):
    """`runs` has, by (problem, algorithm): fronts, Results, dicts of values, None if failed."""
    store, records = Store(folder), []
    for (label, algorithm), found in runs.items():
        keys = {"source": "given", "evaluations": 100, **(cells or {}).get(algorithm, {})}
        name = f"{short_hash([label, keys.pop('key', algorithm)])}-0"
        records.append(
            CellRecord(problem=label, algorithm=algorithm, runs=len(found), folder=name, **keys)
        )
        for seed, run in enumerate(found, 1):
            if run is None:
                data = encode_run({"seed": seed, "status": "failed", "error": "it raised"})
            elif isinstance(run, dict):
                data = encode_run({"seed": seed, "status": "scored", "scores": run})
            else:
                data = encode_run(
                    {"seed": seed}, run if isinstance(run, SearchResult) else result(run)
                )
            store.write_run(records[-1], seed, data)
    report = ReportSettings(**settings)
    store.write_manifest(Manifest(title="Given", report=report, problems=problems, cells=records))
    return load_results(folder)
