"""The files in a folder or a zip. Nothing is unpacked to the disk, and nothing is changed."""

import io
import os
import re
import stat
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from coursetools.errors import CommandError

MOST_BYTES = 50_000_000
NOTEBOOK = re.compile(r"\.ipynb(\.json|\.txt)?$", re.IGNORECASE)
MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_")
CANVAS = re.compile(  # name_LATE_user_file_, or under anonymous grading LATE_anon_code_file_
    r"(?=(?P<late>LATE_anon_|[^_]+_(?i:late)_)?)(?:LATE_(?=anon_))?"
    r"(?P<name>[^_\d][^_]*|\d[^\W_A-Z]*(?=_(?:LATE_)?\d+_\d{3,}_))_(?i:late_)?"
    r"(?P<id>\d+|(?:(?<=^anon_)|(?<=^LATE_anon_))[A-Za-z\d]+)_(?P<upload>\d+)_"
)
AGAIN = re.compile(
    r"(?i)( ?\((?P<copy>\d+)\)| - copy|[ _-](v(?P<version>\d+)|final|resubmi[a-z]+|revisi))+$"
)
# Not every dot hides a file: a platform writes ". Sari" for a student who has only one name.
CLUTTER = re.compile(r"\.[\w~]|~\$|(__MACOSX|Thumbs\.db|desktop\.ini)$")
DAMAGE = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError)


def stem_of(name: str) -> str:
    return NOTEBOOK.sub("", name) if NOTEBOOK.search(name) else name.rpartition(".")[0] or name


@dataclass(frozen=True)
class Upload:
    parts: tuple[str, ...]
    modified: float
    read: Callable[[], bytes] = field(repr=False)
    refused: str = ""  # why it must not be read

    @property
    def label(self) -> str:
        return "/".join(self.parts)

    @property
    def is_notebook(self) -> bool:
        return bool(NOTEBOOK.search(self.parts[-1]))

    @property
    def canvas_upload(self) -> int:
        """Canvas numbers the files in the order in which they came."""
        return next((int(each["upload"]) for each in map(CANVAS.match, self.parts) if each), 0)

    @property
    def recency(self) -> tuple[int, int, float]:
        """Unpacking loses the times, so what the name says comes first."""
        again = AGAIN.search(stem_of(self.parts[-1]))
        attempt = int(again["copy"] or again["version"] or 1) if again else 0
        return self.canvas_upload, attempt, self.modified


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        return archive.read(member)
    except DAMAGE as error:
        raise OSError(str(error)) from None


def _member_name(member: zipfile.ZipInfo) -> str:
    """Some programs write names in UTF-8 without saying so."""
    try:
        is_stated = member.flag_bits & 0x800
        return member.filename if is_stated else member.filename.encode("cp437").decode()
    except UnicodeError:
        return member.filename


def _from_zip(archive: zipfile.ZipFile) -> Iterator[Upload]:
    for member in (each for each in archive.infolist() if not each.is_dir()):
        name = _member_name(member)
        parts = re.split(r"[/\\]", name)
        unsafe = ".." in parts or not parts[0] or re.fullmatch(r"[A-Za-z]:", parts[0])
        refused = "unsafe path" if unsafe else "file too large" * (member.file_size > MOST_BYTES)
        kept = (name,) if unsafe else tuple(part for part in parts if part not in ("", "."))
        modified = time.mktime((*member.date_time, 0, 0, -1))
        yield Upload(kept, modified, partial(_read_member, archive, member), refused)


def _printable(name: str) -> str:
    """Unpacking a zip from Windows can leave names whose bytes are not UTF-8."""
    try:
        return name.encode().decode()
    except UnicodeError:
        return os.fsencode(name).decode("cp437")


def _from_folder(folder: Path, above: tuple[str, ...] = ()) -> Iterator[Upload]:
    """Not by ``rglob`` or ``is_file``, which pass in silence over what they cannot open."""
    for path in sorted(each for each in folder.iterdir() if not CLUTTER.match(each.name)):
        parts, status = (*above, _printable(path.name)), path.lstat()
        if stat.S_ISDIR(status.st_mode):
            yield from _from_folder(path, parts)
        elif stat.S_ISREG(status.st_mode):
            refused = "file too large" * (status.st_size > MOST_BYTES)
            yield Upload(parts, status.st_mtime, path.read_bytes, refused)
        else:  # a link could point at the master, or at someone else's work
            yield Upload(parts, status.st_mtime, path.read_bytes, "unsafe path")


def _is_clutter(upload: Upload) -> bool:
    hidden = any(map(CLUTTER.match, upload.parts))
    return hidden and not (upload.refused and ".." in upload.label)


def _opened(upload: Upload) -> list[Upload]:
    """What a zip that was handed in holds, if that includes a notebook. One level only."""
    if upload.refused or not upload.parts[-1].lower().endswith(".zip"):
        return [upload]
    try:
        archive = zipfile.ZipFile(io.BytesIO(upload.read()))
    except (OSError, ValueError, *DAMAGE):
        return [upload]
    inside = [each for each in _from_zip(archive) if not _is_clutter(each)]
    too_large = sum(each.file_size for each in archive.infolist()) > 4 * MOST_BYTES
    if too_large or any(e.refused for e in inside) or not any(e.is_notebook for e in inside):
        return [upload]
    return [replace(each, parts=(*upload.parts, *each.parts)) for each in inside]


def find_uploads(source: Path) -> list[Upload]:
    if source.is_dir():
        try:
            found = list(_from_folder(source))
        except OSError as error:
            raise CommandError(
                f"{error.filename} cannot be opened ({error.strerror}). If its path is too long "
                "for Windows, grade the zip itself, or move the folder nearer the top of the disk."
            ) from None
    elif zipfile.is_zipfile(source):
        try:
            found = list(_from_zip(zipfile.ZipFile(source)))
        except DAMAGE as error:
            raise CommandError(f"{source} is damaged ({error}). Download it again.") from None
    elif source.is_file() and NOTEBOOK.search(source.name):
        found = [Upload((_printable(source.name),), 0, source.read_bytes)]
    else:
        raise CommandError(f"{source} is not a folder, a zip or a notebook.")
    return [inner for each in found if not _is_clutter(each) for inner in _opened(each)]
