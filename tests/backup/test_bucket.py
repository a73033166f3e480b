"""Raw data in a bucket of moto, an S3 server from another project, which these tests start."""

import uuid

import boto3
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from moto.server import ThreadedMotoServer

from apps.core import store
from apps.core.storage import UnavailableError
from labsite.backup import raw
from labsite.backup.making import back_up
from labsite.settings import storage
from tests.backup.systems import files_in


@pytest.fixture(scope="module")
def server():
    (moto := ThreadedMotoServer("127.0.0.1", 0, verbose=False)).start()
    yield "http://{}:{}".format(*moto.get_host_and_port())
    moto.stop()


@pytest.fixture
def use(settings, monkeypatch):
    def switch(url):
        settings.STORAGES = settings.STORAGES | {"default": storage._bucket(url)}

    for name in ("TOCSIN_S3_ACCESS_KEY", "TOCSIN_S3_SECRET_KEY"):
        monkeypatch.setenv(name, "made-up")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return switch


@pytest.fixture
def bucket(server, use):
    keys = {"aws_access_key_id": "made-up", "aws_secret_access_key": "made-up"}
    s3 = boto3.resource("s3", endpoint_url=server, region_name="us-east-1", **keys)
    return s3.create_bucket(Bucket=uuid.uuid4().hex)


def test_a_laboratory_moves_to_a_bucket_and_is_backed_up_from_it(lab, home, backups, server, use, bucket):
    earlier = store.put(b"from the folder")
    use(f"{server}/{bucket.name}/lab/raw")
    assert raw.copy_in([(earlier.sha256, earlier.size)], home / "raw") == raw.Tally(1, 1, [])
    document = lab.draft().documents.first()
    download = lab.api(lab.maker).get(f"/api/v1/documents/{document.pk}/content/")
    assert b"".join(download.streaming_content) == b"a drawing"
    assert len(files_in(home / "raw")) == 1

    back_up(backups)
    objects = {each.key.removeprefix("lab/"): each.get()["Body"].read() for each in bucket.objects.all()}
    assert {name: data for name, data in files_in(backups).items() if name.startswith("raw/")} == objects
    assert {b"from the folder", b"a drawing"} == set(objects.values())


def test_an_object_is_written_once_and_checked_when_read(lab, server, use, bucket):
    use(f"{server}/{bucket.name}")
    name = store.name_of(sha256 := store.put(b"a recording").sha256)
    default_storage.save(name, ContentFile(b"another"))
    with pytest.raises(PermissionError):
        default_storage.delete(name)
    assert store.load(sha256) == b"a recording"
    bucket.put_object(Key=name, Body=b"a recordinG")
    with pytest.raises(store.DamagedError, match="altered"):
        store.load(sha256)
    bucket.Object(name).delete()
    with pytest.raises(store.DamagedError, match="missing"):
        store.load(sha256)


def test_a_bucket_that_cannot_be_used_is_not_taken_for_lost_data(lab, server, use):
    document = lab.draft().documents.first()
    use(f"{server}/absent")
    with pytest.raises(UnavailableError, match="absent cannot be used"):
        store.load(document.blob_id)
    (client := lab.api(lab.maker)).raise_request_exception = False
    assert client.get(f"/api/v1/documents/{document.pk}/content/").status_code == 503
