"""Results and verdicts in words and tables, for terminals and notebooks. It reads their JSON shape."""

import json
from collections.abc import Sequence
from html import escape
from typing import Any

from thetabound.model import figures
from thetabound.model.figures import Fields as Fields

# A witness is cut short after this many items. A longer point shows only its nonzero entries.
MOST_LISTED = 60
LONGEST_WHOLE_POINT = 15
_SOLUTIONS = {"clique": "clique", "stable-set": "stable set"}


def plain(text: str) -> str:
    r"""Text that a terminal cannot take for a command.

    >>> print(plain("caf\xe9\x1b[2J"))
    café\u001b[2J
    """
    if text.isprintable():
        return text
    return "".join(symbol if symbol.isprintable() else json.dumps(symbol)[1:-1] for symbol in text)


def headline(result: Fields) -> str:
    """What was proven, in one line."""
    span = _proven_span(result)
    if solution := _SOLUTIONS.get(result["problem"]):
        if result["graph"]["weighted"]:
            return f"The heaviest {solution} weighs {span}: proven."
        return f"The largest {solution} has {span} {'vertex' if span == '1' else 'vertices'}: proven."
    if result["problem"] == "portfolio":
        return f"The best portfolio's utility is {span}: proven."
    return f"The {_optimum(result)} is {span}: proven.{_unproven_end(result)}"


def graph_in_words(graph: Fields) -> str:
    counts = (
        f"{_counted(graph['vertices'], 'vertex', 'vertices')}, {_counted(graph['edges'], 'edge', 'edges')}"
    )
    return f"{counts}, weighted" if graph["weighted"] else counts


def as_text(result: Fields) -> str:
    return _page(headline(result), _bound_rows(result), _facts(result))


def as_html(result: Fields) -> str:
    titles, *rows = _bound_rows(result)
    facts = "<br/>".join(_html_text(fact) for fact in _facts(result))
    return (
        # The classes keep a notebook from typesetting a label between dollar signs.
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{_html_text(headline(result))}</strong></p>"
        f"<table><thead>{_html_row('th', titles)}</thead>"
        f"<tbody>{''.join(_html_row('td', row) for row in rows)}</tbody></table>"
        f"<p>{facts}</p></div>"
    )


def verdict_as_text(verdict: Fields) -> str:
    if not verdict["valid"]:
        return "\n".join(
            map(plain, [f"The certificate is rejected: {verdict['reason']}", *_warnings(verdict)])
        )
    proven = f"the {_optimum(verdict)} of this {verdict['problem']} problem is {_proven_span(verdict)}"
    rows = [
        (name, figures.bound_figure(bound["value"], verdict)) for name, bound in verdict["bounds"].items()
    ]
    return _page(
        f"The certificate is valid: {proven}.{_unproven_end(verdict)}",
        [("bound", "value"), *rows],
        [*_enclosures(verdict), *_chosen_options(verdict), *_warnings(verdict)],
    )


def _optimum(answer: Fields) -> str:
    """Only stqp and qp can go either way. An older service's verdict does not say which."""
    if "maximize" not in answer.get("options", {}):
        return "optimum"
    return "maximum" if answer["options"]["maximize"] else "minimum"


def _proven_span(answer: Fields) -> str:
    """The interval, or only its proven end."""
    if _witness_is_proven(answer):
        return figures.interval(answer)
    digits = figures.digits_for(answer)
    if _optimum(answer) == "maximum":
        return f"at most {figures.at_most(answer['upper_bound'], digits)}"
    return f"at least {figures.at_least(answer['lower_bound'], digits)}"


def _unproven_end(answer: Fields) -> str:
    """A sentence on the witness's end if that is only an estimate, and else nothing."""
    if _witness_is_proven(answer):
        return ""
    value = answer["lower_bound" if _optimum(answer) == "maximum" else "upper_bound"]
    return f" A point that is feasible only up to rounding gives {value:.{figures.LEAST_DIGITS}g}."


def _witness_is_proven(answer: Fields) -> bool:
    # A result that an older service stored says so only in its warning.
    warned = any(warning.startswith("the witness meets Ay = b") for warning in answer.get("warnings", ()))
    return answer.get("witness_proven", not warned) is True


def _page(first_line: str, rows: Sequence[Sequence[str]], facts: list[str]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines = [first_line, "", *table, "", *facts]
    return "\n".join(map(plain, lines)).rstrip("\n")


def _bound_rows(result: Fields) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("bound", "value", "gap", "converged", "stop reason", "seconds")]
    for name, bound in result["bounds"].items():
        cuts = bound.get("cuts")
        rows.append(
            (
                f"{name} ({_counted(cuts, 'cut', 'cuts')})" if cuts else name,
                figures.bound_figure(bound["value"], result),
                figures.gap_figure(bound["gap"]),
                "yes" if bound["converged"] else "no",
                bound["stop_reason"],
                f"{bound['seconds']:.2f}",
            )
        )
    return rows


def _facts(result: Fields) -> list[str]:
    """The lines under a result's table."""
    witness = result["witness"]
    if solution := _SOLUTIONS.get(result["problem"]):
        found = [
            f"Graph: {graph_in_words(result['graph'])}",
            f"{solution.capitalize()} found: {_listed([_label(label) for label in witness])}",
        ]
    elif len(witness) <= LONGEST_WHOLE_POINT:
        found = [f"Point found: {_listed([f'{entry:.6g}' for entry in witness])}"]
    else:
        entries = [f"[{index}] {entry:.6g}" for index, entry in enumerate(witness) if entry]
        found = [f"Point found, nonzero entries: {_listed(entries)}"]
    return [*_enclosures(result), *found, *_warnings(result)]


def _enclosures(answer: Fields) -> list[str]:
    return [
        f"Enclosure of {name}: {figures.enclosure_figure(bound['enclosure'], answer)}"
        for name, bound in answer["bounds"].items()
        if bound.get("enclosure")
    ]


def _chosen_options(verdict: Fields) -> list[str]:
    """What the certificate chose about the problem, which the reader may not have meant."""
    lines = []
    for name, value in verdict.get("options", {}).items():
        text = _listed([_label(item) for item in value]) if isinstance(value, list) else json.dumps(value)
        lines.append(f"Option {name}: {text}")
    return lines


def _warnings(answer: Fields) -> list[str]:
    return [f"Warning: {warning}" for warning in answer.get("warnings", ())]


def _counted(count: int, singular: str, plural: str) -> str:
    return f"{count} {singular if count == 1 else plural}"


def _label(label: Any) -> str:
    """Quoted where it could be taken for a part of the list."""
    text = str(label)
    is_clear = text and text == text.strip() and "," not in text and '"' not in text
    return text if is_clear else repr(text)


def _listed(items: list[str]) -> str:
    shown = ", ".join(items[:MOST_LISTED]) or "none"
    hidden = len(items) - MOST_LISTED
    return f"{shown} and {hidden} more" if hidden > 0 else shown


def _html_text(text: str) -> str:
    return escape(plain(text))


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_html_text(cell)}</{tag}>" for cell in cells) + "</tr>"
