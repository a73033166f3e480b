from datetime import UTC, datetime, timedelta

import pytest

from apps.certificates import key_health, key_services, own_key
from apps.certificates.keys import Keys
from apps.core.models import AuditEntry
from apps.text import InputError
from tests.certificates.authorities import FOR_DOCUMENTS, FOR_ISSUING, Authority
from tests.certificates.documents import certificate, failures, signed


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    made = Authority(tmp_path_factory.mktemp("authority"))
    made.issue("between", FOR_ISSUING)
    made.issue("lab", by="between", days=100)
    made.issue("customer", by="between", key="rsa:2048")
    made.issue("weak", key="rsa:1024")
    made.issue("edwards", key="ed25519")
    made.issue("web", [*FOR_DOCUMENTS, "extendedKeyUsage=serverAuth"])
    made.openssl(
        "pkcs12 -export -inkey lab.key -in lab.crt -certfile between.crt -passout pass:open -out lab.p12"
    )
    return made


@pytest.fixture
def site(lab, settings, tmp_path):
    settings.KEY_DIR = tmp_path
    return lab


def test_every_earlier_document_verifies_after_each_change_of_key(site, authority):
    documents = []
    for change in (
        lambda: None,
        key_services.rotate,
        lambda: key_services.import_key(authority.files("lab.p12"), "open"),
        lambda: key_services.rotate(built_in=True),
    ):
        change()
        documents.append(signed(certificate(), key_services.current()))
    published = site.browser().get("/ca.pem").content
    assert b"PRIVATE" not in published
    assert [failures(each, published) for each in documents] == [{}] * 4
    assert [failures(each, authority.root.read_bytes()) == {} for each in documents] == [
        False,
        False,
        True,
        False,
    ]
    entries = AuditEntry.objects.filter(action__startswith="signing_key.").order_by("sequence")
    assert [entry.action.partition(".")[2] for entry in entries] == ["made", "made", "imported", "made"]
    assert len({entry.data["sha256"] for entry in entries}) == 4

    customer = own_key.read(authority.files("between.crt", "customer.crt", "customer.key"))
    assert set(failures(signed(certificate(), customer), published)) == {"signer"}


@pytest.mark.parametrize(
    ("files", "passphrase", "cause"),
    [
        ("lab.p12", None, "needs a passphrase"),
        ("lab.p12", "shut", "does not open"),
        ("lab.crt between.crt", None, "0 private keys"),
        ("lab.key", None, "no certificate"),
        ("lab.key customer.crt between.crt", None, "does not match"),
        ("lab.key lab.crt", None, "chain is missing"),
        ("between.key between.crt root.crt", None, "is a CA's"),
        ("weak.key weak.crt root.crt", None, "1024 bits"),
        ("edwards.key edwards.crt root.crt", None, "neither RSA"),
        ("web.key web.crt root.crt", None, "does not include signing documents"),
        ("empty.cnf", None, "not a whole PKCS #12"),
    ],
)
def test_a_key_that_should_not_sign_is_refused(authority, files, passphrase, cause):
    with pytest.raises(InputError, match=cause):
        own_key.read(authority.files(*files.split()), passphrase)


def test_the_labs_own_key_is_never_replaced_unasked(site, authority):
    key_services.import_key(authority.files("lab.p12"), "open")
    folder, now = key_services.folder(), datetime.now(UTC)
    with pytest.raises(InputError, match="already here"):
        key_services.import_key(authority.files("lab.p12"), "open")
    with pytest.raises(InputError, match="the lab's own"):
        key_services.rotate()
    levels = [key_health.findings(folder, now=now + timedelta(days))[0].level for days in (39, 41, 101)]
    assert levels == ["ok", "warning", "error"]
    with pytest.raises(InputError, match="expired"):
        Keys.open(folder, "Lab", now=now + timedelta(101))


def test_a_lost_key_stops_signing(site, authority):
    key_services.import_key(authority.files("lab.p12"), "open")
    (key_services.folder() / "signer-1.pem").unlink()
    with pytest.raises(InputError, match="Restore it from a backup"):
        key_services.current()
    assert key_services.health()[0].level == "error"
