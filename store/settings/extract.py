"""Settings under `[extract]`: the servers that `agulhas extract` reads, and their queries.

Settings are stored in the database and passed on in releases, so none may hold a password. They
may also be someone else's, so a URL may name a server and do nothing more.
"""

import re
from typing import Any
from urllib.parse import parse_qsl, unquote

from pydantic import Field, model_validator

from .base import Section

URL_OPTIONS = (
    "application_name",
    "applicationintent",
    "charset",
    "client_encoding",
    "connect_timeout",
    "driver",
    "encrypt",
    "service_name",
    "sslmode",
    "tds_version",
    "timeout",
    "trusted_connection",
    "trustservercertificate",
)
_SQLITE_URL = re.compile(r"sqlite:///[^?]+")
_SERVER_URL = re.compile(
    r"(?!sqlite)\w+(?:\+\w+)?://(?:(?P<user>[^:/?]*)@)?"
    r"(?:[\w.-]+(?:\\\w+)?|\[[0-9A-Fa-f:]+\])?(?::\d+)?"
    r"(?:/(?P<database>[^?@]*))?(?:\?(?P<options>[^@]*))?",
    re.ASCII,
)
_IN_USER_PART = re.compile(r"://[^:/]*:[^@]*@")
_SECRET = re.compile(r"(?i)(?:pwd|passwd|password|secret)\s*=")
# An ODBC driver that is named by its file is loaded from that file.
_PLAIN_VALUE = re.compile(r"(?!.*\.(?:so|dll|dylib)\b)[\w ().,*-]+", re.ASCII | re.IGNORECASE)


def url_variable(server: str) -> str:
    """The environment variable that replaces a server's URL."""
    return f"AGULHAS_URL_{server.upper()}"


class Server(Section):
    """One database server, and what to read from it."""

    url: str | None = None
    """A SQLAlchemy URL without a password. The variable `AGULHAS_URL_NAME` replaces it."""
    queries: dict[str, str] = Field(min_length=1)
    """A name = its SELECT, whose answer is saved as `inputs/NAME.parquet`."""


class ExtractSettings(Section):
    """The database servers from which `agulhas extract` takes snapshots."""

    servers: dict[str, Server] = {}
    """The servers, by a name of your choice."""

    @model_validator(mode="before")
    @classmethod
    def _is_safe(cls, given: Any) -> Any:
        """Checked here as a whole, since a fault in one field would be shown with its value."""
        servers = given.get("servers", {}) if isinstance(given, dict) else {}
        if not isinstance(servers, dict):
            raise ValueError("give each server a heading, as in [extract.servers.pelagic]")
        names: list[str] = []
        for name, server in servers.items():
            names += _checked_queries(name, dict(server) if isinstance(server, Server) else server)
        if repeated := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two queries are named {repeated}; each needs a file of its own")
        return given


def _checked_queries(name: str, server: Any) -> list[str]:
    if not re.fullmatch(r"\w+", name, re.ASCII):
        raise ValueError("a server's name may have only letters, digits and _")
    queries = server.get("queries", {}) if isinstance(server, dict) else None
    if not isinstance(queries, dict) or not all(isinstance(q, str) for q in queries.values()):
        raise ValueError(f'[extract.servers.{name}] takes url = "..." and queries.NAME = "..."')
    if server.get("url") is not None and (fault := _url_fault(server["url"], name)):
        raise ValueError(f"the url of {name} {fault}")
    for query_name, query in queries.items():
        if not re.fullmatch(r"[A-Za-z0-9][\w-]*", query_name, re.ASCII):
            raise ValueError(f"a query's name in {name} may have only letters, digits, _ and -")
        if _SECRET.search(query):
            raise ValueError(f"the query {query_name} holds a password, which would be stored")
    return [query_name.lower() for query_name in queries]


def _url_fault(url: Any, server: str) -> str | None:
    """What is wrong with a URL, in words that repeat no part of it."""
    instead = f"Any other URL goes in the environment variable {url_variable(server)}"
    if not isinstance(url, str):
        return "must be text"
    if _IN_USER_PART.search(url) or _SECRET.search(unquote(unquote(url))):
        return (
            "holds a password, which would be passed on with the project. Remove it: "
            "`agulhas extract` then names the environment variable to put it in"
        )
    if _SQLITE_URL.fullmatch(url):
        return None
    parts = _SERVER_URL.fullmatch(url)
    if not parts or re.search(r"[;:={}\x00-\x1f]", unquote(f"{parts['user']}{parts['database']}")):
        return f"must be like postgresql://user@host:5432/database or sqlite:///file. {instead}"
    options = parse_qsl(parts["options"] or "", keep_blank_values=True)
    if any(key.lower() not in URL_OPTIONS for key, _ in options):
        return f"may have only the options {', '.join(URL_OPTIONS)}. {instead}"
    if not all(_PLAIN_VALUE.fullmatch(value) for _, value in options):
        return f"may give its options only plain words, and a driver only by its name. {instead}"
    return None
