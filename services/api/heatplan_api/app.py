"""The Flask application."""

from flask import Flask

from heatplan_api import health, jobs, openapi, verify
from heatplan_api.context import Service
from heatplan_api.errors import handle_errors


def create_app(service: Service) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["heatplan"] = service
    for resource in (jobs, verify, health, openapi):
        app.register_blueprint(resource.routes)
    app.extensions["openapi"] = openapi.describe_api(app)
    handle_errors(app)
    return app
