"""Answers on standard output: as a table for people, as JSON Lines or as CSV."""

import csv
import json
import sys
from typing import Any

from thetabound.model import figures, wording
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.figures import Fields
from thetabound.model.options import Options
from thetabound.model.wording import plain

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
# Which bounds a default request gets depends on each graph, and the header cannot wait to see.
_GRAPH_DEFAULT_BOUNDS = ("theta_prime", "cved", "branch")
_LARGE_GRAPH_BOUND = "theta"
_COLUMN_WIDTHS = {"index": 5, "vertices": 8, "edges": 8, "optimal": 7}
# What a figure takes besides its digits: a sign, a point and perhaps an exponent.
_FIGURE_MARGIN = 5


def print_json(answer: Fields) -> None:
    print(json.dumps(answer, allow_nan=False), flush=True)


class CsvRows:
    """Rows under the first one's header."""

    def __init__(self) -> None:
        self._writer: csv.DictWriter[str] | None = None

    def print(self, row: Fields) -> None:
        if self._writer is None:
            self._writer = csv.DictWriter(sys.stdout, list(row), lineterminator="\n")
            self._writer.writeheader()
        self._writer.writerow({title: _cell(value) for title, value in row.items()})
        sys.stdout.flush()


class ResultPrinter:
    """Prints results one by one. Among `several`, each says which input it belongs to."""

    def __init__(self, style: str, options: Options) -> None:
        self.several = False
        self._style = style
        self._options = options
        self._bound_names = options.bounds or ()
        self._rows = CsvRows()
        self._has_header = False

    def print(self, result: Fields, origin: Fields) -> None:
        if not self._bound_names:
            self._bound_names = _GRAPH_DEFAULT_BOUNDS if "graph" in result else tuple(result["bounds"])
        if self._style == "json":
            print_json({**origin, **result} if self.several else result)
        elif self._style == "csv":
            self._print_csv_row(result, origin)
        elif self.several:
            self._print_table_row(result, origin)
        else:
            print(wording.as_text(result), flush=True)

    def _print_csv_row(self, result: Fields, origin: Fields) -> None:
        row = {**origin, **_summary(result)}
        row |= {name: _bound_field(result, name, "value") for name in self._bound_names}
        row |= {"witness": result["witness"], "warnings": "; ".join(result["warnings"])}
        # Programs may read the columns above by their places, so any others come after them.
        names = self._bound_names
        if self._options.bounds is None and "graph" in result:
            row[_LARGE_GRAPH_BOUND] = _bound_field(result, _LARGE_GRAPH_BOUND, "value")
            names = (*names, _LARGE_GRAPH_BOUND)
        for name in self._enclosed(names):
            row[f"{name}_low"], row[f"{name}_high"] = _bound_field(result, name, "enclosure") or (None, None)
        self._rows.print(row)

    def _print_table_row(self, result: Fields, origin: Fields) -> None:
        digits = figures.digits_for(result)
        row = {"index": origin["index"], **_summary(result)}
        del row["problem"]
        row.pop("weighted", None)
        row["lower_bound"] = figures.at_least(result["lower_bound"], digits)
        row["upper_bound"] = figures.at_most(result["upper_bound"], digits)
        row["optimal"] = "yes" if result["optimal"] else "no"
        for name in self._bound_names:
            value = _bound_field(result, name, "value")
            row[name] = "-" if value is None else figures.bound_figure(value, result)
        for name in self._enclosed(self._bound_names):
            # The upper end is the bound's own column.
            enclosure = _bound_field(result, name, "enclosure")
            row[f"{name}_low"] = figures.at_least(enclosure[0], digits) if enclosure else "-"
        # Files go last, where a long name cannot push the figures out of line.
        row |= {title: origin[title] for title in ("certificate", "file") if title in origin}

        if not self._has_header:
            print(_table_line({title: title for title in row}, digits))
            self._has_header = True
        print(_table_line(row, digits))
        for warning in result["warnings"]:
            print(f"  Warning: {plain(warning)}")
        sys.stdout.flush()

    def _enclosed(self, names: tuple[str, ...]) -> list[str]:
        return [name for name in names if self._options.two_sided and GRAPH_BOUNDS[name].two_sided]


def _summary(result: Fields) -> dict[str, Any]:
    """The columns that every row of a result has, in their order."""
    summary = {"problem": result["problem"], **result.get("graph", {})}
    if result["problem"] == "portfolio":
        summary["risk_aversion"] = result["options"]["risk_aversion"]
    return summary | {name: result[name] for name in ("lower_bound", "upper_bound", "optimal")}


def _bound_field(result: Fields, bound: str, field: str) -> Any:
    return result["bounds"].get(bound, {}).get(field)


def _table_line(row: Fields, digits: int) -> str:
    cells = []
    for title, cell in row.items():
        width = _COLUMN_WIDTHS.get(title, max(digits + _FIGURE_MARGIN, len(title)))
        cells.append(str(cell).ljust(width))
    return plain("  ".join(cells).rstrip())


def _cell(value: Any) -> str:
    """Text that a spreadsheet would run gets an apostrophe. Numbers and lists are JSON, which none runs."""
    if value is None:
        return ""
    if not isinstance(value, str):
        return plain(json.dumps(value, ensure_ascii=False))
    if value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{plain(value)}"
    return plain(value)
