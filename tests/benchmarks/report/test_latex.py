import shutil
import subprocess
from pathlib import Path

import pytest

from clearway import benchmarks
from clearway.benchmarks.report.latex import latex
from clearway.benchmarks.report.tables import Table
from support.data import DATA

NAME = r"[a]_b|{c} \ ~^<>&%$#é"
NUMBERS = Table(
    "My values",
    "Note 100%.",
    ["Name", "Mean value"],
    [[NAME, "3561"], ["b", "-1.25"], ["c", "88.7"], ["d", "1.5e-05"], ["e", "n/a"]],
    marked=frozenset({(1, 1)}),
)
WIDE_AND_LONG = Table(
    "Wide",
    "",
    ["Instance", *(f"mine:method_{at} mean" for at in range(12))],
    [[f"town-r60-b30-s1-v{at}", *["12345.67"] * 12] for at in range(60)],
)


def test_a_table_has_a_caption_a_label_aligned_decimals_and_bold():
    text = latex(NUMBERS)
    assert r"{My values. Note 100\%.}\label{tab:my-values}" in text
    for cell in r"3561\phantom{.00}", r"{\fontseries{b}\selectfont $-$1.25}", r"88.7\phantom{0}", "10^{-5}":
        assert cell in text
    assert r"{[}a{]}\_b\textbar{}\{c\}" in text


def test_a_wide_table_is_split_and_loses_no_cell():
    text = latex(WIDE_AND_LONG)
    assert text.count("12345.67") == 12 * 60 and r"\label{tab:wide-2}" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_the_tables_compile_and_keep_within_the_page():
    shutil.copytree(DATA / "formats" / "benchmark-1", "out")
    benchmarks.write_report("out")
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{array,booktabs,longtable}\begin{document}\input{out/tables}"
        + f"\n{latex(NUMBERS)}\n{latex(WIDE_AND_LONG)}\n"
        + r"\end{document}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    ended = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=300)
    assert ended.returncode == 0 and "Overfull" not in ended.stdout, ended.stdout
