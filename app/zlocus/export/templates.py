"""The files in resources/templates."""

from string import Template

from zlocus.data import RESOURCES


def fill(template: str, **values: str) -> str:
    return Template((RESOURCES / "templates" / template).read_text(encoding="utf-8")).substitute(values)
