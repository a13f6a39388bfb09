"""Another package registers names that moarray bundles."""

import sys
import warnings

import pytest
from pymoo.problems import get_problem as pymoo_problem

import moarray
from moarray.planning.study_plan import plan_study
from moarray.plugins.registry import find_class, registered_entry_points

pytestmark = pytest.mark.filterwarnings("ignore:.*although moarray bundles")

MODULE = """
import moarray

class Search(moarray.Algorithm):
    def search(self, task):
        yield task.evaluate(task.sample(task.budget))

class Plane(moarray.Problem):
    objectives = ("a", "b")
    def bounds(self):
        return [0, 0], [1, 1]
    def compute(self, X):
        return X

def seven(F):
    return 7

def decline(foreign):
    return None
"""

ENTRY_POINTS = """
[moarray.algorithms]
nsga3 = mylab:Search
mode = mylab:Search
zdt2 = mylab:Search
[moarray.problems]
zdt1 = mylab:Plane
pymoo = mylab:Plane
linear-position = mylab:Plane
[moarray.indicators]
hv = mylab:seven
[moarray.studies]
ablation = mylab
[moarray.adapters]
pymoo-problem = mylab:decline
"""


@pytest.fixture
def install(here, monkeypatch):
    """Install a package with the given entry points, for this test only."""

    def install_package(name="mylab", entry_points=ENTRY_POINTS):
        site = here / f"site-{name}"
        (info := site / f"{name}-1.dist-info").mkdir(parents=True)
        (info / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(entry_points)
        (site / name).mkdir()
        (site / name / "__init__.py").write_text(MODULE)
        (site / name / "ablation.toml").write_text('title = "Our own ablation"')
        monkeypatch.syspath_prepend(site)
        registered_entry_points.cache_clear()

    yield install_package
    registered_entry_points.cache_clear()
    sys.modules.pop("mylab", None)


def package_of(plugin):
    return type(plugin).__module__.partition(".")[0]


@pytest.mark.parametrize(
    ("get", "name"), [(moarray.get_algorithm, "nsga3"), (moarray.get_problem, "zdt1")]
)
def test_the_other_package_wins_with_a_warning_and_the_prefix_gives_the_bundled_one(
    install, get, name
):
    bundled = type(get(name))
    assert type(get(f"moarray:{name}")) is bundled
    install()
    with pytest.warns(UserWarning, match=rf"package mylab.*write moarray:{name}"):
        assert package_of(get(name)) == "mylab"
    with warnings.catch_warnings(action="error"):
        assert type(get(f"moarray:{name}")) is bundled


def test_lists_show_the_prefix_only_where_the_name_is_taken(install):
    install()
    assert {"nsga3", "moarray:nsga3", "rvea"} <= set(moarray.algorithm_names())
    assert "moarray:rvea" not in moarray.algorithm_names()


def test_a_misspelled_name_after_the_prefix_gets_a_suggestion():
    with pytest.raises(moarray.InputError, match="Did you mean 'moarray:rvea'"):
        moarray.get_algorithm("moarray:rvae")


def test_two_other_packages_with_one_name_are_refused(install):
    install()
    install("theirlab", "[moarray.algorithms]\nnsga3 = theirlab:Search\n")
    with pytest.raises(moarray.InputError, match=r"package theirlab.*package mylab"):
        moarray.get_algorithm("nsga3")
    assert package_of(moarray.get_algorithm("moarray:nsga3")) == "moarray_algorithms"


def test_another_packages_algorithm_wins_over_a_bundled_problem_of_its_name(install):
    install()
    with pytest.warns(UserWarning, match="write moarray:zdt2"):
        assert find_class("zdt2")[0] == "algorithm"
    assert find_class("moarray:zdt2")[0] == "problem"


def test_a_replaced_bridge_and_a_replaced_adapter_stay_usable(install):
    install()
    assert moarray.get_problem("moarray:pymoo:zdt4").n_var == 10
    assert moarray.get_problem(pymoo_problem("zdt4")).n_var == 10


def test_a_replaced_study_is_the_other_packages(install, cli):
    install()
    assert "Our own ablation" in cli("show", "ablation")[1]
    assert "uniform-de" in cli("show", "moarray:ablation")[1]


def test_a_bundled_study_keeps_its_plugins_labels_and_run_keys(install):
    before = plan_study("quickstart", {}).manifest
    install()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*although moarray bundles")
        after = plan_study("quickstart", {}).manifest
    assert {"zdt1", "mode"} <= {*after.algorithms, *(problem.label for problem in after.problems)}
    assert after.cells == before.cells
    assert after.report == before.report


def test_an_added_algorithm_does_not_take_the_label_of_the_bundled_one(install):
    install()
    cells = plan_study("quickstart", {}, ["mode"]).manifest.cells
    sources = {cell.algorithm: cell.source for cell in cells}
    assert sources["mode"].startswith("moarray_algorithms.")
    assert sources["mode (mylab)"] == "mylab:Search"


def test_a_users_study_runs_both_algorithms_and_both_indicators(install):
    install()
    study = {"problems": ["moarray:zdt1"], "algorithms": ["mode", "moarray:mode"]}
    study |= {"indicators": ["hv", "moarray:hv"], "runs": 1, "evaluations": 200}
    with pytest.warns(UserWarning, match="write moarray:hv"):
        table = moarray.run_study(study, "out", debug=True, report=False, quiet=True).frame()
    assert table["algorithm"].tolist() == ["mode", "moarray:mode"]
    assert table["hv (mylab)"].tolist() == [7, 7]
    assert (table["hv"] < 1).all()


def test_a_report_draws_designs_only_with_the_problem_that_ran(install):
    from moarray.report.figures.design_plots import installed_problem

    def record():
        study = {"problems": ["linear-position"], "algorithms": ["mode"]}
        return plan_study(study, {"runs": 1, "evaluations": 200}).manifest.problems[0]

    bundled = record()
    install()
    assert package_of(installed_problem(bundled)) == "moarray_problems"
    other = record()
    assert package_of(installed_problem(other)) == "mylab"
    sys.path.pop(0)
    registered_entry_points.cache_clear()
    assert installed_problem(other) is None
