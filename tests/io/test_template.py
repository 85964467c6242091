import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pysensitivity as ps


def evaluated(text, **values):
    return ps.template_replace(text, values, eval=True)


def test_text_keeps_its_form():
    row = pd.Series({"a.b": 0.5, "a": np.float32(2), 3: 100_000}, dtype=object)
    assert ps.template_replace("$(a.b) $(axb)\n$(a) $(3)\n", row) == "0.5 $(axb)\n2 100000\n"
    assert ps.template_replace(("@{1}", ""), {}) == ["@{1}", ""]
    assert ps.template_replace([], row) == []


@given(st.floats(-1e300, 1e300))
def test_floats_keep_fifteen_digits(x):
    assert float(evaluated("$(x)", x=x)) == pytest.approx(x, rel=5e-15, abs=0)


@pytest.mark.parametrize("value", ["$(b)", "@{1 + 1}", "}", r"C:\new\1", "'", "\U000f0001", ""])
def test_values_stay_text(value):
    text = "$(a)|@{$(a)}|@{'$(a)'}|@{sprintf('$(a)%d', $(b))}|\U000f0000"
    assert evaluated(text, a=value, b=2) == f"{value}|{value}|{value}|{value}2|\U000f0000"


def test_values_cannot_form_markup():
    assert evaluated("$(a){1 + 1} $($(c))", a="@", b=1, c="b") == "@{1 + 1} $(b)"


def test_value_in_code_is_one_operand():
    assert evaluated("@{$(a)^2} @{$(b) * 2} @{$(c) + 1}", a=-2, b="1.5e1", c=True) == "4 30 2"
    with pytest.raises(ValueError, match="'1 \\+ 1' is text"):
        evaluated("@{2 * $(a)}", a="1 + 1")


def test_markups_of_any_length():
    assert ps.template_replace("<<< a * 2 >>>", {"a": 4}, True, r"\bKEY\b", "<<<CODE>>>") == "8"


@pytest.mark.parametrize(
    "code, message",
    [
        ("__import__('math')", "unexpected '_'"),
        ("system('true')", "'system' is not a known function"),
        ("pi.real", "not a known"),
        ("(1).real", "unexpected '.'"),
        ("x <- 1", "not a known"),
        ("1; 2", "unexpected ';'"),
        ("1:10", "unexpected ':'"),
        ("$(missing)", r"\$\(missing\)}: unexpected '\$'"),
        ("'a' * 10^9", "is text"),
        ("9^9^9^9", "overflows"),
        ("factorial(1e9)", "overflows"),
        ("round(1, -1e9)", "overflows"),
        ("1 / 0", "divides by zero"),
        ("1e308 * 10", "inf"),
        ("sqrt(-1)", "Cannot evaluate"),
        ("sin(1, 2)", "sin does not take"),
        ("sqrt(4", "ends too early"),
        ("sprintf('%999999999d', 1)", "at most 100 wide"),
        ("sprintf('%*d', 1e9)", "use %d"),
        ("sprintf('%d', 1.5)", "whole number"),
        ("sprintf('%d')", "1 fields for 0"),
        ("format(1, width = 1e9)", "width must be"),
        ("format(1, digits = 1e9)", "digits must be"),
        pytest.param("(" * 900 + "1" + ")" * 900, "nested", id="brackets"),
        pytest.param("-" * 1900 + "1", "nested", id="signs"),
        pytest.param("1+" * 1000 + "1", "within 2000", id="long"),
    ],
)
def test_anything_but_bounded_arithmetic_is_refused(code, message):
    with pytest.raises(ValueError, match=message):
        evaluated(f"@{{{code}}}")


PIECES = "1 0 1e300 .5 - + * / ^ %% ( ) , = 'a' '%d' pi $(a) round( signif( format( sprintf( log("


@given(st.lists(st.lists(st.sampled_from(PIECES.split()), min_size=1, max_size=7), min_size=20))
def test_any_code_gives_text_or_a_clear_error(codes):
    for tokens in codes:
        try:
            assert "@{" not in evaluated(f"@{{{' '.join(tokens)}}}", a=-2)
        except ValueError as error:
            assert str(error).startswith("Cannot evaluate")


@pytest.mark.parametrize(
    "arguments, message",
    [
        ((b"bytes", {}), "text must be"),
        (("", pd.DataFrame({"a": [1]})), "one row at a time"),
        (("", {"a": [1, 2]}), "for 'a'"),
        (("", {"a": None}), "for 'a'"),
        (("", {1: 1, "1": 2}), "repeats"),
        (("", {}, False, "<key>"), "word KEY once"),
        (("", {}, False, "$(KEY"), "not a regular expression"),
        (("", {}, True, None, "[CODE]"), "not a regular expression"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.template_replace(*arguments)
