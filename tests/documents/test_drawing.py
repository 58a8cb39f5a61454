"""Figures fit their page, and a simplified one draws what the original does."""

from xml.etree import ElementTree

from agulhas.reports.figures import finish, house_style, legend_above, panels
from agulhas.reports.svg import simplified

DRAWING = """<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink">
<g id="figure"><path d="M 0 0"/><g id="tick"><defs><path id="mark" d="M 1 1"/></defs>
<g clip-path="url(#clip)"><g><use xlink:href="#mark"/></g></g><text>a &lt; b</text></g></g>
<defs><clipPath id="clip"/></defs></svg>"""


def test_only_groups_that_do_nothing_go_and_the_order_of_drawing_stays():
    root = ElementTree.fromstring(simplified(DRAWING))
    tags = [element.tag.partition("}")[2] for element in root.iter()]
    assert tags == ["svg", "defs", "path", "clipPath", "path", "g", "use", "text"]
    assert (root[2].get("clip-path"), root[3].text) == ("url(#clip)", "a < b")


def test_a_legend_of_long_labels_takes_fewer_columns():
    with house_style():
        canvas, (axes,) = panels()
        for area in ("all areas", "west", "south", "east"):
            axes.plot([0, 1], label=f"Directed catch and other bycatch, {area}")
        legend_above(canvas)
        drawing = ElementTree.fromstring(finish(canvas, "", "", "").svg)
    starts = [float(text.get("x")) for text in drawing if "Directed" in (text.text or "")]
    assert len(starts) == 4 and min(starts) > 0
