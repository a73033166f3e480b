"""No request gets a server error, or an answer that the OpenAPI schema does not describe."""

from collections import Counter

import pytest
from schemathesis import GenerationMode

from tests.api import generated

pytestmark = pytest.mark.django_db


def faults_and_statuses(site, operations, examples):
    faults, statuses = [], Counter()
    for operation in operations:
        try:
            statuses.update(generated.try_good_calls(site, operation))
            for mode in GenerationMode if examples else ():
                statuses.update(generated.try_generated(site, operation, mode, examples))
        except (Exception, BaseExceptionGroup) as error:
            causes = [f"{each!r:.60} {str(each)[:700]}" for each in getattr(error, "exceptions", [error])]
            faults.append("\n".join([operation.label, *causes, *getattr(error, "__notes__", ())[:1]]))
    print(len(operations), "operations:", dict(sorted(statuses.items())))
    assert not faults, "\n\n".join(faults)
    return statuses


def test_the_answers_to_good_requests_follow_the_schema(furnished):
    statuses = faults_and_statuses(furnished, generated.operations(), examples=0)
    assert statuses[200] > len(generated.operations())


def test_a_few_generated_requests(furnished):
    statuses = faults_and_statuses(furnished, generated.operations()[::9], examples=4)
    assert {200, 400} <= set(statuses)


@pytest.mark.long
@pytest.mark.parametrize("part", range(8))
def test_many_generated_requests_to_every_operation(furnished, part):
    assert {200, 400} <= set(faults_and_statuses(furnished, generated.operations()[part::8], examples=25))
