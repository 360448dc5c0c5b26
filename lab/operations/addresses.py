"""URLs that hold a password: reading them as people type them, and keeping the password out of what is shown."""

import re
from urllib.parse import quote, unquote

HIDDEN = "***"

_QUERY = re.compile(r"\?\w+=[^&]*(?:&\w+=[^&]*)*$")
# These also work on JSON, so they stop at a quotation mark or a backslash.
_PASSWORD = re.compile(r'(?<=://)(?:([^\s/:@"\\]*):)?[^\s/"\\]+@')
_SECRET_PARAMETER = re.compile(r'([?&]\w{0,20}(?:key|token|pass|pwd|secret|auth)\w{0,20}=)[^\s&"\'\\]+', re.IGNORECASE)


def with_credentials_escaped(url: str) -> str:
    """Returns the URL with its user name and password escaped.

    Unescaped, a “#” or “/” in the password would end the host's name. What is already escaped stays so.
    """
    query = found[0] if (found := _QUERY.search(url)) else ""
    scheme, _slashes, rest = url.removesuffix(query).partition("://")
    credentials, at, place = rest.rpartition("@")
    if not at:
        return url
    escaped = ":".join(quote(unquote(part), safe="") for part in credentials.split(":", 1))
    return f"{scheme}://{escaped}@{place}{query}"


def without_passwords(text: str) -> str:
    """Returns the text with the password or key of each URL hidden."""
    if "://" not in text:
        return text
    text = _PASSWORD.sub(lambda found: f"{HIDDEN}@" if found[1] is None else f"{found[1]}:{HIDDEN}@", text)
    return _SECRET_PARAMETER.sub(rf"\1{HIDDEN}", text)
