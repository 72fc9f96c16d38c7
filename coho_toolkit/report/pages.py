"""The HTML templates, in which all text is escaped."""

from typing import Any

from coho_toolkit.errors import InputError
from coho_toolkit.report.language import Language


def language_of(code: str) -> Language:
    if code not in ("en", "fr"):
        raise InputError(f'There is no report in "{code}". Use en or fr.')
    return Language(code, space="\N{NO-BREAK SPACE}")


def render_page(template: str, **values: Any) -> bytes:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("coho_toolkit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template(template).render(**values).encode()
