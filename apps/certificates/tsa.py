"""Ask a time-stamp authority for a token (RFC 3161, 3.4). It is sent a hash and nothing else."""

import hashlib
import secrets
import time
from dataclasses import dataclass, field

import httpx
from asn1crypto import cms, core, tsp

from apps.certificates.envelope import DIGEST
from apps.certificates.fitness import out_of_date
from apps.certificates.timestamps import MAX_TOKEN_BYTES, Stamp
from apps.certificates.trust import Certificates
from apps.text import InputError, Text

TIMEOUT_S = 15.0


class _Reply(core.Sequence):
    """asn1crypto's own demands a token, which a refusal does not have."""

    _fields = [("status", tsp.PKIStatusInfo), ("token", cms.ContentInfo, {"optional": True})]


@dataclass(frozen=True)
class Tsa:
    url: str = field(repr=False)  # it may hold a password
    authorities: Certificates | None = None  # without them, any sound token is accepted

    def stamp(self, data: bytes, signer: Certificates = ()) -> bytes:
        """A token for `data`, dated while `signer` is valid. Raises InputError if there is none to be had."""
        nonce = secrets.randbits(63)
        imprint = {"hash_algorithm": {"algorithm": DIGEST}, "hashed_message": hashlib.sha256(data).digest()}
        query = {"version": "v1", "message_imprint": imprint, "nonce": nonce, "cert_req": True}
        try:
            token = _token(self._post(tsp.TimeStampReq(query).dump()))
            stamp = Stamp.read(token, data)
            if stamp.nonce != nonce:
                raise InputError(Text("it answered another request", "其回應屬於其他請求"))
            if self.authorities is not None and (cause := stamp.distrust(self.authorities)):
                text = Text("{name} is not trusted: {cause}", "{name} 不受信任：{cause}")
                raise InputError(text.format(name=stamp, cause=cause))
            if cause := out_of_date([*signer, stamp.chain[0]], stamp.at):
                raise InputError(Text("by its clock, {cause}", "依其時鐘，{cause}").format(cause=cause))
        except InputError as error:
            text = Text("No time-stamp from {host}: {cause}.", "無法自 {host} 取得時戳：{cause}。")
            raise InputError(text.format(host=httpx.URL(self.url).host, cause=error.text)) from error
        return token

    def _post(self, query: bytes) -> bytes:
        url, reply, deadline = httpx.URL(self.url), b"", time.monotonic() + TIMEOUT_S
        try:
            with httpx.stream(
                "POST",
                url.copy_with(userinfo=b""),  # httpx logs the address
                auth=(url.username, url.password) if url.userinfo else None,
                content=query,
                headers={"Content-Type": "application/timestamp-query", "Accept-Encoding": "identity"},
                timeout=TIMEOUT_S,
            ) as response:
                if response.status_code != httpx.codes.OK:
                    text = Text("it answered with HTTP {status}", "其回應為 HTTP {status}")
                    raise InputError(text.format(status=response.status_code))
                for piece in response.iter_raw():
                    reply += piece
                    if len(reply) > MAX_TOKEN_BYTES:
                        raise InputError(Text("its answer is too long", "其回應過長"))
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("")
        except httpx.TimeoutException as error:
            raise InputError(Text("it did not answer in time", "回應逾時")) from error
        except httpx.HTTPError as error:
            text = Text("it cannot be reached ({why})", "無法連線（{why}）")
            raise InputError(text.format(why=str(error) or type(error).__name__)) from error
        return reply


def _token(reply: bytes) -> bytes:
    try:
        parsed = _Reply.load(reply)
        status = parsed["status"].native
        if status["status"] in ("granted", "granted_with_mods"):
            return bytes(parsed["token"].dump())
    except Exception as error:  # as for a token
        raise InputError(Text("its answer is not a time-stamp", "其回應並非時戳")) from error
    why = ", ".join(sorted(map(str, status["fail_info"] or [status["status"]])))
    raise InputError(Text("it refused ({why})", "請求遭拒（{why}）").format(why=why))
