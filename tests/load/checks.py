"""Compares the database with the ledger. It is plain SQL, and uses none of Tocsin's code.

Each check yields a sentence for each fault that it finds.
"""

import json
import re
from collections import Counter, defaultdict

from psycopg import sql

_TABLES = [
    *("approvals_application", "approvals_comment", "products_document", "lots_lot", "lots_paper"),
    *("testruns_run", "testruns_upload", "certificates_certificate"),
]
# What the ledger knows a row by, for each action that makes or moves one.
_ROWS = {
    "application.drafted": ("approvals_application", "id", "true"),
    "application.submitted": ("approvals_application", "id", "number IS NOT NULL AND state <> 'draft'"),
    "application.accepted": ("approvals_application", "id", "order_id IS NOT NULL"),
    "application.commented": ("approvals_comment", "text", "text LIKE '樣品已寄出%%'"),
    "product.document_added": (
        "products_document",
        "name",
        "id IN (SELECT document_id FROM approvals_application_documents)",
    ),
    "lot.paper_added": ("lots_paper", "name", "true"),
    "lot.applied": ("lots_lot", "id", "true"),
    "lot.decided": ("lots_lot", "id", "state = 'approved'"),
    "run.file_uploaded": ("testruns_upload", "name", "true"),
    "run.started": ("testruns_run", "id", "true"),
}
_NUMBER = re.compile(r"(DEMO-[A-Z]+-\d{4})-(\d+)")
# The formula of docs/architecture.md, with PostgreSQL's own JSON and SHA-256.
_BROKEN = """
SELECT min(sequence) FROM (
    SELECT sequence, hash, previous_hash,
        row_number() OVER chain AS place,
        lag(hash, 1, repeat('0', 64)::varchar) OVER chain AS before,
        encode(sha256(convert_to(format('[%s,%s,%s,%s,%s,%s,%s,%s,%s]',
            to_json(previous_hash), sequence,
            to_json(to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"+00:00"')),
            to_json(actor), to_json(actor_name), to_json(action),
            to_json(subject), to_json(subject_name), to_json(data_json)), 'UTF8')), 'hex') AS recomputed
    FROM core_auditentry WINDOW chain AS (ORDER BY sequence)
) AS entries WHERE (sequence, previous_hash, hash) IS DISTINCT FROM (place, before, recomputed)
"""


def marks(db):
    """Where each table stands before the crowd begins."""
    last = {table: db.execute(f"SELECT coalesce(max(id), 0) FROM {table}").fetchone()[0] for table in _TABLES}
    return last | {"core_auditentry": db.execute("SELECT sequence FROM core_audithead").fetchone()[0]}


def _differences(what, expected, found):
    if lost := expected - found:
        yield f"{what}: {lost.total()} lost, such as {next(iter(lost))}"
    if extra := found - expected:
        yield f"{what}: {extra.total()} too many, such as {next(iter(extra))}"


def _column(db, query, *parameters):
    return Counter(row[0] for row in db.execute(query, parameters or None))


def submissions(db, ledger, since):
    """Each accepted request has one row and one audit entry, and there are no others."""
    for action, (table, key, condition) in _ROWS.items():
        found = _column(db, f"SELECT {key} FROM {table} WHERE id > %s AND {condition}", since[table])
        yield from _differences(f"{table} for {action}", ledger.of(action), found)
    expected = Counter((each.action, f"accounts.user:{each.user}") for each in ledger.accepted)
    actions = list({*_ROWS, *(action for action, _user in expected)})
    query = "SELECT action, actor FROM core_auditentry WHERE sequence > %s AND action = ANY(%s)"
    found = Counter(db.execute(query, [since["core_auditentry"], actions]))
    yield from _differences("audit entries", expected, found)


def _events(db, since):
    query = "SELECT subject, action FROM core_auditentry WHERE sequence > %s"
    return Counter(db.execute(query, [since["core_auditentry"]]))


