"""Serves the page and its files. The page itself talks only to the public API."""

from functools import cache
from importlib.resources import files
from pathlib import PurePath
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Request, Response

from thetabound.formats.graphs.graph_files import READERS

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
# Not from `mimetypes`, which on Windows takes the type of a script from the registry.
_ASSET_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
async def page(request: Request) -> Response:
    formats = "".join(f"<option>{name}</option>" for name in sorted(READERS))
    html = _static_files()["index.html"].replace(b"<!-- formats -->", formats.encode())
    if prefix := request.scope.get("root_path", "").rstrip("/"):
        # Relative addresses would leave the prefix when it is visited without its last slash.
        html = html.replace(b'="./', f'="{quote(prefix)}/'.encode())
    return Response(html, media_type="text/html", headers=_HEADERS)


@router.get("/assets/{name}")
async def asset(name: str) -> Response:
    media_type = _ASSET_TYPES.get(PurePath(name).suffix)
    if media_type is None or name not in _static_files():
        raise HTTPException(404, "the page has no such file")
    return Response(_static_files()[name], media_type=media_type, headers=_HEADERS)


@cache
def _static_files() -> dict[str, bytes]:
    return {
        file.name: file.read_bytes() for file in files("thetabound.service.http").joinpath("static").iterdir()
    }
