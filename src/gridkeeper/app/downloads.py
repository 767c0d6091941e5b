"""Tables that are made for a download."""

import codecs
import io

import polars as pl
from flask import send_file
from werkzeug import Response

from gridkeeper.reports.output import write_csv


def as_csv(table: pl.DataFrame, name: str) -> Response:
    """Excel takes a file for UTF-8 only after a byte-order mark."""
    write_csv(table, text := io.BytesIO())
    data = io.BytesIO(codecs.BOM_UTF8 + text.getvalue())
    return send_file(data, "text/csv", as_attachment=True, download_name=name)
