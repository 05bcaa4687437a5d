"""The files in resources/templates."""

from string import Template

from zlocus.data import RESOURCES


def fill(template: str, **values: str) -> str:
    """Return the text of the template file of this name, with its placeholders replaced by the values."""
    return Template((RESOURCES / "templates" / template).read_text(encoding="utf-8")).substitute(values)
