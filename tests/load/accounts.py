"""Adds the crowd's accounts and benches to a laboratory, which it founds if need be, and prints them.

python -m tests.load.accounts '{"technician": 2, ...}' '[[URL, TOKEN], ...]'
"""

import json
import sys
from itertools import cycle, islice

from labsite import setup


def add(roles, benches):
    from django.db.models import Count

    from apps.accounts.models import User
    from apps.lots import types
    from apps.lots.models import OPEN, Line
    from tests.lab import Lab
    from tests.standards.examples import CONE

    if not User.objects.exists():
        founded = Lab()
        for number in range(2):
            founded.approved(CONE | {"model": f"FIRST-{number}"})
    lab = Lab.__new__(Lab)
    lab.administrator = User.objects.get(email="administrator@example.org")
    users = {
        role: [lab.staff(f"crowd-{role}-{n}", role) for n in range(count)]
        for role, count in roles.items()
        if role != "manufacturer"
    }
    # The largest companies, whose lists are the longest.
    makers = User.objects.filter(is_manufacturer=True).alias(types=Count("companies__products"))
    makers = list(makers.order_by("-types", "pk")[: roles["manufacturer"]])
    users["manufacturer"] = islice(cycle(makers), roles["manufacturer"])
    # A type's lots are tested in turn, so the crowd needs types that have none open.
    busy = Line.objects.filter(lot__state__in=OPEN).values("specification__product")
    free = {user.pk: types.products_for(user).exclude(pk__in=busy).reverse()[:100] for user in makers}
    return {
        "users": [[role, user.pk, user.email] for role, some in users.items() for user in some],
        "types": [[pk, [each.pk for each in some if types.is_valid(each)]] for pk, some in free.items()],
        "agents": [lab.agent(*bench, name=f"Bench {n}").pk for n, bench in enumerate(benches, 1)],
    }


if __name__ == "__main__":
    setup.load_django(None)
    setup.migrate()
    print(json.dumps(add(*map(json.loads, sys.argv[1:]))))
