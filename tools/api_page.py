"""A MkDocs hook that fills api.md with every public name, so that none can be left out."""

import inspect
import re
import textwrap

import pysensitivity as ps
from pysensitivity.core.analysis import Analysis
from pysensitivity.core.result import Result

SECTIONS = {
    "core": "Life cycle and models",
    "random": "Random numbers",
    "inputs": "Laws of the inputs",
    "screening": "Screening",
    "variance": "Sobol' indices",
    "shapley": "Shapley effects",
    "regression": "Regression importance",
    "given_data": "Measures from given data",
    "comparison": "Comparing analyses",
    "dependence": "Dependence measures",
    "derivative": "Derivative-based measures",
    "reliability": "Reliability",
    "dynamic": "Time-series inputs",
    "designs": "Designs",
    "models": "Test functions",
    "io": "Files",
}


def signature(name, function):
    """Without annotations: the docstring gives the types in words."""
    found = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    text = f"{name}{found.replace(parameters=bare, return_annotation=found.empty)}"
    return f"```py\n{textwrap.fill(text, 90, subsequent_indent='    ')}\n```"


def section(title, body):
    if title == "Examples":
        return f"```pycon\n{body}\n```"
    if title not in ("Parameters", "Returns", "Raises", "Attributes"):
        return body
    entries = re.findall(r"^(\S.*?)(?: : (.*))?$((?:\n(?: .*|(?=\n )))*)", body, re.M)
    return "\n".join(
        f"- `{name}`"
        + (f" ({kind})" if kind else "")
        + (f": {' '.join(text.split())}" * bool(text))
        for name, kind, text in entries
    )


def docstring(value):
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{4,}\n", inspect.getdoc(value) or "", flags=re.M)
    sections = zip(rest[::2], map(str.strip, rest[1::2]))
    return [opening, *(f"**{title}**\n\n{section(title, body)}" for title, body in sections)]


def methods(kind, prefix):
    """The documented methods, except those that every result has."""
    for name, method in inspect.getmembers(kind, inspect.isroutine):
        if name[0] != "_" and method.__doc__ and method is not getattr(Analysis, name, None):
            yield f"{prefix}.{name}", method


def entry(name, value):
    lines = [f"### `{name}`"]
    if isinstance(value, type) and issubclass(value, BaseException):
        return lines + docstring(value)
    lines += [signature(f"ps.{name}", value), *docstring(value)]
    returned = inspect.signature(value).return_annotation
    if isinstance(value, type):
        for label, method in methods(value, name):
            lines += [signature(label, method), *docstring(method)]
    elif isinstance(returned, type) and issubclass(returned, Result):
        for label, method in methods(returned, "x"):
            lines += [signature(label, method), docstring(method)[0]]
    return lines


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri != "api.md":
        return markdown
    entries = {family: [f"## {title}"] for family, title in SECTIONS.items()}
    for name in sorted(ps.__all__, key=str.lower):
        value = getattr(ps, name)
        entries.get(value.__module__.split(".")[1], entries["core"]).extend(entry(name, value))
    return "\n\n".join([markdown, *(line for lines in entries.values() for line in lines)])
