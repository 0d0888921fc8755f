"""Reading text as people save it, and writing it so that nothing is lost."""

import codecs
import logging
import os
import re
import shutil
import unicodedata
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.limits import MAX_FILE_BYTES, refuse_past

log = logging.getLogger(__name__)

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "cp932", "cp949", "cp950"]
_ZERO_WIDTH = re.compile("[\u200b\ufeff]")
_SAMPLE = 100_000
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def read_bytes(path: Path, remedy: str = "Check the path.") -> bytes:
    """A file's content. Raises InputError if it cannot be read, or is past the limit of size."""
    with suppress(OSError):  # reading reports it
        refuse_past(MAX_FILE_BYTES, path.stat().st_size, "bytes", str(path))
    data = first_bytes(path, MAX_FILE_BYTES + 1, remedy)  # a pipe has no size
    refuse_past(MAX_FILE_BYTES, len(data), "bytes", str(path))
    return data


def read_text(path: Path) -> str:
    """A file's text, with \\n for every line ending."""
    text = _decode(read_bytes(path), path)
    if "\0" in text:  # fixed-width exports pad with a few
        if re.search("[\x01-\x08]", text[:_SAMPLE]) or 2 * text.count("\0") > len(text):
            raise InputError(f"{path}: this is not a text file. Save it as text, in UTF-8.")
        text = text.replace("\0", "")
    return clean_text(text).removesuffix("\x1a")


def clean_text(text: str) -> str:
    """The text with \\n line endings, accents composed (NFC) and no zero-width characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _ZERO_WIDTH.sub("", text))
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def first_bytes(path: Path, count: int, remedy: str = "Check the path.") -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"{path}: {_explain(error, path, remedy)}") from None


def _explain(error: OSError, path: Path, remedy: str) -> str:
    """The cause of a failure to read or replace `path`, and `remedy` unless the file is in use.

    Windows reports a file that Excel holds open, be it a workbook or a CSV, as a PermissionError.
    """
    if isinstance(error, PermissionError) and os.path.isfile(path):
        return (
            f"{error.strerror}. If the file is open in Excel or another program, close it and "
            "try again. Otherwise check its permissions."
        )
    return f"{error.strerror or error}. {remedy}"


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for marks, name in _BYTE_ORDER_MARKS if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or re.search(rb"[\0-\x08].*[\x01-\x08]", data[:1000], re.DOTALL):
            return "\0"
        line = data.count(b"\n", 0, error.start) + 1
        sample = data[max(data.rfind(b"\n", 0, error.start), error.start - 200, 0) :][:_SAMPLE]
    if _is_mostly_utf8(data[:_SAMPLE] + sample):
        page, text = "cp1252", data.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    else:
        text = data.decode(page := _code_page(sample), errors="replace")
    log.warning(
        "%s is not UTF-8 in line %d, and was read in the code page %s. "
        "If names look wrong, save it as UTF-8.",
        *(path, line, page),
    )
    return text


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    stray = text.count("\ufffd")
    return sample.startswith(codecs.BOM_UTF8) or 3 * stray <= len(re.findall("[^\0-\x7f]", text))


def _code_page(sample: bytes) -> str:
    """Western text has accents here and there, and detectors misjudge so few. Others have runs."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(map(len, runs)) < 2 * len(runs):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = re.findall(rb"[\x80-\xff][ @-\xff]*", sample)
    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary file beside `path`, which takes its place once it is written whole."""
    with _temporary(path) as new:
        yield new
        _sync(new)
        new.replace(path)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as new:
        new.write_text(text, encoding="utf-8", newline="")


def write_files(files: Mapping[Path, str | bytes | None]) -> None:
    """Replace all of the files or none of them. Text is written as UTF-8, and None deletes."""
    with ExitStack() as stack:
        staged = []
        for path, content in files.items():
            new, old = stack.enter_context(_temporary(path)), stack.enter_context(_temporary(path))
            if content is not None:
                new.write_bytes(content.encode() if isinstance(content, str) else content)
                _sync(new)
            if path.exists():
                shutil.copy2(path, old)
            staged.append((path, new, old))
        with ExitStack() as rollback:
            for path, new, old in staged:
                rollback.callback(_restore, path, old)
                with writing(path):
                    _move(new, path)
            rollback.pop_all()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into an InputError with its remedy."""
    try:
        yield
    except OSError as error:
        cause = _explain(error, path, "Choose another path.")
        raise InputError(f"{path}: cannot write: {cause}") from None


@contextmanager
def _temporary(path: Path) -> Iterator[Path]:
    if path.name in ("", ".."):
        raise InputError(f"{path}: cannot write: it is a folder. Name a file.")
    temporary = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
        finally:
            with suppress(OSError):
                temporary.unlink()


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _move(source: Path, path: Path) -> None:
    """Make `path` what `source` is, which may be absent."""
    if source.exists():
        source.replace(path)
    else:
        path.unlink(missing_ok=True)


def _restore(path: Path, old: Path) -> None:
    try:
        if not (old.exists() and path.exists() and old.read_bytes() == path.read_bytes()):
            _move(old, path)
    except OSError:
        log.warning("%s could not be put back, and may not match the files beside it.", path)
