"""How a notebook becomes a page. settings.ini runs these nbdev processors in place of nbdev's own API rendering."""

import ast
import inspect
import re

from execnb.nbio import mk_cell
from nbdev.process import Processor

import spfda


def _usage(name, thing):
    """The signature without annotations, and the docstring."""
    if isinstance(thing, property):
        return f"{name}\n\n{inspect.getdoc(thing)}"
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(thing).parameters.values()]
    signature = inspect.Signature([each for each in parameters if each.name != "self"])
    return f"{name}{signature}\n\n{inspect.getdoc(thing)}"


def _reference(name, thing):
    """What `help` would say about a public function, or about a class and its members."""
    entries = [_usage(name, thing)]
    if inspect.isclass(thing):
        members = {member: value for base in reversed(thing.__mro__) for member, value in vars(base).items()}
        for member, value in members.items():
            if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, property)):
                entries.append(_usage(f"{name}.{member}", value))
    return "\n\n".join([f"### `{name}`", *(f"```text\n{entry}\n```" for entry in entries)])


class ShowSource(Processor):
    """`exports` cells stay in the open. `export` cells fold away, behind the reference of their public names."""

    def end(self):
        cells = []
        for cell in self.nb.cells:
            if cell.cell_type == "code" and cell.source and cell.directives_.keys() & {"export", "exporti"}:
                names = [n.name for n in ast.parse(cell.source).body if isinstance(n, ast.FunctionDef | ast.ClassDef)]
                if not names:
                    continue
                for name in names:
                    thing = getattr(spfda, name, None) or getattr(spfda.datasets, name, None)
                    if (
                        thing
                        and not name.startswith("_")
                        and not (inspect.isclass(thing) and issubclass(thing, Warning))
                    ):
                        cells.append(mk_cell(_reference(name, thing), cell_type="markdown"))
                cell.source = f'#| code-fold: true\n#| code-summary: "Source of {", ".join(names)}"\n{cell.source}'
            if not (cell.cell_type == "code" and "default_exp" in cell.directives_):
                cells.append(cell)
        self.nb.cells = cells


def keep_file_name(cell):
    """nbdev drops a page's number from its address, but only Quarto follows it. Keep the two builders alike."""
    if cell.cell_type == "raw":
        cell.source = re.sub(r"output-file: .*\n", "", cell.source)
