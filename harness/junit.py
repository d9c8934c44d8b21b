"""JUnit XML, the test report that every CI system reads."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal
from xml.etree import ElementTree

Outcome = Literal["passed", "failed", "error", "skipped"]

_ELEMENTS: Mapping[Outcome, str] = {"failed": "failure", "error": "error", "skipped": "skipped"}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class Case:
    """One test. `message` is the one-line reason for any outcome but a pass."""

    name: str
    outcome: Outcome
    group: str = ""
    seconds: float = 0.0
    message: str = ""
    detail: str = ""
    output: str = ""
    file: str = ""
    properties: Mapping[str, str] = field(default_factory=dict[str, str])


def junit_xml(suite: str, cases: Sequence[Case]) -> str:
    """The report of one suite, to be saved as UTF-8."""
    outcomes = [case.outcome for case in cases]
    totals = {
        "name": suite,
        "tests": str(len(cases)),
        "failures": str(outcomes.count("failed")),
        "errors": str(outcomes.count("error")),
        "skipped": str(outcomes.count("skipped")),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = ElementTree.Element("testsuites", {key: _text(value) for key, value in totals.items()})
    parent = _add(root, "testsuite", **totals)
    for case in cases:
        _add_case(parent, case, suite)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_case(parent: ElementTree.Element, case: Case, suite: str) -> None:
    element = _add(
        parent,
        "testcase",
        name=case.name,
        classname=case.group or suite,
        time=f"{case.seconds:.3f}",
        file=case.file,
    )
    if case.properties:
        properties = _add(element, "properties")
        for name, value in case.properties.items():
            _add(properties, "property", name=name, value=value)
    if case.outcome != "passed":
        _add(element, _ELEMENTS[case.outcome], message=case.message).text = _text(case.detail)
    if case.output:
        _add(element, "system-out").text = _text(case.output)


def _add(parent: ElementTree.Element, tag: str, **attributes: str) -> ElementTree.Element:
    present = {key: _text(value) for key, value in attributes.items() if value}
    return ElementTree.SubElement(parent, tag, present)


def _text(value: str) -> str:
    """XML has no way to write most control characters, FIX's own delimiter among them."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], value.replace("\x01", "|"))
