"""Fill the cache. A file is replaced only by a whole, readable one with other content."""

import hashlib
import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from mortflow.errors import MortflowError
from mortflow.sources.downloads.cache import CACHE, RECORD, record_of
from mortflow.sources.downloads.publishers import PUBLISHERS, Publisher
from mortflow.sources.downloads.transfer import Site
from mortflow.tables.atomic import write_bytes, write_text


def downloaded_files() -> list[Path]:
    """What has been downloaded before in the working folder."""
    records = sorted(CACHE.rglob(f"*{RECORD}"))
    files = (record.with_name(record.name.removesuffix(RECORD)) for record in records)
    return [file for file in files if file.is_file()]


def fetch(paths: Iterable[Path]) -> Iterator[tuple[Path, bool]]:
    """Download each of these files of the cache, and say whether it is new or has changed."""
    sites: dict[str, Site] = {}
    with ExitStack() as stack:
        for path in paths:
            publisher, name = _publisher_of(path)
            if publisher.origin not in sites:
                sites[publisher.origin] = stack.enter_context(closing(Site(publisher.origin)))
                publisher.sign_in(sites[publisher.origin])
            yield path, _fetch_one(path, publisher, name, sites[publisher.origin])


def _publisher_of(path: Path) -> tuple[Publisher, re.Match[str]]:
    source, _, rest = path.relative_to(CACHE).as_posix().partition("/")
    name = PUBLISHERS[source].name.fullmatch(rest) if source in PUBLISHERS else None
    if name is None:
        cause = "no publisher has a file of this name."
        raise MortflowError(cause, place=str(path), remedy=f"Move it out of {CACHE}/.")
    return PUBLISHERS[source], name


def _fetch_one(path: Path, publisher: Publisher, name: re.Match[str], site: Site) -> bool:
    address = site.origin + publisher.address(name)
    print(f"Downloading {address}", file=sys.stderr)
    reply = site.get(publisher.address(name))
    if path.is_file() and path.read_bytes() == reply.content:
        return False
    with TemporaryDirectory() as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(reply.content)
        try:
            stated = publisher.verify(draft, name)
        except MortflowError as error:
            kept = "The earlier copy is unchanged." if path.exists() else "Nothing was kept."
            cause = error.cause
            if publisher is not PUBLISHERS["hmd"] and "web page" in cause:
                cause = "the site sent a web page, not data."
            remedy = f"{kept} Try again later, or download the file in a browser."
            raise MortflowError(cause, place=address, remedy=remedy) from None
    today = datetime.now(UTC).date().isoformat()
    modified = re.search(r"\d{2} \w{3} \d{4}", reply.modified or "")
    record = {
        "address": address,
        "downloaded": today,
        "vintage": stated or (modified[0] if modified else f"downloaded {today}"),
        "sha256": hashlib.sha256(reply.content).hexdigest(),
    }
    try:
        write_text(json.dumps(record, indent=2) + "\n", record_of(path))
        write_bytes(reply.content, path)
    except OSError as error:
        cause = f"the download cannot be saved ({error.strerror})."
        raise MortflowError(cause, place=str(path), remedy="Work in a writable folder.") from None
    return True
