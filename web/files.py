"""Files in and out, shared by pages and the API."""

import io
import tempfile
from collections.abc import Sequence

from flask import request, send_file
from werkzeug.datastructures import FileStorage
from werkzeug.wrappers import Response

from edge.formats import read_bytes
from edge.formats.chromatogram import Chromatogram
from edge.formats.time_axis import TIME_UNITS_S
from edge.i18n import LANGUAGES
from edge.lab.exporting import write_archive
from methods.fields import Field, Values, not_known, validate
from methods.messages import InputError, Message, say
from web.context import lab, lang

_TYPES = {
    "csv": "text/csv",
    "cdf": "application/x-netcdf",
    "pdf": "application/pdf",
    "html": "text/html",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_PROTOCOL_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
READING_FIELDS = (
    Field("channel", say("Channel"), "text", required=False, hint=say("If the file has several; otherwise the first")),
    Field(
        "time_unit",
        say("Unit of time"),
        "choice",
        required=False,
        choices={unit: Message(unit) for unit in TIME_UNITS_S},
        hint=say("If the file does not state it"),
    ),
    Field("encoding", say("Text encoding"), "text", required=False, example="cp1251"),
)


def download(content: bytes, stem: str, extension: str) -> Response:
    name = f"{stem}.{extension}"
    response = send_file(io.BytesIO(content), _TYPES[extension], as_attachment=extension != "html", download_name=name)
    if extension == "html":
        response.headers["Content-Security-Policy"] = _PROTOCOL_POLICY
    return response


def document_language() -> str:
    """Unlike a page, a document is never given in another language than was asked for."""
    if (asked := request.args.get("lang")) and asked not in LANGUAGES:
        message = not_known(asked[:20], LANGUAGES)
        raise InputError(message, field="lang")
    return lang()


def archive(run_ids: Sequence[int]) -> Response:
    # In the data folder, because /tmp may be memory. The response closes the file, which removes it.
    file = tempfile.TemporaryFile(dir=lab().store.folder)  # noqa: SIM115
    try:
        write_archive(lab(), run_ids, document_language(), file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return send_file(file, "application/zip", as_attachment=True, download_name="peakpi-runs.zip")


def uploaded(name: str) -> tuple[bytes, str]:
    """A file's content and its bare name."""
    file: FileStorage | None = request.files.get(name)
    if file is None or not file.filename:
        raise InputError(say("no file was chosen: choose one"), field="file")
    bare = file.filename.replace("\\", "/").rpartition("/")[2]
    return file.read(), "".join(character for character in bare if character.isprintable())[:120]


def uploaded_chromatogram(name: str, raw: Values) -> tuple[Chromatogram, str]:
    """Takes the `READING_FIELDS` out of `raw`."""
    reading = validate(READING_FIELDS, {field.key: raw.pop(field.key, None) for field in READING_FIELDS})
    data, file_name = uploaded(name)
    return read_bytes(data, file_name, **reading), file_name
