from hedgelab.engine.papers.mackay.figures import figures

MAY_DIFFER = {
    "4.8": {"SD", "VaR 95%", "CTE 95%"},
    "4.10": {"mean", "SD", "VaR 95%", "CTE 95%"},
    "4.12": {"mean"},
    "4.15": {"CTE 95%"},
    "4.16": {"mean", "SD"},
    "4.17": {"SD", "CTE 95%"},
    "4.18": {"CTE 95%"},
    "4.19": {"SD", "CTE 95%"},
}


def test_her_printed_figures_come_out_but_for_the_known_ones():
    rows = figures()
    assert len({row.label for row in rows}) == len(rows) == 48
    assert [row.label for row in rows if row.status == "fails"] == []
    excused = {(row.link["preset"], row.label.split(": ")[1]) for row in rows if row.discrepancy}
    assert excused == {(f"figure-{number}", name) for number, names in MAY_DIFFER.items() for name in names}
