"""Files for the browser to save."""

import io
import os
import re
import zipfile
from collections.abc import Iterable
from urllib.parse import quote

from starlette.responses import Response

_KINDS = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".html": "text/html",
    ".json": "application/json",
    ".zip": "application/zip",
}


def attachment(name: str, data: bytes) -> Response:
    """The name is one of ours, or a `slug`."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(data, headers=headers, media_type=_KINDS[os.path.splitext(name)[1]])


def slug(name: str) -> str:
    return "-".join(re.findall(r"\w+", name.lower()))[:50] or "scenario"


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(name, data)
    return packed.getvalue()
