"""Write a results folder's CSV, tables, figures and page."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..analysis.results import Results
from ..base.errors import InputError
from ..base.writing import file_stems, write_atomically
from ..problem import Problem
from .tables.markup import Table, latex_document, to_csv, to_latex, to_markdown

if TYPE_CHECKING:
    from ..analysis.comparison import Comparison
    from .figures.style import Picture

_INDEX = ".report-files"


def write_results_csv(results: Results) -> None:
    frame = results.frame().astype(object)
    rows = frame.where(frame.notna(), None).itertuples(index=False)
    write_atomically(results.folder / "results.csv", to_csv(frame.columns, rows))


def write_report(results: Results, problems: Mapping[str, Problem] | None = None) -> Path:
    """Write everything, and return the page's path. `problems` can draw their own designs."""
    from ..analysis.comparison import Comparison
    from ..analysis.notes import notes
    from .figures import scores
    from .figures.style import house_style, save
    from .page import Section, render_page
    from .tables import comparisons

    write_results_csv(results)
    comparison, folder = Comparison(results), results.folder
    remarks, stems = notes(comparison), file_stems(comparison.indicators)
    by_indicator = {name: comparisons.indicator_table(comparison, name) for name in stems}
    ranks = {r.indicator: comparisons.ranking_table(comparison, r) for r in comparison.rankings}
    sections = []
    with house_style():
        for label, stem in file_stems(results.problems).items():
            pictures = list(_pictures(results, label, stem, (problems or {}).get(label), remarks))
            sections.append(
                Section(label, [comparisons.problem_table(comparison, label)], pictures)
            )
        diagrams = []
        for ranking in comparison.rankings:
            figure, caption = scores.critical_difference(results, ranking)
            stem = f"ranks_{stems[ranking.indicator]}"
            diagrams.append(save(figure, folder / "figures", stem, caption))
    if len(results.problems) > 1:
        sections.append(Section("By indicator", list(by_indicator.values())))
    if ranks:
        sections.append(Section("Across problems", list(ranks.values()), diagrams))

    files = _table_files(comparison, stems, by_indicator, ranks)
    for name, content in files.items():
        write_atomically(folder / "tables" / name, content)
    drawn = [
        f"figures/{p.stem}.{end}" for s in sections for p in s.pictures for end in ("pdf", "png")
    ]
    _remove_outdated(folder, [*(f"tables/{name}" for name in files), *drawn])
    page = folder / "report.html"
    write_atomically(page, render_page(results, results.manifest.title, remarks, sections))
    return page


def _table_files(
    comparison: "Comparison",
    stems: dict[str, str],
    by_indicator: dict[str, Table],
    ranks: dict[str, Table],
) -> dict[str, str]:
    from .tables.comparisons import statistics_rows

    files = {}
    for name, stem in stems.items():
        files[f"{stem}.md"] = to_markdown(by_indicator[name])
        files[f"{stem}.tex"] = to_latex(by_indicator[name])
        files[f"{stem}.csv"] = to_csv(*statistics_rows(comparison, name))
        if name in ranks:
            files[f"ranks_{stem}.md"] = to_markdown(ranks[name])
            files[f"ranks_{stem}.tex"] = to_latex(ranks[name])
            files[f"ranks_{stem}.csv"] = to_csv(ranks[name].header, ranks[name].rows)
    latex = [content for name, content in files.items() if name.endswith(".tex")]
    return files | {"all.tex": latex_document(latex)}


def _pictures(
    results: Results, label: str, stem: str, problem: Problem | None, remarks: list[str]
) -> Iterator["Picture"]:
    from ..analysis.summaries import chosen_design
    from .figures import design_plots as designs
    from .figures import objective_space, scores
    from .figures.style import Picture, save

    n_obj = len(results.problems[label].objectives)
    kinds = {
        "fronts": objective_space.fronts if n_obj > 1 else None,
        "boxes": scores.boxes,
        "progress": scores.progress,
        "attainment": objective_space.attainment if n_obj == 2 else None,
    }
    for kind, draw in kinds.items():
        try:
            if draw and (drawn := draw(results, label)):
                yield save(drawn[0], results.folder / "figures", f"{kind}_{stem}", drawn[1])
        except (ArithmeticError, ValueError) as error:  # Values near 1e308 defeat any axis.
            if isinstance(error, InputError):
                raise
            remarks.append(f"The {kind} of {label} cannot be drawn: {error}")

    problem = problem or designs.installed_problem(results.problems[label])
    kept = results.folder / "figures" / f"design_{stem}.png"
    if problem is None and kept.is_file():  # Only the plugin can draw it, and a report loads none.
        yield Picture(kept.stem, "The design drawn when the study last ran.", kept.read_bytes())
    elif problem and designs.draws_designs(problem) and (design := chosen_design(results, label)):
        title = f"{label}: the {'best' if n_obj == 1 else 'knee'} design"
        try:
            figure = designs.design_figure(problem, design.x, title)
            figures = designs.described(problem, design.x)
            caption = f"From {design.algorithm}, seed {design.seed}: {figures}."
        except Exception as error:  # A plugin's plot must not cost the report.
            remarks.append(f"The plot of {label} raised {type(error).__name__}: {error}")
        else:
            yield save(figure, results.folder / "figures", f"design_{stem}", caption)


def _remove_outdated(folder: Path, written: list[str]) -> None:
    """Only what an earlier report wrote: a table left over would pass for a current one."""
    with suppress(OSError, UnicodeError):
        for name in set((folder / _INDEX).read_text("utf-8").split()) - set(written):
            if re.fullmatch(r"(tables|figures)/[\w-]+\.\w+", name):
                (folder / name).unlink(missing_ok=True)
    write_atomically(folder / _INDEX, "\n".join(written))
