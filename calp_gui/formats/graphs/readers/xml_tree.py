"""XML as an ElementTree without namespaces, whose elements know their lines. No entity is expanded."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from calp_gui.model.errors import InputError

_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
PLACE = " place"  # the attribute with an element's line; no file can have a space in a name


def parse_xml(text: str) -> Element:
    def element(tag: str, attributes: dict[str, str]) -> Element:
        line = parser.parser.CurrentLineNumber
        return Element(tag.rpartition("}")[2], attributes | {PLACE: f"line {line}"})

    parser = DefusedXMLParser(target=TreeBuilder(element_factory=element))
    try:
        # The text is decoded already, and without its declaration it may follow blank lines.
        parser.feed(_DECLARATION.sub(r"\1", text))
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError("the XML declares entities or outside references, which are not read") from None
    except ParseError as error:
        (line, column), cause = error.position, ErrorString(error.code)
        raise InputError(f"line {line}, column {column + 1}: not valid XML: {cause}") from None
    return root


def text_at(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()
