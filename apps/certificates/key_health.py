"""What an operator should know about the signing keys. It reads files and does nothing else."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from cryptography.exceptions import InvalidSignature

from apps.certificates import envelope
from apps.certificates.fitness import name_of, out_of_date
from apps.certificates.keys import Keys, numbers, signer_path
from apps.text import InputError, Text

WARN_BEFORE = timedelta(days=60)  # a CA can take weeks to issue a successor


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "warning", "error"]
    text: Text


def findings(
    folder: Path, tsa_url: str = "", tsa_ca: Path | None = None, *, now: datetime | None = None
) -> list[Finding]:
    found: list[Finding] = []
    for check in (_keys(folder, now or datetime.now(UTC)), _stamping(tsa_url, tsa_ca)):
        try:
            found.extend(check)
        except InputError as error:
            found.append(Finding("error", error.text))
    return list(dict.fromkeys(found))


def _keys(folder: Path, now: datetime) -> Iterator[Finding]:
    present = numbers(folder)
    if not present:
        yield Finding(
            "ok", Text("There is no key yet. The first use makes one.", "尚無金鑰，首次使用時建立。")
        )
        return
    for number in range(1, present[-1] + 1):
        try:
            keys = Keys.load(folder, number)
        except InputError as error:
            yield Finding("error", error.text)
            continue
        if number == present[-1]:
            yield _current(keys, signer_path(folder, number).name, now)
    for path in sorted(folder.glob("*.pem")):
        if os.name == "posix" and path.exists() and path.stat().st_mode & 0o077:
            text = Text("Others than its owner have access to {name}.", "擁有者以外的人可存取 {name}。")
            yield Finding("warning", text.format(name=path.name))


def _current(keys: Keys, file: str, now: datetime) -> Finding:
    facts = {"name": name_of(keys.signer.certificate), "file": file, "day": keys.expires_at.date()}
    try:
        envelope.verify(keys.signer.certificate, envelope.sign(keys.signer.key, b"trial"), b"trial")
    except (InvalidSignature, ValueError):
        return Finding(
            "error", Text("The key in {file} is damaged.", "{file} 內的金鑰已損毀。").format(**facts)
        )
    if not keys.due(now) and (cause := out_of_date(keys.chain, now)):
        text = Text("No document can be signed: {cause}.", "無法簽署文件：{cause}。")
        return Finding("error", text.format(cause=cause))
    if keys.renewable:
        text = Text(
            "{name} ({file}) signs until {day}, and is renewed automatically.",
            "{name}（{file}）可簽署至 {day}，並將自動更新。",
        )
        return Finding("ok", text.format(**facts))
    text = Text(
        "{name} ({file}) signs until {day}. Import its successor before then.",
        "{name}（{file}）可簽署至 {day}，請於期限前匯入新金鑰。",
    )
    return Finding("warning" if keys.expires_at - now < WARN_BEFORE else "ok", text.format(**facts))


def _stamping(url: str, authorities: Path | None) -> Iterator[Finding]:
    if not url:
        yield Finding("ok", Text("Documents are not time-stamped.", "文件不加蓋時戳。"))
    elif authorities is None:
        text = Text(
            "TOCSIN_TSA_CA is not set, so a time-stamp is accepted from whoever answers.",
            "未設定 TOCSIN_TSA_CA，任何回應者的時戳都會被接受。",
        )
        yield Finding("warning", text)
    else:
        from apps.certificates.trust import read_trust_file  # the site need not load pyHanko

        read_trust_file(authorities)
        yield Finding("ok", Text("Documents are time-stamped.", "文件將加蓋時戳。"))
