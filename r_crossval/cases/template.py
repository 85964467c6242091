"""template.replace."""

import json
from functools import partial

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(uses=[])


def add(name, text, replacement, *options):
    """JSON spells texts and numbers as R does."""

    def in_r(value):
        return (
            {True: "TRUE", False: "FALSE"}[value] if isinstance(value, bool) else json.dumps(value)
        )

    values = ", ".join(f"{key} = {in_r(value)}" for key, value in replacement.items())
    arguments = [f"c({', '.join(map(in_r, text))})", f"list({values})", *map(in_r, options)]
    r = f"template.replace({', '.join(arguments)})".replace("null", "NULL")
    suite.add(
        "template.replace", name, r, partial(ps.template_replace, text, replacement, *options)
    )


def code(name, pieces):
    add(name, [f"@{{{piece}}}" for piece in pieces.split("; ")], {"a": 0.3, "b": 7}, True)


LINES = ["Hi $(who), $(other)", "$(a) * $(b) = @{$(a) * $(b)}; @{$(b)}", "@{format(pi, digits=5)}"]
UNARY = (
    "abs sign sqrt exp expm1 log log10 log2 log1p sin cos tan asin acos atan sinh cosh tanh asinh "
    "atanh gamma lgamma"
)
VALUES = {"who": "you", "a": 1.5, "b": 3}
NUMBERS = [0.1, 1 / 3, -2 / 3, 1e5, 123456.0, 1e-4, 0.00012, 1e15, 1e-300, 0.1 + 0.2, 0.0, True]
add("keys only", LINES, VALUES)
add("code", LINES, VALUES, True)
add("key pattern", ["<a> $(a) @{<b> + 1}"], VALUES, True, "<KEY>")
add("key pattern with the code's brace", ["@{${a} + ${b}}"], VALUES, True, r"\$\{KEY\}")
add("code pattern", ["#[$(a) * 2] @{1}"], VALUES, True, None, r"#\[CODE\]")
add(
    "numbers",
    [f"$(v{k})" for k in range(len(NUMBERS))],
    {f"v{k}": v for k, v in enumerate(NUMBERS)},
)
code(
    "operators",
    "1 + 2 * 3; -2^2; 2^3^2; 2^-1; 2**3; 2 * 7 %% 4; -7 %% 3; -7 %/% 2; 8 / 2 / 2; 1 - 2 - 3; "
    "(1 + 2) * 3; 2^-1 * 4; 1e3L + .5; TRUE + 1; TRUE; 'text'; 10^5; -0; 2^0.5",
)
code(
    "functions",
    "; ".join(f"signif({name}($(a)), 12)" for name in UNARY.split())
    + "; signif(acosh($(b)), 12); atan2(1, 2); log(1000, 10); log(8, base = 2); factorial(5); "
    "min(3, $(a)); max(3, $(b), 1)",
)
code(
    "rounding",
    "floor(-1.5); ceiling(1.2); trunc(-1.7); as.integer(3.9); round(2.5); round(-0.5); "
    "round(0.15, 1); round(0.25, 1); round(0.35, 1); round(0.45, 1); round(2.675, 2); "
    "round(1234.5, -2); round(pi, digits = 3); round(0.1, 20); signif(123456789); signif(0, 2); "
    "signif(0.15, 1); signif(-0.0012345, 2)",
)
code(
    "formats",
    "format(pi); format(1e5); format(1e5, scientific = FALSE); format(123, scientific = TRUE); "
    "format(2, nsmall = 2); format(1234.5678, digits = 2); format(1e-5, nsmall = 2); "
    "format(99999.5, digits = 3); format($(a), width = 8); sprintf('%10.3e', pi); "
    "sprintf('%03d and %+.2f%%', $(b), $(a)); sprintf('%-8g|', 1e-5)",
)
