"""Reads what a request carries, within limits, and writes answers as JSON."""

import json
import math
from collections.abc import Mapping

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from loops import limits
from loops.errors import BackstrideError

# The largest request holds a file's whole text, in which JSON doubles each quote and line end.
JSON_BYTES = 2 * limits.FILE_BYTES
# The page's deepest is an object of objects of lists.
_DEEPEST = 8
_TOO_DEEP = "The request's JSON is nested too deeply."


async def read_bytes(request: Request, limit: int) -> bytes:
    """A length that is stated may be false or missing, so the bytes are counted as they come."""
    too_large = HTTPException(413, f"That is larger than the limit of {limit:,} bytes.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    data = bytearray()
    try:
        async for chunk in request.stream():
            data += chunk
            if len(data) > limit:
                raise too_large
    except ClientDisconnect:
        raise BackstrideError("The request was cut short.") from None
    return bytes(data)


async def read_json(request: Request) -> Mapping[str, object]:
    data = await read_bytes(request, JSON_BYTES)
    try:
        decoded = json.loads(data.decode(), parse_float=_finite, parse_constant=_finite, parse_int=_whole)
    except RecursionError:
        raise BackstrideError(_TOO_DEEP) from None
    except ValueError as error:
        raise BackstrideError(f"The request is not valid JSON: {error}.") from None
    if not isinstance(decoded, dict):
        raise BackstrideError("A request must be a JSON object.")
    _check(decoded, _DEEPEST)
    return decoded


def _finite(digits: str) -> float:
    if not math.isfinite(value := float(digits)):
        raise ValueError("a number is not finite")
    return value


def _whole(digits: str) -> int:
    _finite(digits)
    return int(digits)


def _check(value: object, depth: int) -> None:
    if depth < 0:
        raise BackstrideError(_TOO_DEEP)
    if isinstance(value, dict | list):
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check(item, depth - 1)
    elif isinstance(value, str):
        try:
            value.encode()
        except UnicodeError:
            raise BackstrideError("The request holds half of a character, which no file can.") from None


def json_response(answer: object, status: int = 200) -> Response:
    try:
        text = json.dumps(answer, allow_nan=False, separators=(",", ":"))
    except ValueError:
        # A browser would refuse the whole answer for one number that is not finite.
        text = json.dumps(json.loads(json.dumps(answer), parse_constant=lambda _: None))
    return Response(text, status, media_type="application/json")
