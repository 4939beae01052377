"""Sends the workbook that a planner starts from."""

from functools import cache

from flask import Blueprint, Response

from heatplan.formats.spreadsheet import XLSX
from heatplan.formats.tables.template import write_template
from heatplan_api.attachments import attachment
from heatplan_api.auth import keyless
from heatplan_api.openapi import documented

routes = keyless(Blueprint("template", __name__))

_template = cache(write_template)


@routes.get("/v1/template.xlsx")
@documented({200: ("A workbook that can be posted as it is.", None)}, uses_store=False, downloads=(XLSX,))
def get_template() -> Response:
    """Fetch a workbook to fill in with your own orders."""
    return attachment(_template(), XLSX, "heatplan template", "xlsx")
