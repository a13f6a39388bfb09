"""The closing sentences of `moarray reproduce`, which are built from the verdicts alone."""

from collections import Counter
from typing import NamedTuple

from ..analysis.reproduction import Compared
from ..analysis.reproduction_verdicts import VERDICTS
from ..analysis.results import StoredResults
from .tables.published_layout import quantity

_LONGEST_LIST = 80  # In characters. Beyond it, an algorithm's values are counted and not named.


class _Value(NamedTuple):
    subject: str  # An algorithm, or what a `computed` table measures.
    quantity: str
    problem: str  # Empty for a `computed` table.
    verdict: str


def count_verdicts(compared: Compared) -> Counter[str]:
    """Count the verdicts, without those of added algorithms and of tables that do not count."""
    lines = (line for table, lines in compared if table.counted for line in lines)
    return Counter(line.verdict for line in lines if not line.added)


def closing_sentences(compared: Compared, results: StoredResults) -> list[str]:
    """Say what agrees, what differs, what is not comparable, and what other readings give."""
    counted = [(table, lines) for table, lines in compared if table.counted]
    reading = next((table.reading for table, _ in counted if table.reading), None)
    values = _values(counted, results)
    sentences = []
    if values:
        named = {verdict: _name(values, verdict) for verdict in VERDICTS}
        counts = count_verdicts(compared)
        start = f'With the reading "{reading}", ours agree' if reading else "Ours agree"
        total = f"{counts['agrees']} of {len(values)} published value{'s' * (len(values) != 1)}"
        sentences = [
            f"{start} with {total}{named['agrees']}.",
            f"Ours are better than {counts['better'] or 'none'}{named['better']}, "
            f"and worse than {counts['worse'] or 'none'}{named['worse']}.",
            f"The runs give no verdict on {counts['not comparable']}{named['not comparable']}."
            if counts["not comparable"]
            else "Every value has a verdict.",
        ]
    others = []
    for other in dict.fromkeys(t.reading for t, _ in compared if t.reading not in (None, reading)):
        values = _values([pair for pair in compared if pair[0].reading == other], results)
        counts = Counter(value.verdict for value in values)
        parts = [f"{counts[v]} {_verb(v, counts[v])}{_name(values, v)}" for v in VERDICTS]
        if found := [part for part, verdict in zip(parts, VERDICTS) if counts[verdict]]:
            others.append(f'with "{other}", {_join(found)}')
    return sentences + [f"Other readings are not counted: {'; '.join(others)}."] * bool(others)


def _values(compared: Compared, results: StoredResults) -> list[_Value]:
    return [
        _Value(quantity(table, results), f"{line.row} {line.algorithm}".strip(), "", line.verdict)
        if table.computed
        else _Value(line.algorithm, quantity(table, results), line.row, line.verdict)
        for table, lines in compared
        for line in lines
        if not line.added
    ]


def _name(values: list[_Value], verdict: str) -> str:
    """Name the values that have this verdict, in brackets. The text is empty if there are none."""
    several_problems = len({value.problem for value in values} - {""}) > 1
    parts = []
    for subject in dict.fromkeys(value.subject for value in values if value.verdict == verdict):
        own = [value for value in values if value.subject == subject]
        found = [value for value in own if value.verdict == verdict]
        names = []
        for name in dict.fromkeys(value.quantity for value in found):
            on = [value.problem for value in found if value.quantity == name and value.problem]
            names.append(f"{name} on {_join(on)}" if on and several_problems else name)
        listed = ", ".join(names)
        if len(found) == len(own) > 1:
            listed = f"all {len(own)}"
        elif len(listed) > _LONGEST_LIST:
            listed = f"{len(found)} of {len(own)}"
        parts.append(f"{subject}: {listed}")
    return f" ({'; '.join(parts)})" if parts else ""


def _verb(verdict: str, count: int) -> str:
    if verdict == "agrees":
        return "agrees" if count == 1 else "agree"
    return f"{'is' if count == 1 else 'are'} {verdict}"


def _join(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
