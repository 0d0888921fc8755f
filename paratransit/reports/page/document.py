"""Assembles the report from its HTML, style, scripts and data."""

import base64
import hashlib
from importlib.resources import files
from string import Template

import msgspec

from paratransit.reports.headlines import headlines
from paratransit.reports.page import sections
from paratransit.reports.page.payload import Payload
from paratransit.reports.text import title
from paratransit.reports.view import PlanView

SCRIPTS = "elements selection details riders timelines renderer map charts start".split()


def page(view: PlanView) -> str:
    """The report. Headlines and lists are plain HTML, to show in previews that run no scripts."""
    drawn = view.result.plan is not None and bool(view.riders)
    style = _asset("page.css")
    script = "\n".join(_asset(f"{name}.js") for name in SCRIPTS) if drawn else ""
    data = msgspec.json.encode(Payload(view).build() if drawn else None).decode()
    return Template(_asset("page.html")).substitute(
        policy=(
            f"default-src 'none'; script-src {_hashed(script)}; style-src {_hashed(style)}; "
            "img-src data:; base-uri 'none'; form-action 'none'"
        ),
        style=style,
        script=script,
        data=data.replace("<", r"\u003c"),  # so that no name can end the element
        title=sections.text(title(view.day.settings)),
        subtitle=sections.subtitle(view),
        answers="".join(map(sections.headline_card, headlines(view))),
        lists=sections.lists(view),
        rides=sections.rides(view),
        footer=sections.footer(view),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _hashed(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
