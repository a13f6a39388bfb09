"""Titled blocks that share a problem are still compared apart."""

import pytest
from results_folders import shifted, write_folder
from scipy import stats

import moarray
from moarray.analysis.comparison import Comparison
from moarray.planning.study_plan import plan_study
from moarray.report.methods_paragraph import methods
from moarray.report.tables.comparisons import indicator_table
from moarray.report.tables.paper_table import paper_tables
from moarray.report.tables.ranking import answers

FIRST, SECOND = ["nsga2", "mode"], ["spea2", "ibea", "moead"]


def block(title, algorithms, problems=("zdt1", "zdt2"), **keys):
    return {"title": title, "problems": list(problems), "algorithms": algorithms, **keys}


def planned_results(folder, *blocks, add=()):
    """The study's own plan, with four given runs for each cell; later algorithms are worse."""
    manifest = plan_study({"runs": 4, "evaluations": 200, "blocks": list(blocks)}, {}, add).manifest
    runs = {
        (cell.problem, cell.algorithm): shifted(1 + manifest.algorithms.index(cell.algorithm), 4)
        for cell in manifest.cells
    }
    written = write_folder(folder, manifest.problems, runs, indicators=["igd"])
    folders = {pair: {"folder": cell.folder} for pair, cell in written.cells.items()}
    written.manifest.cells = [
        c.model_copy(update=folders[c.problem, c.algorithm]) for c in manifest.cells
    ]
    written.store.write_manifest(written.manifest)
    return moarray.load_results(folder)


def test_holms_correction_counts_only_the_algorithms_of_the_track(here):
    results = planned_results(here, block("A", FIRST), block("B", SECOND))
    rows = results.table("igd", numbers=True).query("problem == 'zdt1'").set_index("algorithm")
    p = stats.mannwhitneyu([1, 2, 3, 4], [5, 6, 7, 8], method="exact").pvalue
    tested = rows.dropna(subset="p")
    assert tested["p_holm"].to_dict() == pytest.approx({"mode": p, "ibea": 2 * p, "moead": 2 * p})
    assert tested["baseline"].tolist() == ["nsga2", "spea2", "spea2"]
    assert rows["verdict"]["mode"] == "worse"
    assert rows["track"].tolist() == ["A", "A", "B", "B", "B"]
    assert rows.query("best").index.tolist() == ["nsga2", "spea2"]


def test_each_track_has_its_own_ranks_tables_and_ecdf(here):
    results = planned_results(here, block("A", FIRST), block("B", SECOND, ["zdt2", "zdt3"]))
    comparison = Comparison(results)
    assert [(r.track, r.algorithms, r.problems) for r in comparison.rankings] == [
        ("A", FIRST, ["zdt1", "zdt2"]),
        ("B", SECOND, ["zdt2", "zdt3"]),
    ]
    headers = [table.header[3:] for table in paper_tables(comparison, "igd")]
    assert headers == [["mode", "nsga2"], ["ibea", "moead", "spea2"]]
    assert [[row[0] for row in each.table.rows] for each in answers(comparison)] == [FIRST, SECOND]
    labels = ["zdt1", "zdt2 (A)", "zdt2 (B)", "zdt3"]
    assert [name.rstrip(" ‡") for name in indicator_table(comparison, "igd").header[1:]] == labels
    assert results.table("igd").index.tolist() == labels
    legend = results.plot("ecdf", "B").legends[0]
    assert [entry.get_text() for entry in legend.texts] == SECOND
    assert (
        "tracks A (nsga2 and mode) and B (spea2, ibea and moead)" in methods(comparison).paragraph
    )


def test_the_terminal_has_a_table_for_each_track_of_a_problem(here, capsys):
    from moarray.cli.report_commands import print_results

    print_results(planned_results(here, block("A", FIRST, ["zdt1"]), block("B", SECOND, ["zdt1"])))
    first, second = capsys.readouterr().out.partition("Mean ±")[0].split("zdt1 (B)")
    assert first.startswith("zdt1 (A)")
    assert [name for name in FIRST + SECOND if name in first] == FIRST
    assert [name for name in FIRST + SECOND if name in second] == SECOND


def test_a_shared_and_an_added_algorithm_run_once_and_are_in_both_tracks(here):
    blocks = block("A", FIRST), block("B", ["nsga2", "ibea"])
    results = planned_results(here, *blocks, add=["spea2"])
    assert len(results.manifest.cells) == 2 * 4
    ranked = [set(ranking.algorithms) for ranking in Comparison(results).rankings]
    assert ranked == [{"nsga2", "mode", "spea2"}, {"nsga2", "ibea", "spea2"}]


def test_a_block_without_a_title_does_not_absorb_a_track(here):
    results = planned_results(here, block(None, FIRST), block("B", SECOND))
    ranked = [(ranking.track, ranking.algorithms) for ranking in Comparison(results).rankings]
    assert ranked == [(None, FIRST), ("B", SECOND)]


@pytest.mark.parametrize("second", [block("A", ["nsga2"]), block("B", ["nsga2"], evaluations=300)])
def test_a_pair_is_refused_twice_in_one_track_or_with_other_settings(here, second):
    with pytest.raises(moarray.InputError, match="runs twice"):
        planned_results(here, block("A", FIRST), second)


def test_merging_keeps_a_shared_algorithm_in_the_tracks_of_both_folders(here):
    planned_results(here / "a", block("A", FIRST))
    planned_results(here / "b", block("B", ["nsga2", "ibea"]))
    merged = moarray.merge_results([here / "a", here / "b"], here / "out", report=False, quiet=True)
    ranked = [(ranking.track, ranking.algorithms) for ranking in Comparison(merged).rankings]
    assert ranked == [("A", FIRST), ("B", ["nsga2", "ibea"])]
