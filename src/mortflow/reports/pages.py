"""HTML pages from the templates in workflow/report. Every value is escaped unless marked safe."""

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mortflow.reports.bibliography import TEMPLATES
from mortflow.wording import plural


def render(template: str, **values: object) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["grouped"] = lambda amount: f"{amount:,}"
    environment.filters["counted"] = lambda amount, noun: f"{amount:,} {plural(amount, noun)}"
    return environment.get_template(template).render(**values)
