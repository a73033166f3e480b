"""The evidence bundle: signed documents with everything that their verdicts rest on, in one ZIP."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from io import BytesIO
from pathlib import PurePosixPath
from typing import Literal
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from pydantic import AwareDatetime

from apps import __version__
from apps.certificates.content import Content, Part, Sha256, canonical_json, sha256_of
from apps.certificates.embedded import read_embedded
from apps.certificates.keys import Keys
from apps.certificates.signing import sign_detached
from apps.standards.method import Load
from apps.text import InputError, Text

MANIFEST = "manifest.json"
MANIFEST_SIGNATURE = "manifest.p7s"
README = "README-tocsin.txt"  # always first, so that even a bundle cut short can be recognised
CHUNK_BYTES = 1 << 20

INTRODUCTION = """\
Tocsin evidence bundle 證據包

documents/       the signed PDFs 已簽署的文件
specifications/  the declared specifications 申報規格
inspections/     a lot's seed, draw and entries 批次的亂數種子、抽樣及試驗紀錄
measurements/    the readings and settings of each run 各次試驗的讀值與設定
raw/             recordings and uploaded files, named by SHA-256 原始錄音及上傳檔案，以 SHA-256 命名
manifest.json    every file with its hash and original name 各檔案的雜湊值及原始檔名
manifest.p7s     the manifest's signature 清單的數位簽章

To check it and recompute every result, get the lab's trust file (ca.pem) from the lab itself and run:
請直接向實驗室取得其信任憑證檔（ca.pem），再執行下列指令，即可驗證並重新計算所有結果：

    tocsin verify BUNDLE.zip --trust ca.pem
"""

Role = Literal["readme", "document", "specification", "inspection", "measurement", "raw"]


class Entry(Part):
    path: str
    role: Role
    name: str  # what people know it by: a document or run number, an edition, the original file name
    sha256: Sha256
    size: int


class Manifest(Part):
    format: Literal[1] = 1
    created_at: AwareDatetime
    software_version: str
    entries: list[Entry]


class _Pipe:
    """Takes what ZipFile writes until it is handed on. It cannot seek, so ZipFile never goes back."""

    def __init__(self) -> None:
        self.buffer = BytesIO()

    def write(self, data: bytes) -> int:
        return self.buffer.write(data)

    def flush(self) -> None:
        pass

    def close(self) -> None:
        pass

    def drain(self) -> Iterator[bytes]:
        data, self.buffer = self.buffer.getvalue(), BytesIO()
        if data:
            yield data


def stream_bundle(pdfs: Sequence[bytes], load: Load, keys: Keys) -> Iterator[bytes]:
    """The ZIP in pieces, with one raw file in memory at a time.

    Raises InputError, before the manifest is signed, if `load` gives bytes that do not have their hash.
    """
    documents = [(pdf, read_embedded(pdf).content) for pdf in pdfs]
    now = datetime.now(UTC)
    pipe, entries = _Pipe(), []
    with ZipFile(pipe, "w") as archive:
        for path, role, name, data in _files(documents, load):
            entries.append(Entry(path=path, role=role, name=name, sha256=sha256_of(data), size=len(data)))
            yield from _write(archive, pipe, path, data, now)
        manifest = Manifest(created_at=now, software_version=__version__, entries=entries)
        listing = manifest.model_dump_json(indent=1).encode()
        yield from _write(archive, pipe, MANIFEST, listing, now)
        yield from _write(archive, pipe, MANIFEST_SIGNATURE, sign_detached(listing, keys), now)
    yield from pipe.drain()


def _files(documents: Sequence[tuple[bytes, Content]], load: Load) -> Iterator[tuple[str, Role, str, bytes]]:
    """Each file once, however many documents and results name it."""
    yield README, "readme", README, INTRODUCTION.encode()
    for position, (pdf, content) in enumerate(documents, 1):
        stem = re.sub(r"[^\w-]+", "_", content.number)
        yield f"documents/{position}-{stem}.pdf", "document", content.number, pdf

    specifications = {each.sha256: each for _, content in documents for each in content.specifications}
    for sha256, declared in specifications.items():
        yield (
            f"specifications/{sha256}.json",
            "specification",
            declared.edition,
            canonical_json(declared.values),
        )

    for data, seed in {c.lot.to_json(): c.lot.draw.seed for _, c in documents if c.lot}.items():
        yield f"inspections/{sha256_of(data)}.json", "inspection", seed, data

    results = [result for _, content in documents for result in content.results]
    for sha256, run in {result.measurement_sha256: result.run for result in results}.items():
        yield f"measurements/{sha256}.json", "measurement", run, _intact(load, sha256)
    for sha256, name in {file.sha256: file.name for result in results for file in result.files}.items():
        suffix = PurePosixPath(name).suffix.lower()
        suffix = suffix if re.fullmatch(r"\.[a-z0-9]{1,8}", suffix) else ""
        yield f"raw/{sha256}{suffix}", "raw", name, _intact(load, sha256)


def _intact(load: Load, sha256: str) -> bytes:
    data = load(sha256)
    if sha256_of(data) != sha256:
        text = Text("The stored file {sha256} is damaged.", "已儲存的檔案 {sha256} 已損毀。")
        raise InputError(text.format(sha256=sha256))
    return data


def _write(archive: ZipFile, pipe: _Pipe, path: str, data: bytes, now: datetime) -> Iterator[bytes]:
    info = ZipInfo(path, now.timetuple()[:6])
    info.file_size = len(data)  # so that ZipFile knows in advance whether it needs ZIP64
    info.external_attr = 0o644 << 16
    info.compress_type = ZIP_STORED if path.endswith(".wav") else ZIP_DEFLATED  # noise does not shrink
    with archive.open(info, "w") as member:
        for start in range(0, len(data), CHUNK_BYTES):
            member.write(data[start : start + CHUNK_BYTES])
            yield from pipe.drain()
