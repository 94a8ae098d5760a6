"""The report as LaTeX. Its tables and charts need only the tikz package and its patterns."""

import string
from collections.abc import Iterator, Sequence

from tdcheck.checking.results import Result
from tdcheck.claims.witness import Witness
from tdcheck.pictures.layout import Chart
from tdcheck.report.proofs import theorem_in_tex
from tdcheck.report.tex_text import tex_text
from tdcheck.report.text import command_of, facts, heading, pointers, tally, with_definitions

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,amsthm,graphicx,tikz}
\usetikzlibrary{patterns}
\newtheorem{theorem}{Theorem}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\sloppy
% Shrinks what is wider than the page.
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}"""

_WIDTH, _ROW = 14.0, 0.42  # Both are in centimetres.
_MAX_JOBS = 40


def tex(results: Sequence[Result], note: str | None) -> str:
    lines = [_PREAMBLE, r"\section*{tdcheck report}", tex_text(f"{tally(results)}. {note or ''}")]
    for result, code in with_definitions(results):
        lines += [rf"\subsection*{{{tex_text(result.claim)}: {result.verdict}}}", *_listing(code)]
        lines += _body(result)
        rows = [*pointers(result), ("reproduce", command_of(result))]
        lines += [_row(*row) for row in rows if row[0] != "reading"]
        for part in result.parts:
            lines += [rf"\subsubsection*{{{tex_text(part.claim)}: {part.verdict}}}", *_body(part)]
    return "\n\n".join([*lines, r"\end{document}"]) + "\n"


def _row(label: str, text: str) -> str:
    return rf"\emph{{{tex_text(label)}:}} {tex_text(text)}"


def _listing(code: str) -> Iterator[str]:
    """This avoids `verbatim`, which a line of the code could end."""
    for block in filter(None, code.split("\n\n")):
        lines = (r"\mbox{}" + "".join(map(_typed, line)) for line in block.split("\n"))
        yield r"{\small\ttfamily\raggedright " + "\\\\\n".join(lines) + r"\par}"


def _typed(char: str) -> str:
    """The typewriter font has each of ASCII's signs in its place."""
    if char in string.punctuation:
        return rf"\symbol{{{ord(char)}}}" if char in "#$%&\\^_`{}~" else char
    return r"\ " if char == " " else tex_text(char)


def _body(result: Result) -> Iterator[str]:
    if result.typeset_proof:
        yield theorem_in_tex(result)
    else:
        yield tex_text(heading(result))
        yield from (rf"\fitted{{$\displaystyle {line}$}}" for line in result.mathematics)
    yield "\\\\\n".join(_row(*row) for row in facts(result))
    if result.witness and not result.parts:
        yield from _witness(result.witness, result.labels)


def _witness(witness: Witness, labels: Sequence[str]) -> Iterator[str]:
    if witness.values:
        yield tex_text(witness.values_text())
    if witness.instance is None or witness.size > _MAX_JOBS:
        return
    header, rows = witness.table(labels)
    head, *body = (" & ".join(map(tex_text, row)) + r" \\" for row in [list(header), *rows])
    opening = rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}"
    yield "\n".join(
        [r"\fitted{%", opening, r"\hline", head, r"\hline", *body, r"\hline\end{tabular}}"]
    )
    yield "\n".join(_tikz(witness.chart(labels)))


def _tikz(chart: Chart) -> Iterator[str]:
    yield rf"\begin{{tikzpicture}}[x={_WIDTH}cm, y=-{_ROW}cm, font=\footnotesize]"
    row = 0.0
    for panel in chart.panels:
        yield rf"\node[anchor=west, inner xsep=0] at (0,{row}) {{{tex_text(panel.title)}}};"
        for line, name in enumerate(panel.rows, 1):
            yield rf"\node[left=3pt] at (0,{row + line}) {{{tex_text(name)}}};"
        for bar in panel.bars:
            level = row + bar.row + 1
            top, bottom = f"{level - 0.35:.2f}", f"{level + 0.35:.2f}"
            spans = (
                (r"\fill[pattern=dots]", bar.free, bar.start),
                (r"\draw[fill=black!65]", bar.start, bar.middle),
                (r"\draw[pattern=north east lines]", bar.middle, bar.end),
            )
            for command, left, right in spans:
                if right > left:
                    yield f"{command} ({left:.4f},{top}) rectangle ({right:.4f},{bottom});"
            if not chart.by_machine:
                release = rf"({bar.release:.4f},{level}) node {{$\triangleright$}}"
                yield rf"\draw[dotted] {release} -- ({bar.start:.4f},{level});"
        for bar in panel.named_bars if chart.by_machine else ():
            centre = f"({(bar.start + bar.end) / 2:.4f},{row + bar.row + 1})"
            yield rf"\node[fill=white, inner sep=0.5pt] at {centre} {{\tiny {tex_text(bar.name)}}};"
        row += len(panel.rows) + 1.5
    yield rf"\draw[->] (0,{row - 0.5}) -- (1.03,{row - 0.5});"
    for at, label in chart.ticks:
        yield rf"\draw ({at:.4f},{row - 0.5}) -- ++(0,0.2) node[below] {{{tex_text(label)}}};"
    key = "" if chart.by_machine else r"$\triangleright$ release, "
    key += r"solid $\alpha$, hatched $\beta s$, dots idle" if chart.is_split else "dots idle"
    yield rf"\node at (0.5,{row + 1.5}) {{{chart.axis_label}; {key}}};"
    yield r"\end{tikzpicture}"
