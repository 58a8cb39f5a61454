"""Projects with a server."""

import json

from support import cli


def write_settings(folder, url, queries, more=""):
    lines = ["[extract.servers.pelagic]", f"url = {json.dumps(url)}" if url else ""]
    lines += [f"queries.{name} = {json.dumps(query)}" for name, query in queries.items()]
    (folder / "agulhas.toml").write_text("\n".join([*lines, more]), encoding="utf-8")


def extract(folder, *arguments):
    return cli("extract", *arguments, "--project", folder)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
