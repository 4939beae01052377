"""The planners' page and the interactive API docs.

Both are static files that call the public routes, so they need no key themselves. The files in `static/examples` are
links into the repository's `examples`, which a wheel holds as plain files.
"""

from importlib.resources import files

from flask import Blueprint, Response, send_from_directory

from heatplan_api.auth import keyless

routes = keyless(Blueprint("web", __name__, static_folder="static", static_url_path="/static"))

SWAGGER_UI = str(files("flask_swagger_ui") / "dist")

_OWN_HOST_ONLY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# With no trusted types, the browser itself refuses to turn any text into markup.
PAGE_POLICY = f"{_OWN_HOST_ONLY}; img-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'"
DOCS_POLICY = f"{_OWN_HOST_ONLY}; img-src 'self' data: blob:"


@routes.get("/")
def get_page() -> Response:
    return routes.send_static_file("index.html")


@routes.get("/docs")
def get_docs() -> Response:
    response = routes.send_static_file("docs.html")
    response.headers["Content-Security-Policy"] = DOCS_POLICY
    return response


@routes.get("/docs/<any('swagger-ui-bundle.js', 'swagger-ui.css'):name>")
def get_swagger_ui(name: str) -> Response:
    return send_from_directory(SWAGGER_UI, name)


@routes.after_request
def protect(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", PAGE_POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
