import csv
import html
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from study_helpers import run, write_study

import moarray
from moarray.analysis.caveats import notes
from moarray.analysis.comparison import Comparison
from moarray.base.file_writing import file_stems
from moarray.report.tables.comparisons import indicator_table
from moarray.report.tables.table_formats import Table, to_markdown

SPECIAL = ["=1+1", "../../up", "<script>a</script>", r"$\bad{ & 50%_#^~", "[b]|α é 漢\n*x*"]


def small(use, label, **keys):
    return {"use": use, "label": label, "pop_size": 12, **keys}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    algorithms = [small("nsga2", SPECIAL[0]), small("mode", SPECIAL[1], evaluations=24)]
    algorithms += [small("nsga2-sc", SPECIAL[3], scope={"f2": [0, 2]}), small("moead", SPECIAL[4])]
    problems = [{"use": "zdt1", "n_var": 5, "label": SPECIAL[2]}, "pymoo:dtlz2"]
    out = tmp_path_factory.mktemp("report") / "out"
    keys = {"problems": problems, "algorithms": algorithms, "indicators": ["expectation", "hv"]}
    return run(keys, out, runs=6, evaluations=600, report=True)


def test_the_numbers_in_the_tables_are_those_of_results_csv(results):
    frame = pd.read_csv(results.folder / "results.csv").query("problem == @SPECIAL[2]")
    samples = [group["hv"] for _, group in frame.groupby("algorithm", sort=False)]
    table = pd.read_csv(results.folder / "tables/hv.csv").iloc[:4]
    assert table["mean"].tolist() == pytest.approx([sample.mean() for sample in samples])
    assert table["sd"].tolist() == pytest.approx([sample.std() for sample in samples])
    exact = stats.PermutationMethod()
    p = [stats.mannwhitneyu(sample, samples[0], method=exact).pvalue for sample in samples[1:]]
    assert table["p"][1:].tolist() == pytest.approx(p)
    assert table["p_holm"].min() == pytest.approx(3 * min(p))
    assert table["verdict"][1] == "worse"
    assert table["best"].tolist() == (table["mean"] == table["mean"].max()).tolist()


def test_evenness_is_shown_beside_convergence_and_caveats_are_stated(results):
    comparison = Comparison(results)
    table = indicator_table(comparison, "expectation")
    assert [heading.rpartition(": ")[2] for heading in table.header[1:]] == ["expectation", "hv"]
    assert [row[0].endswith("†") for row in table.rows] == [False, False, True, False]
    assert any("unequal budgets" in note for note in notes(comparison))


def test_labels_are_escaped_and_cannot_choose_a_path(results):
    page = (results.folder / "report.html").read_text("utf-8")
    page = page.partition("<main>")[2].partition("</main>")[0]
    assert "<script" not in page
    assert html.escape(SPECIAL[2]) in page
    assert 'src="http' not in page
    with (results.folder / "results.csv").open(newline="", encoding="utf-8") as file:
        assert {row["algorithm"] for row in csv.DictReader(file)} == {
            "'=1+1",
            SPECIAL[1],
            *SPECIAL[3:],
        }
    assert [path.name for path in results.folder.parent.iterdir()] == ["out"]
    kinds = {path.stem.partition("_")[0] for path in results.folder.glob("figures/*.pdf")}
    assert kinds == {"fronts", "boxes", "progress", "attainment", "difference", "ecdf", "ranks"}
    assert to_markdown(Table("t", ["a|<b>"], [])).splitlines()[2] == r"| a\|&lt;b&gt; |"
    assert list(file_stems(["A b", "a/B", "..", "CON"]).values()) == [
        "a-b",
        "a-b-2",
        "item",
        "itemcon",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(results, tmp_path):
    command = [
        "pdflatex",
        "-halt-on-error",
        "-interaction=nonstopmode",
        results.folder / "tables/all.tex",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_infeasible_runs_score_worst_and_a_pooled_front_is_stated(here):
    def needle(x):
        return [x[0], 1 - x[0]], [x[1] - 0.01]

    problem = moarray.from_function(needle, [0, 0], [1, 1], objectives=2, constraints=1)
    algorithms = [small("nsga2", "long"), small("nsga2", "short", evaluations=12)]
    results = run(problems=[problem], algorithms=algorithms, runs=3, evaluations=600)
    failed = results.to_frame().query("not feasible")
    assert len(failed) > 0
    assert (failed["hv"] == 0).all()
    assert np.isinf(failed["igd+"]).all()
    remarks = " ".join(notes(Comparison(results)))
    for words in ("pooled from this study", "no feasible point", "Too few runs"):
        assert words in remarks


def test_reproduce_judges_a_users_own_values_and_adds_an_optimizer(here, cli):
    published = """
[[published]]
source = "Own"
measure = "igd+"
runs = 30
algorithms = ["nsga2", "mode"]
values.zdt1 = [50.0, 1e-9]

[[published]]
source = "Own"
measure = "f2"
statistic = "best"
where = { f1 = 0.5 }
not_comparable = "another model"
algorithms = ["nsga2"]
values.zdt1 = [1.0]
"""
    write_study(here, '"nsga2", "mode"', runs=30, extra=published)
    code, printed = cli(
        "reproduce", "study.toml", "--runs", 4, "--add", "plugins.py:Sampler", "--no-report"
    )
    verdicts = pd.read_csv("results/study/reproduction/verdicts.csv")
    results = moarray.load_results("results/study")
    assert code == 0
    assert "Only 4 runs" in printed
    assert "0 agrees, 1 better, 1 worse, 1 not comparable" in printed
    assert verdicts["algorithm"].tolist() == ["nsga2", "mode", "Sampler", "nsga2", "Sampler"]
    assert verdicts["ours"][0] == pytest.approx(results.to_frame()["igd+"][:4].mean())
    points = np.vstack(list(results.fronts("zdt1", "nsga2")))
    assert verdicts["ours"][3] == pytest.approx(points[points[:, 0] <= 0.5, 1].min())
