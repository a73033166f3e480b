"""The parts of a document that come from the lab's records, whatever it certifies."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.applicants.models import Company
from apps.certificates import content
from apps.core import logo, store
from apps.core.errors import RefusedError
from apps.core.models import Laboratory
from apps.products.models import Specification
from apps.standards.method import Source
from apps.standards.results import Table, Verdict
from apps.testruns import tracing
from apps.testruns.models import Run, RunFile, RunState
from apps.testruns.selectors import Cell, Sheet
from apps.text import Text


def issuer() -> content.Issuer:
    laboratory = Laboratory.current()
    if laboratory is None:
        raise RefusedError(_("An administrator must first enter the laboratory's name and address."))
    return content.Issuer(
        name=laboratory.name, address=Text.plain(laboratory.address), logo_png=logo.as_base64()
    )


def _parties(company: Company) -> dict[str, Any]:
    """The issuer and the holder, as they are today."""
    return {
        "issuer": issuer(),
        "holder": content.Holder(
            name=company.name,
            address=Text.plain(company.address),
            person_in_charge=company.person_in_charge,
            tax_id=company.tax_id,
        ),
    }


def common(sheet: Sheet) -> dict[str, Any]:
    """The fields of `Content` that a test order settles."""
    return resting_on(sheet.order.specification, results(sheet))


def resting_on(specification: Specification, found: Sequence[content.Result]) -> dict[str, Any]:
    """The same, for results from several orders."""
    simulated = any(result.simulated for result in found)
    if simulated and not settings.DEMO:
        raise RefusedError(_("Some results are simulated, and those are refused outside a demo."))
    if doubtful := tracing.in_doubt([result.run for result in found if result.stands]):
        text = _(
            "These runs used an instrument that has since been found out of tolerance: %(runs)s. "
            "Repeat them, or accept its earlier results on the instrument's page."
        )
        raise RefusedError(text % {"runs": ", ".join(doubtful)})
    values = json.loads(store.load(specification.blob_id))
    return {
        **_parties(specification.product.company),
        "product": content.Product(
            category=specification.family.title,
            brand=values["brand"],
            type_name=values["type_name"],
            model=values["model"],
        ),
        "specification": content.Specification.of(specification.edition, values),
        "results": list(found),
        "simulated": simulated,
    }


def _superseded(run: Run, cell: Cell) -> Text | None:
    if run.result.pk == cell.item.result_id:
        return None
    if run.result.verdict == Verdict.INVALID:
        return Text("The measurement was invalid.", "量測無效。")
    done = [later for later in cell.runs if later.pk > run.pk and later.state == RunState.DONE]
    repeat = next((later for later in done if later.result.verdict != Verdict.INVALID), None)
    if repeat is None or not repeat.reason:
        return Text("The result that it was compared with was replaced.", "其比較基準之結果已被取代。")
    return Text("Repeated as {run}: {reason}", "已重測（{run}）：{reason}").format(
        run=repeat, reason=repeat.reason
    )


def results(sheet: Sheet) -> list[content.Result]:
    files: dict[int, list[content.RawFile]] = {}
    for file in RunFile.objects.filter(run__in=sheet.order.runs):
        files.setdefault(file.run_id, []).append(content.RawFile(name=file.name, sha256=file.blob_id))
    return [
        content.Result(
            run=run.number,
            sample=cell.item.sample.position,
            serial=cell.item.sample.serial,
            method=row.method.key,
            method_title=row.method.title,
            case=cell.item.case_key,
            case_label=row.case_label,
            source=Source(run.source),
            performed_by=run.performed_by.name,
            performed_at=run.finished_at or run.created_at,
            evaluation=run.result.evaluation,
            measurement_sha256=run.result.measurement_blob_id,
            files=files.get(run.pk, []),
            simulated=run.simulated,
            superseded=_superseded(run, cell),
        )
        for row in sheet.rows
        for cell in row.cells
        for run in cell.runs
        if run.state == RunState.DONE
    ]


def record(
    sheets: Sequence[Sheet], form: Table, confirmed: Mapping[str, Any], remarks: Sequence[Text]
) -> content.Record:
    standing = [result for sheet in sheets for result in sheet.standing]
    runs = [result.run for result in standing]
    rooms = [result.evaluation.conditions for result in standing]
    cells = [cell for sheet in sheets for cell in sheet.cells]
    stopped = [run.number for cell in cells for run in cell.runs if run.state != RunState.DONE]
    testers = dict.fromkeys(tester for sheet in sheets for tester in sheet.order.testers.all())
    remark = Text("Runs that ended without a result: {runs}.", "未產生結果即結束之試驗：{runs}。")
    return content.Record(
        tested_from=timezone.localdate(min(run.created_at for run in runs)),
        tested_until=timezone.localdate(max(run.finished_at or run.created_at for run in runs)),
        celsius=[room.celsius for room in rooms if room.celsius is not None],
        percent_rh=[room.percent_rh for room in rooms if room.percent_rh is not None],
        testers=[tester.name for tester in testers],
        witnesses=list(dict.fromkeys(sheet.order.witnesses for sheet in sheets if sheet.order.witnesses)),
        form=form,
        confirmed=dict(confirmed),
        remarks=[*remarks, *([remark.format(runs=", ".join(stopped))] if stopped else [])],
    )
