"""The API reference, written from the docstrings of the public names and of the results that they return."""

import inspect
import textwrap
from functools import cached_property
from importlib import import_module
from pathlib import Path

import griffe

import spfda

GROUPS = {
    "data": ("Data in and out", "read read_dstem grid write save load SpfdaWarning"),
    "datasets": ("Data sets", " ".join(spfda.datasets.__all__)),
    "pictures": (
        "Pictures",
        "explore Explorer plot_map plot_curves plot_band plot_profiles plot_validation plot_diagnostics",
    ),
    "curves": ("Curves", "smooth Curves BSpline PSpline Fourier Bernstein smooth_two_step TwoStep regress"),
    "dependence": (
        "Spatial dependence",
        "variogram variogram_cloud Variogram Exponential Spherical Matern Gaussian simulate",
    ),
    "prediction": ("Prediction", "Kriging InverseDistance cross_validate compare screen Screening suggest_sites"),
    "multivariate": (
        "Several variables",
        "Cokriging DriftKriging cross_variogram CrossVariogram Coregionalization index_scale",
    ),
    "space_time": ("Space and time", "FHDGM EstimateSummary partition_sites"),
    "bayes": ("The Bayesian model", "BernsteinModel integrated_squared_error"),
    "networks": (
        "Clusters, means and tests",
        "VariogramClustering HierarchicalClustering centered_variograms spatial_mean SpatialMean SpatialPCA "
        "correlation_test CorrelationTest scale_by_latitude LatitudeScaling",
    ),
}
# Users get these from a function or a method, and never make them.
RESULTS = {
    "Explorer": "explorers.widgets",
    "TwoStep": "curves.two_step",
    "Screening": "cleaning.screening",
    "CrossVariogram": "multivariate.variograms",
    "EstimateSummary": "fhdgm.intervals",
    "CorrelationTest": "inference.correlation",
    "LatitudeScaling": "curves.latitude",
}


def address_of(name):
    """The page and the anchor of a name, if it is in the reference."""
    return next((f"{page}.qmd#{name}" for page, (_, names) in GROUPS.items() if name in names.split()), None)


def _find(name):
    """What a user types for a name, and the thing itself."""
    if name in RESULTS:
        return name, getattr(import_module(f"spfda.{RESULTS[name]}"), name)
    if name in spfda.datasets.__all__:
        return f"sf.datasets.{name}", getattr(spfda.datasets, name)
    return f"sf.{name}", getattr(spfda, name)


def _signature(typed, thing):
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(thing).parameters.values()]
    text = f"{typed}{inspect.Signature([each for each in parameters if each.name != 'self'])}"
    return f"```python\n{textwrap.fill(text, 100, subsequent_indent='    ')}\n```"


def _section(section):
    if section.kind == "text":
        return section.value
    if section.kind == "admonition":
        return f"**{section.title}**\n\n{section.value.description}"
    if section.kind == "examples":
        parts = [f"```python\n{text}\n```" if kind == "examples" else text for kind, text in section.value]
        return "\n\n".join(["**Example**", *parts])
    entries = {}  # griffe repeats a description for each of the names that share it
    for each in section.value:
        key = str(each.annotation or ""), " ".join(each.description.split())
        entries.setdefault(key, []).extend([f"`{each.name}`"] if each.name else [])
    lines = [
        "- " + " ".join(filter(None, [", ".join(names), kind and f"[{kind}]{{.kind}}", description]))
        for (kind, description), names in entries.items()
    ]
    return "\n".join([f"**{section.kind.value.capitalize()}**\n", *lines])


def _docstring(thing):
    sections = griffe.Docstring(inspect.getdoc(thing) or "").parse("numpy", warnings=False)
    return "\n\n".join(map(_section, sections))


def _members(thing):
    """The public methods and properties that a class has from this package."""
    ours = [base for base in reversed(thing.__mro__) if base.__module__.startswith("spfda")]
    members = {name: value for base in ours for name, value in vars(base).items()}
    for name, value in sorted(members.items(), key=lambda item: (item[0] != "fit", item[0])):
        usable = inspect.isfunction(value) or isinstance(value, property | cached_property)
        if usable and (name == "__call__" or not name.startswith("_")) and inspect.getdoc(value):
            yield name, value


def _entry(name):
    typed, thing = _find(name)
    callable_by_users = name not in (*RESULTS, "Variogram", "SpfdaWarning")
    parts = [f"## `{name}` {{#{name}}}", _signature(typed, thing) if callable_by_users else "", _docstring(thing)]
    if inspect.isclass(thing):
        members = dict(_members(thing))
        parts.append(" · ".join(f"[`{member}`](#{name}.{member})" for member in members))
        for member, value in members.items():
            signature = _signature(f".{member}", value) if inspect.isfunction(value) else ""
            parts += [f"### `{name}.{member}` {{#{name}.{member}}}", signature, _docstring(value)]
    return "\n\n".join(filter(None, parts))


def _write(path, title, parts):
    path.write_text("\n\n".join([f'---\ntitle: "{title}"\n---', *parts]) + "\n", encoding="utf-8")


def write_reference(folder: Path) -> None:
    """Write a page for each group of names, and an index with a line for each name."""
    if missing := [name for name in spfda.__all__ if name != "datasets" and not address_of(name)]:
        raise SystemExit(f"Add {', '.join(missing)} to GROUPS in site_tools/reference.py.")
    folder.mkdir(parents=True, exist_ok=True)
    index = ["Everything here starts with `import spfda as sf`. The same text is in `help()`."]
    for page, (title, names) in GROUPS.items():
        _write(folder / f"{page}.qmd", title, map(_entry, names.split()))
        summaries = {name: inspect.getdoc(_find(name)[1]).splitlines()[0] for name in names.split()}
        rows = [f"| [`{name}`]({address_of(name)}) | {summary} |" for name, summary in summaries.items()]
        index += [f"## {title}", "\n".join(["| Name | What it is for |", "|---|---|", *rows])]
    _write(folder / "index.qmd", "All names", index)
