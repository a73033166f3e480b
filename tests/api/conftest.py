import pytest

from tests.api.site import site_for_a_module


@pytest.fixture(scope="module")
def furnished(django_db_setup, django_db_blocker):
    with site_for_a_module(django_db_blocker) as site:
        site.furnish()
        yield site
