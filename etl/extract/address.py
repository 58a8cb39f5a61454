"""Where a server is, the password that it may be sent, and keeping that out of messages."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, quote_plus

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ...store.errors import ExtractError
from ...store.settings.extract import Server, url_variable

_SECRET_KEY = re.compile(r"(?i)pwd|pass|secret|token|key")
_ODBC_SECRET = re.compile(r"(?i)(?:pwd|password)\s*=\s*(?:\{((?:[^}]|\}\})*)\}|([^;]*))")


def password_variable(host: str | None) -> str:
    """Named after the host, so that a project cannot have a password sent to any other."""
    name = (host or "localhost").partition("\\")[0].upper().replace("-", "__")
    return "AGULHAS_PASSWORD_" + re.sub(r"\W", "_", name)


@dataclass(frozen=True)
class Address:
    """A server's URL, with its password if the environment has one."""

    name: str
    url: URL = field(repr=False)
    is_users_own: bool
    """Whether the URL came from the environment, and not from the project."""

    @property
    def backend(self) -> str:
        """The kind of server, such as postgresql."""
        return self.url.get_backend_name()

    @property
    def shown(self) -> str:
        """The kind, host and database alone."""
        url = self.url
        if self.backend == "sqlite":
            return f"sqlite:///{Path(url.database or '').name}"
        database = (url.database or "").partition(";")[0]
        port = f":{url.port}" if url.port else ""
        return f"{self.backend}://{url.host or ''}{port}/{database}"

    def redacted(self, text: str) -> str:
        """A driver's words without any secret of this URL, however it is quoted."""
        secrets = [self.url.password or ""]
        for key, values in self.url.normalized_query.items():
            secrets += values if _SECRET_KEY.search(key) else ()
            secrets += ["".join(found) for each in values for found in _ODBC_SECRET.findall(each)]
        secrets += ["".join(found) for found in _ODBC_SECRET.findall(self.url.database or "")]
        forms = {form for secret in secrets if secret for form in _forms_of(secret)}
        for form in sorted(forms, key=len, reverse=True):
            text = text.replace(form, "***")
        return text


def _forms_of(secret: str) -> tuple[str, ...]:
    return (
        secret,
        quote(secret, safe=""),
        quote_plus(secret),
        repr(secret)[1:-1],
        secret.replace("}", "}}"),
        secret.replace("}}", "}"),
        secret.replace("\\", "\\\\").replace("'", "\\'"),
    )


def find_address(name: str, server: Server, project_folder: Path) -> Address:
    """From the environment's URL or else the settings'."""
    variable = url_variable(name)
    own = os.environ.get(variable)
    text = own or server.url
    if not text:
        raise ExtractError(f"Give {name} a url under [extract.servers.{name}], or set {variable}.")
    url = _parsed(text)
    if url is None:
        raise ExtractError(
            f"{variable if own else f'The url of {name}'} is not like postgresql://user@host/"
            "database. In a password, write @ as %40, or leave the password out."
        )
    if url.get_backend_name() == "sqlite":
        url = url.set(database=str(project_folder / Path(url.database or "").expanduser()))
    elif url.password is None and (password := os.environ.get(password_variable(url.host))):
        url = url.set(password=password)
    return Address(name, url, bool(own))


def _parsed(text: str) -> URL | None:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        return None
    # The rest of a password with an @ in it would be taken for the host, and shown.
    after_user = text.partition("://")[2].partition(":")[2]
    return None if url.password is not None and after_user.count("@") > 1 else url
