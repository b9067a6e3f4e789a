"""The two pages. Each is whole in itself, and holds no data: it asks for that as it runs."""

from __future__ import annotations

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from rendezvous_planner.links.web.routes import Reply

_SHARED_STYLES = ("report/page.css", "report/drawing.css", "console/console.css")
_SHARED_SCRIPTS = ("report/drawing.js", "report/map.js", "console/live.js", "console/live_map.js")


def page(name: str) -> Reply:
    """Its policy lets only this very script and style run, and reach only this server."""
    style = _assets(*_SHARED_STYLES)
    script = '"use strict";\n' + _assets(*_SHARED_SCRIPTS, f"console/{name}.js")
    text = _assets("console/frame.html").format(
        name=name, body=_assets(f"console/{name}.html"), style=style, script=script
    )
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
    return Reply(text.encode(), "text/html", headers={"Content-Security-Policy": policy})


def _assets(*names: str) -> str:
    paths = (
        files(f"rendezvous_planner.ui.{folder}") / "assets" / file
        for folder, file in (name.split("/") for name in names)
    )
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
