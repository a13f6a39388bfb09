"""Lines between the rows that say what follows: "# run 2, gen = 50", "//NFE=100" or "Run 2"."""

import re
from functools import lru_cache
from itertools import pairwise

from .headings import Role, role_of

_COUNTED = (Role.RUN, Role.EVALUATIONS, Role.GENERATION)
_WHOLE = r"(\d{1,18})(?:\.0*)?(?![\w.]|,\d{3})"
_ALONE = re.compile(rf"([^\W\d][\w ]{{0,30}}?)\s*[=:#]?\s*{_WHOLE}:?")
_WORD_FIRST = re.compile(rf"(?<!\w)([^\W\d]{{1,30}})\s*[=:#]?\s*{_WHOLE}")
_COUNT_FIRST = re.compile(r"(?<![\w.,])(\d{1,18}) (?:function )?([^\W\d]{1,30})")
_NAMED = re.compile(r"(?<!\w)([^\W\d]{1,30})\s*[=:]\s*([^\s,;]+)")
_ENDING = re.compile("finish|converg|stop|terminat|final|total|max|budget", re.IGNORECASE)


@lru_cache(maxsize=1024)
def marks_in(comment: str) -> dict[Role, str]:
    """The run, the counts, the algorithm and the problem that a comment gives."""
    alone = _ALONE.fullmatch(comment)
    pairs = [alone.groups()] if alone else []
    marks: dict[Role, str] = {}
    for word, count in dict.fromkeys(pairs + _WORD_FIRST.findall(comment)):
        if (role := role_of(word)) == Role.RUN:
            marks[role] = f"{marks.get(role, '')} {int(count)}".strip()  # a run, and its seed
        elif role in _COUNTED:
            marks.setdefault(role, count)
    for count, word in _COUNT_FIRST.findall(comment):
        if (role := role_of(word)) in (Role.EVALUATIONS, Role.GENERATION):
            marks.setdefault(role, count)
    if _ENDING.search(comment):  # Such a count says how a run ended, not that it goes on.
        marks = {role: count for role, count in marks.items() if role == Role.RUN}
    for word, name in _NAMED.findall(comment):
        if (role := role_of(word)) in (Role.ALGORITHM, Role.PROBLEM):
            marks.setdefault(role, name)
    return marks


def with_marks_commented(lines: list[str]) -> list[str]:
    """Lines such as "Run 2" as comments, if the file starts with one and has rows of numbers."""

    def is_mark(line: str) -> bool:
        match = _ALONE.fullmatch(line.strip(" \t-=*"))
        return match is not None and role_of(match[1]) in _COUNTED

    start = [line for line in lines[:20] if line.strip()]
    if not any(is_mark(one) and not is_mark(two) for one, two in pairwise(start[:6])):
        return lines
    return [f"# {line.strip(' -=*')}" if is_mark(line) else line for line in lines]