def runs(db, since, journals):
    """Each run ended once, with one result, and with the recordings of the one job that an agent ran."""
    events, jobs = _events(db, since), Counter()
    query = """SELECT id, number, state, agent_id IS NOT NULL, held_by_agent, job_id::text,
        (SELECT count(*) FROM testruns_result WHERE run_id = run.id),
        ARRAY(SELECT blob_id FROM testruns_runfile WHERE run_id = run.id)
        FROM testruns_run AS run WHERE id > %s"""
    entries = [json.loads(path.read_text()) for folder in journals for path in folder.rglob("*.json")]
    recorded = {entry["status"]["id"]: entry["status"] for entry in entries}
    for pk, number, state, on_bench, held, job, results, files in db.execute(query, [since["testruns_run"]]):
        steps = ("started", "dispatched", "evaluated", "stopped")
        counts = [events[f"testruns.run:{pk}", f"run.{step}"] for step in steps]
        if (state, held, results, counts) != ("done", False, 1, [1, on_bench, 1, 0]):
            said = ", ".join(f"{step} {count}×" for step, count in zip(steps, counts, strict=True))
            yield f"{number} is {state}{', still held' * held}, with {results} results: {said}"
        if on_bench:
            jobs[job] += 1
            takes = Counter(set(re.findall(r'"sha256": "(\w+)"', json.dumps(recorded.get(job)))))
            yield from _differences(f"recordings of {number}", takes, Counter(set(files)))
    yield from _differences("the agents' jobs", jobs, Counter(entry["status"]["id"] for entry in entries))


def documents(db, ledger, since):
    """Each approval has its certificate and its record, and each of those was signed once."""
    events = _events(db, since)
    query = """SELECT id, number, kind, goes_with_id IS NULL,
        (SELECT count(*) FROM certificates_signedpdf WHERE certificate_id = certificate.id)
        FROM certificates_certificate AS certificate WHERE id > %s"""
    found = Counter()
    for pk, number, kind, main, pdfs in db.execute(query, [since["certificates_certificate"]]):
        found[kind if main else "record"] += 1
        counts = [events[f"certificates.certificate:{pk}", f"certificate.{s}"] for s in ("issued", "signed")]
        if [pdfs, *counts] != [1, 1, 1]:
            yield f"{number} has {pdfs} PDFs: issued {counts[0]}×, signed {counts[1]}×"
    types, lots = ledger.of("approval.granted").total(), ledger.of("lot.decided").total()
    expected = Counter({"type-approval": types, "lot-approval": lots, "record": types + lots})
    yield from _differences("documents", expected, found)


def numbers(db):
    """Each series runs from 1 to its counter, and the labels follow on, in all the years."""
    series, counters = defaultdict(Counter), dict(db.execute("SELECT name, value FROM core_counter"))
    numbered = """SELECT table_name FROM information_schema.columns
        WHERE table_schema = 'public' AND column_name = 'number' AND data_type = 'character varying'"""
    for table in _column(db, numbered):
        for (number,) in db.execute(sql.SQL("SELECT number FROM {}").format(sql.Identifier(table))):
            if match := _NUMBER.fullmatch(number or ""):
                series[match[1]][int(match[2])] += 1
    for name in sorted({*series, *(name for name in counters if name.startswith("DEMO-"))}):
        yield from _differences(f"numbers {name}", Counter(range(1, counters.get(name, 0) + 1)), series[name])
    following = 1
    for first, last in db.execute("SELECT first, last FROM lots_labelrange ORDER BY first"):
        if first != following:
            yield f"labels: {first} comes after {following - 1}"
        following = last + 1
    if following - 1 != counters.get("labels", 0):
        yield f"labels: {following - 1} were issued, and {counters.get('labels', 0)} counted"


def chain(db):
    if (broken := db.execute(_BROKEN).fetchone()[0]) is not None:
        yield f"the audit chain breaks at entry {broken}"
    last = db.execute("SELECT sequence, hash FROM core_auditentry ORDER BY sequence DESC LIMIT 1").fetchone()
    if last != db.execute("SELECT sequence, hash FROM core_audithead").fetchone():
        yield "the audit chain does not end at its head"


def everything(db, ledger, since, journals):
    return [
        *submissions(db, ledger, since),
        *runs(db, since, journals),
        *documents(db, ledger, since),
        *numbers(db),
        *chain(db),
    ]
