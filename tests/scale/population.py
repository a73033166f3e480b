"""Who applied for what, and when: a seeded calendar of cases over fifteen years."""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

SPAN = timedelta(days=15 * 365)
_DAY = timedelta(days=1)
_VALID = timedelta(days=5 * 365 - 2)
_LARGEST_SHARE = 0.2  # of all types
_PENDING = ["draft", "submitted", "accepted", "testing", "handed in"]
_OPEN_LOTS = ["lot applied", "lot scheduled", "small lot testing", "small lot handed in"]
_SETTLED_LOTS = {"small lot approved": 980, "large lot approved": 2, "lot withdrawn": 15, "lot rejected": 3}
_LATER = {None: 90, "reissued": 4, "sampled": 4, "withdrawn": 2}
_BEFORE_ANY_SWITCH = 9  # lots, after which a history might leave the normal inspection of the stencils

_SOUNDS = "Hong Da Yong An Tai Hua Xing Chang Guang Sheng Ming Dong De Rui Feng Long Ta Xin Jin Wei Guo Jia"
_SYLLABLES = dict(
    zip("宏大永安泰華興昌光聲明東德瑞豐隆達信金偉國嘉順", f"{_SOUNDS} Shun".split(), strict=True)
)
_TRADES = {
    "電子": "Electronics",
    "消防": "Fire Safety",
    "音響": "Audio",
    "科技": "Technology",
    "工業": "Industries",
}
_CITIES = ["臺北市", "新北市", "桃園市", "臺中市", "臺南市", "高雄市"]
_TYPES = {"吸頂式揚聲器": "CS", "壁掛式揚聲器": "WS", "嵌入式揚聲器": "FS", "Ceiling loudspeaker": "CL"}


@dataclass(frozen=True)
class Size:
    companies: int = 500
    types: int = 5_000
    lots: int = 100_000

    def times(self, fraction):
        return replace(self, **{name: max(2, round(n * fraction)) for name, n in vars(self).items()})


@dataclass(eq=False, slots=True)
class Case:
    stencil: str
    at: datetime
    parent: "Case | None"
    texts: dict  # for the stencil's blanks
    values: dict = field(default_factory=dict)  # all that its copy was stamped with


def calendar(size, now, seed):
    """The companies, the largest first, and every case in the order of time."""
    chance = random.Random(seed)
    names = chance.sample([a + b for a in _SYLLABLES for b in _SYLLABLES], len(_SYLLABLES) ** 2)
    companies = [_company(chance, n, names[n % len(names)], now - SPAN) for n in range(size.companies)]
    tail = [1 / (rank + 10) for rank in range(1, size.companies)]
    weights = [sum(tail) * _LARGEST_SHARE / (1 - _LARGEST_SHARE), *tail]

    def product(number, stencil, at):
        owner = companies[number] if number < 2 else chance.choices(companies, weights)[0]
        return _product(chance, number, stencil, at, owner)

    def past():
        return now - 30 * _DAY - chance.random() * (SPAN - 31 * _DAY)

    # The first two companies each have a type that is in force, however small the set.
    types = [product(n, "approved", now - 700 * _DAY if n < 2 else past()) for n in range(size.types)]
    others = [("rejected", past()) for _ in range(size.types // 30)]
    others += [
        (_PENDING[n % len(_PENDING)], now - chance.random() * 25 * _DAY)
        for n in range(max(len(_PENDING), size.types // 80))
    ]
    others = [product(size.types + n, *each) for n, each in enumerate(others)]
    cases = [*companies, *types, *others, *_lives(chance, types, size.lots, now)]
    return companies, sorted(cases, key=lambda case: case.at)


def _company(chance, number, name, at):
    trade, english = chance.choice(list(_TRADES)), "".join(_SYLLABLES[each] for each in name).title()
    texts = {
        "namezh": f"{name}{trade}範例公司",
        "nameen": f"{english} {_TRADES[trade]} Example Co.",
        "address": f"{chance.choice(_CITIES)}範例路 {number + 1} 號",
        "user": f"maker{number}",
        "brand": english,
        "taxid": _tax_id(9_000_000 + number),
    }
    return Case("company", at, None, texts)


def _tax_id(stem):
    weighted = zip(str(stem), (1, 2, 1, 2, 1, 2, 4), strict=True)
    return f"{stem}{-sum(sum(divmod(int(digit) * weight, 10)) for digit, weight in weighted) % 5}"


def _serial(chance):
    return "".join(chance.choices("ABCDEFGHJKLMNPRSTUVWXY", k=2)) + f"{chance.randrange(10**6):06d}"


def _product(chance, number, stencil, at, company):
    kind = chance.choice(list(_TYPES))
    texts = {"typename": kind, "model": f"{_TYPES[kind]}-{1000 + number}", "serial": _serial(chance)}
    return Case(stencil, at, company, texts | {"brand": company.texts["brand"]})


def _lives(chance, types, lots, now):
    """Each type's lots while it is in force, and whatever became of it afterwards."""

    def lot(stencil, at, product):
        texts = {"serial": _serial(chance), "place": f"{chance.choice(_CITIES)}第 {chance.randint(1, 3)} 廠"}
        return Case(stencil, at, product, texts)

    lives, untouched = {}, []
    for number, product in enumerate(types):
        lives[product] = min(_VALID, now - 15 * _DAY - product.at)
        if number >= 2 and (later := chance.choices(list(_LATER), _LATER.values())[0]):
            lives[product] *= chance.uniform(0.5, 1)
            yield Case(later, product.at + lives[product], product, {})
        elif product.at + _VALID > now + 30 * _DAY:
            untouched.append(product)
    busy = chance.sample(untouched[2:], min(max(len(_OPEN_LOTS), lots // 400), len(untouched[2:])))
    # Some types ship every week, and most a few times a year.
    weights = [life / _DAY * min(chance.lognormvariate(0, 1), 12) for life in lives.values()]
    shipped = Counter(chance.choices(types, weights, k=lots - len(busy)))
    for product, count in shipped.items():
        stencils = chance.choices(list(_SETTLED_LOTS), _SETTLED_LOTS.values(), k=count)
        for place, stencil in enumerate(stencils):
            # Three rejections would suspend testing.
            again = stencil == "lot rejected" and stencil in stencils[:place]
            at = product.at + chance.uniform(0.001, 0.999) * lives[product]
            yield lot("small lot approved" if again else stencil, at, product)
    for number, product in enumerate(sorted(busy, key=shipped.__getitem__, reverse=True)):
        stages = _OPEN_LOTS if shipped[product] <= _BEFORE_ANY_SWITCH else _OPEN_LOTS[:2]
        yield lot(stages[number % len(stages)], now - chance.random() * 10 * _DAY, product)
