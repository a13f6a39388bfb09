"""Recognizes the role of a column from its heading."""

import re
import unicodedata
from enum import StrEnum


class Role(StrEnum):
    """What a column contains."""

    OBJECTIVE = "objective"
    VARIABLE = "variable"
    RUN = "run"
    ALGORITHM = "algorithm"
    PROBLEM = "problem"
    VIOLATION = "violation"
    CONSTRAINT = "constraint"
    FEASIBLE = "feasibility flag"
    STATE = "state"
    EVALUATIONS = "evaluations"
    GENERATION = "generation"
    INDEX = "index"
    IGNORED = "ignored"
    UNKNOWN = "unknown"


_ID = "(id|no|nr|num|number|index|idx|name|label)?"
_COUNT = "(n|num|no|nb|numberof|total)?"
_PATTERNS = {
    Role.RUN: f"(i|independent)?(run|rep|repeat|repetition|replicate|replication|execution){_ID}"
    f"|(random|rng|run)?seed{_ID}|set{_ID}",
    Role.ALGORITHM: f"(algorithm|algo|alg|method|optimi[sz]er|solver|sampler|moea|approach){_ID}",
    Role.PROBLEM: f"(test)?(problem|prob|function|func|benchmark|instance){_ID}|fid|iid",
    Role.VIOLATION: "(total|overall|sum|max)?"
    r"(cv|(constraints?|constr|cons|con)?viol(ations?)?(degree)?)\d*",
    Role.CONSTRAINT: r"(g|h|con|cons|constr|constraints?|ieq|ineq|eq)\d+|g|constraints?"
    "|constr|userattrsconstraints?",
    Role.FEASIBLE: "(is)?(feasible|feas|feasibility|infeasible|valid|invalid)",
    Role.STATE: "(trial|run)?(state|status)|success|failed",
    Role.EVALUATIONS: f"{_COUNT}(function|func|fitness|f)?(evaluations?|evals?)(count|used|spent)?"
    "|n?fes?|nfev",
    Role.GENERATION: f"{_COUNT}(generations?|gen|iterations?|iter|epoch|step|snapshot){_ID}",
    Role.VARIABLE: r"(x|vars?|variables?|dv|decs?|decision(variable)?|params?|parameter|gene)"
    r"\d+",
    Role.INDEX: r"|unnamed\d*|id|idx|index|no|nr|number"
    f"|(row|point|solution|sol|ind(ividual)?){_ID}",
    Role.IGNORED: "(user|system)attrs.*|date(time.*)?|timestamp|(pareto|front)?rank|front"
    "|crowding(dist(ance)?)?|notes?|comments?|remarks?|elapsed.*|(cpu|wall|wallclock)time"
    "|(is|on)?(pareto|(non)?dominated|efficient)(front|optimal)?"
    "|armname|generation(method|node)|(raw|transformed|current)?ybest|transformedy"
    "|bestsofar.*|(current|best)afx.*",
}
_COMPILED = {role: re.compile(pattern) for role, pattern in _PATTERNS.items()}

_SETTING = re.compile("pop(ulation)?size|budget|n(var|obj)s?|dim(ension)?s?")

# Prefixes of numbered objectives. If a header has several, the earliest in this list is used.
OBJECTIVE_PREFIXES = (
    *("f", "objective", "objectives", "obj", "objs", "values", "value", "fitness", "fit"),
    *("objectivevalue", "objectivefunction", "objval", "fval", "fx", "fun", "o", "y"),
)
_NUMBERED = re.compile(rf"({'|'.join(OBJECTIVE_PREFIXES)})(\d+)")
_NAMED = re.compile(r"(values|objective|obj)[_:. ]+[^\W\d].*", re.IGNORECASE)
_NAMED_VARIABLE = re.compile(r"(params?|var|variable|x)[_:.]+[^\W\d].*", re.IGNORECASE)
_NAMED_CONSTRAINT = re.compile(
    r"(user.?attrs.)?(constraints?|constr|con)[_:. ]+"
    r"(?!handl|method|count|tol|type|name|weight|penalty|satisfied|met$|ok$)\w.*",
    re.IGNORECASE,
)
# Optuna 5 writes a column for each named constraint. Earlier versions write one list.
OPTUNA_CONSTRAINT = re.compile(r"system.?attrs.?constraints?([_:. ]+(?P<name>.+))?", re.IGNORECASE)
_UNIT_SUFFIX = re.compile(r"(?<=\S)\s*[(\[](?!\d+[)\]])[^)\]]*[)\]]$")
LOGGED_OBJECTIVE = ("rawy", "currentf")  # IOHexperimenter's first objective, in new and old logs


def normalize_heading(heading: str) -> str:
    """The heading without its case, punctuation and unit: "F_1 (kg)" is "f1"."""
    text = _UNIT_SUFFIX.sub("", unicodedata.normalize("NFKC", heading).strip())
    return re.sub(r"[^\w+]|_", "", text.lower())


def objective_number(heading: str) -> tuple[str, int] | None:
    """The prefix and the number of a heading such as "obj_1". "obj_cost" has the number 0."""
    word = normalize_heading(heading)
    if word in LOGGED_OBJECTIVE:
        return "f", 1
    if match := _NUMBERED.fullmatch(word):
        return match[1], int(match[2][:9])
    named = _NAMED.fullmatch(heading)
    return (named[1].lower(), 0) if named else None


def is_setting(heading: str) -> bool:
    """Whether the heading names a setting, such as the population size."""
    return _SETTING.fullmatch(normalize_heading(heading)) is not None


def role_of(heading: str) -> Role:
    """The role that the heading names, or `Role.UNKNOWN`."""
    if objective_number(heading):
        return Role.OBJECTIVE
    if _NAMED_VARIABLE.fullmatch(heading):
        return Role.VARIABLE
    if OPTUNA_CONSTRAINT.fullmatch(heading):
        return Role.CONSTRAINT
    word = normalize_heading(heading)
    role = next((role for role, regex in _COMPILED.items() if regex.fullmatch(word)), Role.UNKNOWN)
    if role in (Role.UNKNOWN, Role.IGNORED) and _NAMED_CONSTRAINT.fullmatch(heading):
        return Role.VIOLATION if "viol" in word else Role.CONSTRAINT
    return role
