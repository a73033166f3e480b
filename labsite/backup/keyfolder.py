"""The key folder, on its way into a backup and out of one."""

import os
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt
from django.conf import settings

from labsite.backup import archive, refusal
from labsite.backup.manifest import Sealing

Files = Mapping[str, bytes]  # by their path within the key folder

_NONCE_BYTES = 12
_SITE_SECRET = "secret-key"  # which any command makes in a new data folder, this one included


def collect() -> Files:
    def fail(error: OSError) -> None:
        raise error

    folder: Path = settings.KEY_DIR
    walk = os.walk(folder, onerror=fail, followlinks=True) if folder.exists() else ()
    paths = [Path(at, name) for at, _, names in walk for name in names if not name.startswith(archive.DRAFT)]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(paths)}


def _cipher(sealing: Sealing, passphrase: str) -> AESGCM:
    scrypt = Scrypt(bytes.fromhex(sealing.salt), 32, 2**sealing.log2_n, sealing.r, sealing.p)
    return AESGCM(scrypt.derive(unicodedata.normalize("NFKC", passphrase).encode(errors="surrogateescape")))


def seal(files: Files, passphrase: str) -> tuple[Files, Sealing | None]:
    """Each file becomes a nonce and its ciphertext, which is bound to its name."""
    if not passphrase:
        return files, None
    sealing, sealed = Sealing(salt=os.urandom(16).hex()), {}
    cipher = _cipher(sealing, passphrase)
    for name, content in files.items():
        nonce = os.urandom(_NONCE_BYTES)
        sealed[name] = nonce + cipher.encrypt(nonce, content, name.encode())
    return sealed, sealing


def unseal(files: Files, sealing: Sealing | None, passphrase: str) -> Files:
    if sealing is None:
        return files
    if not passphrase:
        raise refusal("this backup's keys are encrypted. Give its passphrase in TOCSIN_BACKUP_PASSPHRASE.")
    cipher = _cipher(sealing, passphrase)
    try:
        return {
            name: cipher.decrypt(content[:_NONCE_BYTES], content[_NONCE_BYTES:], name.encode())
            for name, content in files.items()
        }
    except InvalidTag:
        raise refusal("TOCSIN_BACKUP_PASSPHRASE is not the passphrase of this backup.") from None


def require_room(files: Files) -> None:
    """A key is never overwritten. Those that outlived their database may stay."""
    for name, content in files.items():
        path = settings.KEY_DIR / name
        if Path(name).anchor or ".." in Path(name).parts:
            raise refusal(f"the backup names a key outside the key folder: {name}")
        if name != _SITE_SECRET and path.exists() and path.read_bytes() != content:
            raise refusal(
                f"this system is not empty: {path} is not the backup's key. Nothing was changed. "
                "Use a new data folder."
            )


@contextmanager
def installed(files: Files) -> Iterator[None]:
    """If the block fails, the folder's files are again as they were."""
    before: dict[Path, bytes | None] = {}
    try:
        for name, content in files.items():
            path = settings.KEY_DIR / name
            if (old := path.read_bytes() if path.exists() else None) == content:
                continue
            for folder in reversed(Path(name).parents):
                (settings.KEY_DIR / folder).mkdir(mode=0o700, exist_ok=True)
            before[path] = old
            with archive.whole_file(path) as file:
                file.write(content)
        yield
    except BaseException:
        for path, old in before.items():
            if old is None:
                path.unlink(missing_ok=True)
            else:
                path.write_bytes(old)
        raise
