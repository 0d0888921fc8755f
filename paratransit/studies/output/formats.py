"""Tables as CSV, Markdown, LaTeX and HTML. In each, a user's text stays text."""

import html
import re
import textwrap
import unicodedata
from collections.abc import Iterator

from paratransit.instances.formats.csv_writing import records_as_csv
from paratransit.studies.file import value_text
from paratransit.studies.output.rows import Row
from paratransit.studies.output.table import Table

ROWS_A_PAGE = 40
COLUMNS_A_PAGE = 14
_LONG = 60
"""Characters, past which a LaTeX cell is broken into lines."""

_LATEX = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", "`": "{`}"},
    **{"–": "--", "—": "---", "−": "$-$", "±": r"$\pm$", "×": r"$\times$", "≤": r"$\le$"},
    **{"≥": r"$\ge$", "‘": "{`}", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}", "-": "-{}"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}"},
    **{"Ł": r"\L{}", "œ": r"\oe{}", '"': r"\texttt{\char34}", "€": "EUR", "£": r"\pounds{}"},
}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))
_PREAMBLE = r"""% Each table needs only the packages booktabs and graphicx.
\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs}
\usepackage{graphicx}
\begin{document}
"""
_NARROWED = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def as_csv(rows: list[Row]) -> str:
    """Floats keep all their digits."""
    records = [
        {k: v if isinstance(v, float) else value_text(v) for k, v in row.items()} for row in rows
    ]
    return records_as_csv(records, "\r\n")


def as_markdown(title: str, tables: list[Table]) -> str:
    lines = [f"# {_markdown(title)}"]
    for table in tables:
        header, *body = (" | ".join(map(_markdown, line)) for line in (table.header, *table.body))
        rule = "|".join("---:" if right else "---" for right in table.numeric())
        lines += ["", f"## {_markdown(table.title)}", "", f"| {header} |", f"|{rule}|"]
        lines += [f"| {line} |" for line in body]
        lines += ["", _markdown(" ".join(notes))] if (notes := table.all_notes()) else []
    return "\n".join(lines) + "\n"


def _markdown(text: str) -> str:
    return re.sub(
        r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])|^#|#$", r"\\\g<0>", " ".join(text.split())
    )


def as_latex(title: str, tables: list[Table]) -> str:
    floats = [chunk for table in tables for chunk in _floats(table)]
    # LaTeX holds only so many floats that wait for a place.
    body = (chunk + "\\clearpage\n" * (k % 10 == 9) for k, chunk in enumerate(floats))
    return f"{_PREAMBLE}\\section*{{{_latex(title)}}}\n\n" + "\n".join(body) + "\\end{document}\n"


def _floats(table: Table) -> Iterator[str]:
    """A table that is too long or too wide for a page comes in parts."""
    numeric, title = table.numeric(), _latex(table.title)
    for left in range(1, max(len(numeric), 2), COLUMNS_A_PAGE):
        shown = [0, *range(left, min(left + COLUMNS_A_PAGE, len(numeric)))]
        for top in range(0, max(len(table.body), 1), ROWS_A_PAGE):
            header, *body = (
                " & ".join(_latex_cell(line[k]) for k in shown) + r" \\"
                for line in (table.header, *table.body[top : top + ROWS_A_PAGE])
            )
            if table.total and top + ROWS_A_PAGE >= len(table.body) and len(body) > 1:
                body.insert(-1, r"\midrule")
            notes = _latex(" ".join(table.all_notes()))
            lines = [
                *(r"\begin{table}[!htbp]", r"\centering"),
                rf"\caption{{{title}{' (continued)' * (left > 1 or top > 0)}}}",
                *(r"\smallskip", _NARROWED),
                rf"\begin{{tabular}}{{{''.join('r' if numeric[k] else 'l' for k in shown)}}}",
                *(r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}}"),
                *([rf"\par\smallskip{{\footnotesize {notes}\par}}"] if notes else []),
                r"\end{table}",
            ]
            yield "\n".join(lines) + "\n"


def _latex_cell(text: str) -> str:
    if len(text) > _LONG:
        lines = r" \\ ".join(map(_latex, textwrap.wrap(text, _LONG)))
        return rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{lines}\end{{tabular}}"
    return _latex(re.sub(r"^-(?=\d)", "−", text))


def _latex(text: str) -> str:
    signs = unicodedata.normalize("NFC", " ".join(text.split()))
    return re.sub(r"-\{\}(?!-)", "-", "".join(map(_latex_sign, signs)))


def _latex_sign(sign: str) -> str:
    """In ASCII, which every engine and font takes. A sign that LaTeX lacks goes by its code."""
    if sign in _LATEX or (sign.isascii() and sign.isprintable()):
        return _LATEX.get(sign, sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    if sign in "αβγδεζηθικλμνξπρστυφχψω":
        return "$\\" + unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda") + "$"
    return f"(U+{ord(sign):04X})"


def as_html(table: Table) -> str:
    def line(cells: list[str], tag: str) -> str:
        marked = zip(map(html.escape, cells), aligned, strict=True)
        return "<tr>" + "".join(f"<{tag}{right}>{cell}</{tag}>" for cell, right in marked) + "</tr>"

    aligned = [' class="number"' if right else "" for right in table.numeric()]
    lines = [line(cells, "td") for cells in table.body]
    foot = lines.pop() if table.total else ""
    return (
        f'<h2>{html.escape(table.title)}</h2>\n<div class="table"><table>'
        f"<thead>{line(table.header, 'th')}</thead><tbody>{''.join(lines)}</tbody>"
        f"<tfoot>{foot}</tfoot></table></div>\n"
        f'<p class="note">{html.escape(" ".join(table.all_notes()))}</p>\n'
    )


def as_text(table: Table) -> str:
    lines = [[" ".join(cell.split()) for cell in line] for line in (table.header, *table.body)]
    widths, numeric = [max(map(len, cells)) for cells in zip(*lines, strict=True)], table.numeric()
    padded = (
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    )
    return "\n".join([table.title, *padded, *textwrap.wrap(" ".join(table.all_notes()), 100)])
