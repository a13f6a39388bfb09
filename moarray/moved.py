"""Released module paths that have moved, and the finder that keeps them importable."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old path, with the modules that hold its names now.
MOVED = {
    "moarray.arrays": "moarray.base.arrays",
    "moarray.cli.files": "moarray.cli.file_commands",
    "moarray.cli.plugins": "moarray.cli.plugin_commands",
    "moarray.cli.studies": "moarray.cli.study_commands moarray.cli.report_commands",
    "moarray.clock": "moarray.base.clock",
    "moarray.compiled": "moarray.base.compiled",
    "moarray.conformance": "moarray.testing",
    "moarray.conformance.algorithms": "moarray.testing.algorithm_trials",
    "moarray.conformance.check": "moarray.testing.check",
    "moarray.conformance.problems": "moarray.testing.problem_trials",
    "moarray.conformance.watchdog": "moarray.testing.watchdog",
    "moarray.errors": "moarray.base.errors",
    "moarray.files": "moarray.base.writing",
    "moarray.formats.numbers": "moarray.formats.parsing.numbers",
    "moarray.formats.table": "moarray.formats.parsing.delimited",
    "moarray.formats.text": "moarray.formats.parsing.text",
    "moarray.limits": "moarray.base.limits",
    "moarray.loading": "moarray.plugins.loading",
    "moarray.matching": "moarray.base.matching",
    "moarray.plugin": "moarray.parameters",
    "moarray.polyline": "moarray.base.polyline",
    "moarray.registry": "moarray.plugins.registry",
    "moarray.report.comparison": "moarray.analysis.comparison",
    "moarray.report.design_figures": (
        "moarray.report.figures.design_plots moarray.analysis.summaries"
    ),
    "moarray.report.front_figures": (
        "moarray.report.figures.objective_space moarray.report.figures.attainment_plots "
        "moarray.analysis.summaries"
    ),
    "moarray.report.notes": "moarray.analysis.notes",
    "moarray.report.reproduction": "moarray.analysis.reproduction moarray.report.verdict_page",
    "moarray.report.reproduction_report": "moarray.report.verdict_page moarray.workflows.reproduce",
    "moarray.report.score_figures": "moarray.report.figures.scores moarray.analysis.summaries",
    "moarray.report.statistics": "moarray.analysis.statistics",
    "moarray.report.style": "moarray.report.figures.style",
    "moarray.report.table": "moarray.report.tables.markup",
    "moarray.report.verdicts": "moarray.analysis.verdicts",
    "moarray.run": "moarray.search moarray.workflows.single_run",
    "moarray.single_objective": "moarray.problem",
    "moarray.study": "",
    "moarray.study.cluster": "moarray.execution.cluster",
    "moarray.study.entries": "moarray.planning.entries",
    "moarray.study.external": "moarray.planning.external moarray.store.imported",
    "moarray.study.fingerprint": "moarray.plugins.fingerprint",
    "moarray.study.job": "moarray.records.job",
    "moarray.study.manifest": "moarray.records.manifest",
    "moarray.study.measures": "moarray.indicators.named",
    "moarray.study.parcel": "moarray.plugins.parcel",
    "moarray.study.plan": "moarray.planning.cells",
    "moarray.study.pool": "moarray.execution.pool",
    "moarray.study.published": "moarray.records.published",
    "moarray.study.results": "moarray.workflows.results_view moarray.analysis.results",
    "moarray.study.run_file": "moarray.records.stored_run",
    "moarray.study.runner": "moarray.workflows.study moarray.workflows.resume",
    "moarray.study.schema": "moarray.planning.study_file moarray.records.keys",
    "moarray.study.scoring": "moarray.workflows.score",
    "moarray.study.sources": "moarray.plugins.sources",
    "moarray.study.store": "moarray.store.folder",
    "moarray.study.worker": "moarray.execution.worker moarray.execution.session",
    "moarray_algorithms.ga": "moarray_algorithms.single_objective.ga",
    "moarray_algorithms.genetic": "moarray_algorithms.settings",
    "moarray_algorithms.insga2": "moarray_algorithms.dominance.insga2",
    "moarray_algorithms.mode": "moarray_algorithms.dominance.mode",
    "moarray_algorithms.moead": "moarray_algorithms.decomposition.moead",
    "moarray_algorithms.nsga2": "moarray_algorithms.dominance.nsga2",
    "moarray_algorithms.operators.move_pool": "moarray_algorithms.adaptive.move_pool",
    "moarray_algorithms.operators.ranking": "moarray_algorithms.operators.fronts.ranking",
    "moarray_algorithms.operators.sorting": "moarray_algorithms.operators.fronts.sorting",
    "moarray_algorithms.operators.uniform_front": (
        "moarray_algorithms.operators.fronts.uniform_front"
    ),
    "moarray_algorithms.operators.success_history": "moarray_algorithms.adaptive.success_history",
    "moarray_algorithms.operators.tchebycheff": "moarray_algorithms.decomposition.tchebycheff",
    "moarray_algorithms.pso": "moarray_algorithms.single_objective.pso",
    "moarray_algorithms.uniform_de": "moarray_algorithms.adaptive.uniform_de",
    "moarray_problems.antenna.array_factor": "moarray_problems.antenna.linear.array_factor",
    "moarray_problems.antenna.bayliss": "moarray_problems.antenna.difference.bayliss",
    "moarray_problems.antenna.cone_program": "moarray_problems.antenna.polarized.cone_program",
    "moarray_problems.antenna.difference_factor": (
        "moarray_problems.antenna.difference.difference_factor"
    ),
    "moarray_problems.antenna.difference_pattern": (
        "moarray_problems.antenna.difference.difference_pattern"
    ),
    "moarray_problems.antenna.element_patterns": (
        "moarray_problems.antenna.grating.element_patterns"
    ),
    "moarray_problems.antenna.grating_lobe": "moarray_problems.antenna.grating.grating_lobe",
    "moarray_problems.antenna.linear_position": "moarray_problems.antenna.linear.linear_position",
    "moarray_problems.antenna.planar_factor": "moarray_problems.antenna.polarized.planar_factor",
    "moarray_problems.antenna.plots": (
        "moarray_problems.antenna.pattern_plots moarray_problems.antenna.polarized.planar_plot"
    ),
    "moarray_problems.antenna.polarization": "moarray_problems.antenna.polarized.polarization",
    "moarray_problems.antenna.polarized_array": (
        "moarray_problems.antenna.polarized.polarized_array"
    ),
    "moarray_problems.antenna.polarized_thinning": (
        "moarray_problems.antenna.polarized.polarized_thinning"
    ),
    "moarray_problems.pymoo_suites": "moarray_problems.bridges.pymoo_problems",
    "moarray_problems.zdt": "moarray_problems.suites.zdt",
}


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=_is_package(name))  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        homes = [import_module(home) for home in MOVED[name].split()]
        if len(homes) == 1 and not _is_package(name):
            sys.modules[name] = homes[0]  # The same object, so that patching it still works.
            return
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


def _is_package(name: str) -> bool:
    return any(other.startswith(f"{name}.") for other in MOVED)


sys.meta_path.insert(0, _Finder())
