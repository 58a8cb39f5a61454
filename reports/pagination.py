"""Tables and figures float: one that does not fit waits for the next page, and text fills the gap.

CSS can keep a table whole, but only by leaving the rest of the page blank. So the blocks are first
measured on one endless page, and then put in the order that fills real pages.
"""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

Rectangles = Mapping[str, Sequence[float]]
"""Left, top, right and bottom of each element with an id, in CSS pixels."""

MEASURING_STYLE = """
@page :first { margin-bottom: -1000000px !important; }
body * { break-before: auto !important; break-after: auto !important; }
a::after { content: none !important; }
#next-page { break-before: page !important; }
#page-area { position: absolute; top: 0; bottom: 0; width: 1px; }
"""
_BLANK_SHARE_ALLOWED = 0.4
_SLACK_PX = 6.0
_MARGIN_PX = 13.0  # Between a table or figure and its neighbour.
_LEAST_START_PX = 140.0  # A caption, a heading and three rows.
_HEADINGS = ("h1", "h2", "h3", "h4")


@dataclass(eq=False)
class Block:
    """Elements that stay together, such as a heading and its first paragraph."""

    elements: list[Element]
    height: float
    gap: float
    """The space above it, which the top of a page swallows."""
    floats: str | None = None
    """table or figure, each of which keeps its own order; None for text."""
    breaks: bool = False
    """Whether it may run over the foot of a page."""
    repeats: float = 0.0
    """The height of the heading that it then repeats."""


def paginate(root: Element, lay_out: Callable[[Element], Rectangles]) -> None:
    """Reorder a page's body in place. `lay_out` must add `MEASURING_STYLE`."""
    body = root.find("body")
    if body is None or body.find(".//table") is None:
        return
    places = lay_out(_skeleton(root))
    if not {"page-area", "block-0"} <= places.keys():
        return  # The project's own style hides them.
    _, top, _, bottom = places["page-area"]
    blocks = _blocks(list(body), places, bottom - top)
    first_room = bottom - places["block-0"][1]
    body[:] = [e for block in in_order(blocks, bottom - top, first_room) for e in block.elements]


def _skeleton(root: Element) -> Element:
    """A copy that is quick to lay out, with an id on all that is to be measured."""
    skeleton = deepcopy(root)
    (body,) = skeleton.findall("body")
    for index, element in enumerate(body):
        element.set("id", f"block-{index}")
        if _kind(element) == "table":
            element.findall("table/thead")[0].set("id", f"head-{index}")
            rows = element.findall("table/tbody")[0]
            if widest := _widest_cells(rows):
                rows[:] = [Element("tr", id=f"row-{index}")]
                rows[0].extend(widest)
    SubElement(SubElement(body, "div", id="next-page"), "div", id="page-area")
    return skeleton


def _widest_cells(rows: Element) -> list[Element]:
    """One row that stands for all, if each is sure to take one line."""
    widest = []
    for cells in zip(*rows, strict=False):
        texts = ["".join(cell.itertext()) for cell in cells]
        classes = _classes(cells[0])
        if "loose" in classes or ("n" not in classes and any(" " in text for text in texts)):
            return []
        widest.append(cells[texts.index(max(texts, key=len))])
    return widest


def _classes(element: Element) -> list[str]:
    return element.get("class", "").split()


def _kind(element: Element) -> str | None:
    if "figure" in _classes(element):
        return "figure"
    is_ours = element.find("table/thead") is not None and element.find("table/tbody") is not None
    return "table" if is_ours and "table" in _classes(element) else None


def _blocks(elements: list[Element], places: Rectangles, page: float) -> list[Block]:
    def height_of(id: str) -> float:
        return places[id][3] - places[id][1] if id in places else 0.0

    blocks: list[Block] = []
    foot = places["block-0"][1]
    for index, element in enumerate(elements):
        _, top, _, bottom = places.get(f"block-{index}", (0, foot, 0, foot))
        rows_left_out = len(element.findall("table/tbody/tr")) - 1
        height = bottom - top + rows_left_out * height_of(f"row-{index}")
        kind, is_long = _kind(element), height > page - _SLACK_PX
        if is_long:
            element.set("class", " ".join([*_classes(element), "long"]))
        block = Block([element], height, _MARGIN_PX if kind else top - foot, kind)
        block.breaks = is_long or "prose" in _classes(element)
        block.repeats = height_of(f"head-{index}")
        if blocks and _belongs_with(blocks[-1].elements[-1], element):
            lead = blocks.pop()
            block.elements = lead.elements + block.elements
            block.height += lead.height + block.gap
            block.gap, block.floats = lead.gap, lead.floats
        blocks.append(block)
        foot = bottom
    return blocks


def _belongs_with(before: Element, element: Element) -> bool:
    is_dependent = {"equation", "note", "legend"} & set(_classes(element))
    return before.tag in _HEADINGS or bool(is_dependent)


def in_order(blocks: Sequence[Block], page: float, first_room: float) -> Iterator[Block]:
    """The blocks as they are printed. Text passes a float only to fill much of a page."""
    coming, waiting, room = deque(blocks), list[Block](), first_room
    in_text = False

    def fits(block: Block) -> bool:
        needed = min(block.height, _LEAST_START_PX) if block.breaks else block.height
        return room == page or block.gap + needed + _SLACK_PX <= room

    def may_pass(block: Block, earlier: Sequence[Block]) -> bool:
        # Text that is tied to a table or figure must not put that one out of its turn.
        kinds = {_kind(element) for element in block.elements} - {None}
        in_turn = not any(each.floats in kinds for each in earlier)
        return in_turn and not (earlier and block.breaks and block.height > room)

    while coming or waiting:
        ready = (b for at, b in enumerate(waiting) if may_pass(b, waiting[:at]) and fits(b))
        reads_on = coming and (
            not waiting
            or room > _BLANK_SHARE_ALLOWED * page
            or (in_text and coming[0].elements[0].tag not in _HEADINGS)
        )
        if block := next(ready, None):
            waiting.remove(block)
        elif reads_on and coming[0].floats:
            waiting.append(coming.popleft())
            continue
        elif reads_on and may_pass(coming[0], waiting) and fits(coming[0]):
            block = coming.popleft()
        else:
            room, in_text = page, False
            continue
        yield block
        in_text = not block.floats
        room -= block.height + (0 if room == page else block.gap)
        while room < 0:
            room += page - min(block.repeats, page / 2)
