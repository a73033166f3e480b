"""Check an evidence bundle: its manifest, every file's hash, its documents and their figures."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from zipfile import ZipFile

from apps.certificates.bundle import CHUNK_BYTES, MANIFEST, MANIFEST_SIGNATURE, Entry, Manifest, Role
from apps.certificates.content import Content
from apps.certificates.document_checks import INTACT, check_document
from apps.certificates.recomputation import Recomputation
from apps.certificates.report import Report
from apps.certificates.signatures import SignatureError, check_signature
from apps.certificates.signer_checks import Trust, check_signer
from apps.certificates.versions import LaterFormatError, parse
from apps.text import InputError, Text

MAX_MANIFEST_BYTES = 256 << 20

ROLES: dict[Role, Text] = {
    "readme": Text("The introduction", "說明檔"),
    "document": Text("The document", "文件"),
    "specification": Text("The specification", "申報規格"),
    "inspection": Text("The inspection with the seed", "抽樣試驗紀錄"),
    "measurement": Text("The measurement of run", "量測資料"),
    "raw": Text("The raw file", "原始檔案"),
}
MISSING = Text("is missing", "已遺失")
ALTERED = Text("was altered", "已遭變更")


def check_bundle(report: Report, archive: ZipFile, trust: Trust) -> None:
    manifest = _check_manifest(report, archive, trust)
    if manifest is None:
        return
    damage = {entry: fault for entry in manifest.entries if (fault := _damage(archive, entry))}
    faults = [_about(entry, fault) for entry, fault in damage.items()] + list(_strays(archive, manifest))
    all_match = Text(
        "All {n} files have their hashes, and there are no others.",
        "{n} 個檔案的雜湊值均相符，且無其他檔案。",
    )
    report.add("files", faults, all_match.format(n=len(manifest.entries)), MANIFEST)

    for entry in manifest.entries:
        if entry.role == "document" and entry not in damage:
            check_document(report, archive.read(entry.path), trust, entry.path)

    listed = {entry.sha256 for entry in manifest.entries}
    lacking = list(dict.fromkeys(text for content in report.documents for text in _lacking(content, listed)))
    if not report.documents:
        report.fail("evidence", Text("The bundle has no intact document.", "證據包內沒有完整的文件。"))
        return
    report.add(
        "evidence",
        lacking,
        Text("The manifest lists all that the documents rest on.", "清單列有文件所依據的全部資料。"),
    )

    intact = {entry.sha256: entry.path for entry in manifest.entries if entry not in damage}

    def load(sha256: str) -> bytes:
        if sha256 not in intact:
            raise InputError(Text("its data is missing or was altered", "其資料已遺失或遭變更"))
        return archive.read(intact[sha256])

    recomputation = Recomputation(load)
    faults = list(
        dict.fromkeys(text for content in report.documents for text in recomputation.faults(content))
    )
    agree = Text(
        "Every figure and verdict of {n} measurements was recomputed, and agrees.",
        "{n} 筆量測的全部數值與判定經重新計算均相符。",
    )
    report.add("recomputation", faults, agree.format(n=len(recomputation.evaluations)))


def _check_manifest(report: Report, archive: ZipFile, trust: Trust) -> Manifest | None:
    """Without an intact manifest no hash means anything, so the checks end there."""
    try:
        listing, signature = (_read_small(archive, name) for name in (MANIFEST, MANIFEST_SIGNATURE))
        signer = check_signature(listing, signature)
    except (InputError, SignatureError) as error:
        report.fail(
            "manifest",
            Text("The manifest is not intact. {why}", "清單不完整。{why}").format(why=error.text),
            MANIFEST,
        )
        return None
    try:
        manifest = parse(Manifest, listing)
    except LaterFormatError:
        raise
    except InputError as error:
        report.fail("manifest", error.text, MANIFEST)
        return None
    report.add("manifest", [], INTACT, MANIFEST)
    check_signer(report, signer, trust, manifest.created_at, MANIFEST)
    return manifest


def _read_small(archive: ZipFile, name: str) -> bytes:
    try:
        with archive.open(name) as member:
            return member.read(MAX_MANIFEST_BYTES)
    except Exception as error:  # zipfile and its codecs each have errors of their own
        raise InputError(
            Text("{name} is missing or damaged.", "{name} 已遺失或損毀。").format(name=name)
        ) from error


def _damage(archive: ZipFile, entry: Entry) -> Text | None:
    try:
        info = archive.getinfo(entry.path)
    except KeyError:
        return MISSING
    if info.file_size != entry.size:
        return ALTERED
    digest = hashlib.sha256()
    try:
        with archive.open(info) as member:
            while chunk := member.read(CHUNK_BYTES):
                digest.update(chunk)
    except Exception:  # as for the manifest
        return ALTERED
    return None if digest.hexdigest() == entry.sha256 else ALTERED


def _about(entry: Entry, fault: Text) -> Text:
    return Text("{role} {name} ({path}) {fault}.", "{role} {name}（{path}）{fault}。").format(
        role=ROLES[entry.role], name=entry.name, path=entry.path, fault=fault
    )


def _strays(archive: ZipFile, manifest: Manifest) -> Iterator[Text]:
    """Anything that a person could open, and take for evidence, although nobody signed it."""
    expected = {entry.path for entry in manifest.entries} | {MANIFEST, MANIFEST_SIGNATURE}
    members = archive.infolist()
    for path, count in Counter(
        info.filename for info in members if info.file_size or not info.is_dir()
    ).items():
        if path not in expected:
            yield Text("{path} is not in the manifest.", "{path} 未列於清單。").format(path=path)
        elif count > 1:
            yield Text("{path} is in the bundle more than once.", "{path} 在證據包內重複出現。").format(
                path=path
            )
    if min(info.header_offset for info in members):
        yield Text("Something was put in front of the archive.", "壓縮檔的開頭遭插入其他資料。")


def _lacking(content: Content, listed: set[str]) -> Iterator[Text]:
    needs: list[tuple[Role, str, str]] = [
        ("specification", each.edition, each.sha256) for each in content.specifications
    ]
    for result in content.results:
        needs.append(("measurement", result.run, result.measurement_sha256))
        needs += [("raw", file.name, file.sha256) for file in result.files]
    text = Text(
        "{role} {name} that the document names (SHA-256 {sha256}) was replaced or left out.",
        "文件所載的{role} {name}（SHA-256 {sha256}）已遭替換或未列入。",
    )
    for role, name, sha256 in needs:
        if sha256 not in listed:
            yield text.format(role=ROLES[role], name=name, sha256=sha256)
