"""Files in object stores and on the web, reached through fsspec with the user's usual credentials.

A URL may itself hold a secret, and so may a library's error. Neither is ever shown as it is.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from .._errors import InputError, WearoutError
from .._text import printable, without_secrets

# `Path` leaves one slash of the two.
_URL = re.compile(r"(s3a?|gs|gcs|https?):/{1,2}(?=[^/])")
_BLOCK_BYTES = 1 << 24


@dataclass(frozen=True)
class Url:
    address: str = field(repr=False)

    @classmethod
    def of(cls, source: object) -> "Url | None":
        """The URL that a path is, if it is one."""
        if isinstance(source, str | os.PathLike) and (found := _URL.match(text := str(os.fspath(source)))):
            return cls(f"{found[1]}://{text[found.end() :]}")
        return None

    def __str__(self) -> str:
        return printable(without_secrets(self.address.replace(" ", "%20")))

    def __truediv__(self, name: str) -> "Url":
        return Url(f"{self.address.rstrip('/')}/{name}")

    def with_ending(self, ending: str) -> "Url":
        return Url(self.address.rstrip("/") + ending)

    @property
    def is_web(self) -> bool:
        """Whether it can only be fetched whole, and not listed."""
        return self.address.startswith("http")

    @property
    def name(self) -> str:
        return PurePosixPath(str(self)).name

    @property
    def suffix(self) -> str:
        return "" if self.address.endswith("/") else PurePosixPath(str(self)).suffix

    @contextmanager
    def reached(self, verb: str) -> Iterator[tuple[Any, str]]:
        """Gives the file system and the path in it. Whatever goes wrong becomes one message."""
        try:
            import fsspec

            options = {"client_kwargs": {"trust_env": True}} if self.is_web else {"use_listings_cache": False}
            yield fsspec.url_to_fs(self.address, **options)
        except (WearoutError, MemoryError):
            raise
        except ImportError:
            raise InputError(f'To {verb} {self}, install the clients with pip install "wearout[cloud]".') from None
        except Exception as error:  # Each client has exceptions of its own.
            raise InputError(f"Cannot {verb} {self}: {_cause(error)}.") from None

    def files(self) -> dict[str, str]:
        """The path of each file below this one, or "" for itself, with a stamp that changes when the file does."""
        with self.reached("list") as (system, path):
            found = system.find(path, detail=True)
        return {
            name.removeprefix(path.rstrip("/")).lstrip("/"): _stamp(facts)
            for name, facts in sorted(found.items())
            if not name.endswith("/")
        }

    def stamp(self) -> str:
        with self.reached("read") as (system, path):
            return _stamp(system.info(path))

    def read(self, limit: int = 2**62) -> bytes:
        """At most the first `limit` bytes."""
        options = {"block_size": 0} if self.is_web else {"cache_type": "none"}
        with self.reached("read") as (system, path), system.open(path, **options) as file:
            blocks, size = [], 0
            while size < limit and (block := file.read(min(limit - size, _BLOCK_BYTES))):
                blocks.append(block)
                size += len(block)
            return b"".join(blocks)

    def download(self, target: Path) -> None:
        with self.reached("read") as (system, path):
            system.get_file(path, str(target))

    def write(self, content: bytes | Path) -> None:
        """An object appears whole or not at all."""
        with self.reached("write") as (system, path):
            if isinstance(content, bytes):
                system.pipe_file(path, content)
            elif self.is_web:
                system.put_file(
                    str(content), path, method="put", headers={"Content-Length": str(content.stat().st_size)}
                )
            else:
                system.put_file(str(content), path)

    def copy_to(self, target: "Url") -> None:
        with self.reached("copy") as (system, path), target.reached("write") as (_, other):
            system.cp_file(path, other)

    def remove(self) -> None:
        with self.reached("remove") as (system, path):
            system.rm_file(path)


def _stamp(facts: dict[str, Any]) -> str:
    mark = next((facts[key] for key in ("ETag", "md5Hash", "etag", "updated") if facts.get(key)), "")
    return f"{facts.get('size')} {mark}"


def _cause(error: BaseException) -> str:
    """What kind of fault it was. A client's own words may quote a key or a signed address."""
    root = error.__cause__ or error
    status = getattr(root, "status", None)
    if isinstance(error, PermissionError) or status in (401, 403) or "Credential" in type(error).__name__:
        return "access was refused. Check your credentials, and that they allow it"
    if status == 404 or (isinstance(error, FileNotFoundError) and (root is error or not isinstance(root, OSError))):
        return "there is no such file or bucket"
    kind = f"status {status}" if isinstance(status, int) else type(root).__name__
    return f"the request failed ({kind}). Check the address, the connection and that the file is whole"
