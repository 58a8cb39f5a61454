"""Matplotlib's SVG with fewer elements, since WeasyPrint's time goes by their number."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_SVG = "http://www.w3.org/2000/svg"
ElementTree.register_namespace("", _SVG)
ElementTree.register_namespace("xlink", "http://www.w3.org/1999/xlink")
_GROUP, _DEFINITIONS = f"{{{_SVG}}}g", f"{{{_SVG}}}defs"


def simplified(svg: str) -> str:
    """The same drawing, without the groups that only name their parts."""
    root = ElementTree.fromstring(svg)
    definitions = Element(_DEFINITIONS)
    root[:] = [definitions, *_drawn(root, definitions)]
    return ElementTree.tostring(root, encoding="unicode")


def _drawn(parent: Element, definitions: Element) -> Iterator[Element]:
    for element in parent:
        element.tail = None
        if element.tag == _DEFINITIONS:
            definitions.extend(element)
        elif element.tag != _GROUP:
            yield element
        elif element.attrib.keys() <= {"id"}:
            yield from _drawn(element, definitions)
        else:
            element[:] = list(_drawn(element, definitions))
            yield element
