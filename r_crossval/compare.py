"""Running Python's side of a case, and comparing it with R's answers."""

import warnings
from dataclasses import dataclass

import pysensitivity as ps
from pysensitivity.random import state

from .answer import Answer, difference, digest
from .case import Case

NEXT_DRAW = "next runif"


@dataclass
class Reference:
    """R's answers to one case, and the values that it hands to Python."""

    fields: dict[str, Answer]
    given: dict[str, Answer]


def compare(case: Case, reference: Reference) -> float:
    """The largest relative difference; an AssertionError if any is over its tolerance."""
    callers = state._global
    ps.set_seed(case.seed, sample_kind=case.sample_kind)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ps.SensitivityWarning)
            x = case.py(**{name: answer.array() for name, answer in reference.given.items()})
            next_draw = ps.runif(1)[0]
            ours = {name: Answer.from_python(get(x)) for name, (_, get) in case.fields.items()}
    finally:
        state._global = callers
    largest = 0.0
    for name, answer in ours.items():
        try:
            gap = difference(answer, reference.fields[name], case.labels)
        except AssertionError as error:
            raise AssertionError(f"{name}: {error}") from None
        if not gap <= case.tolerance(name):
            theirs = reference.fields[name].values
            shown = answer.values if len(answer.values) == len(theirs) else digest(answer.values)
            raise AssertionError(
                f"{name} differs by {gap:.3g}, over {case.tolerance(name):g}.\n"
                f"Python: {shown[:5]}\nR:      {theirs[:5]}"
            )
        largest = max(largest, gap)
    if case.same_stream and next_draw != reference.fields[NEXT_DRAW].values[0]:
        raise AssertionError("The next runif differs: the two sides used different draws.")
    return largest
