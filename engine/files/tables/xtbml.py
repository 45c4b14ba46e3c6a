"""The Society of Actuaries' XML format, laid out as the rows of its CSV download so that one reader serves both."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from ...inputs import InputError
from .numbers import Cell, number


def is_xtbml(text: str) -> bool:
    return text.lstrip()[:1] == "<" and "<xtbml" in text[:2000].lower()


def xtbml_rows(text: str) -> list[list[Cell]]:
    from defusedxml.ElementTree import fromstring

    try:
        root = fromstring(text.strip())
    except (ParseError, ValueError) as error:
        raise InputError(f"the file is XTbML, but damaged or cut off: {error}.") from None
    rows: list[list[Cell]] = [[f"{tag}:", _text(root, tag)] for tag in ("TableName", "ContentType")]
    for count, table in enumerate(root.iterfind(".//{*}Table"), 1):
        rows += [["Table #", str(count)], *_table(table)]
    return rows


def _table(table: Element) -> Iterator[list[Cell]]:
    axes = table.findall(".//{*}AxisDef")
    for tag in ("TableDescription", "ScalingFactor"):
        yield [f"{tag}:", _text(table, tag)]
    for tag in ("AxisName", "MaxScaleValue"):
        yield [f"Row, Column (if applicable)->{tag}:", *(_text(axis, tag) for axis in axes)]
    if outer := table.findall("{*}Values/{*}Axis[@t]"):
        grid = [(axis.attrib["t"], {y.get("t", ""): _rate(y) for y in axis.iterfind(".//{*}Y")}) for axis in outer]
    else:
        grid = [(y.get("t", ""), {"1": _rate(y)}) for y in table.iterfind(".//{*}Y")]
    across = sorted({label for _, rates in grid for label in rates}, key=number)
    yield ["Row\\Column", *across]
    yield from ([age.strip(), *(rates.get(label, "") for label in across)] for age, rates in grid)


def _rate(element: Element) -> Cell:
    text = (element.text or "").strip()
    value = number(text)
    return value if value == value else text


def _text(parent: Element, tag: str) -> str:
    return (parent.findtext(f".//{{*}}{tag}") or "").strip()
