from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.applicants.models import Company
from apps.applicants.services import require_member
from apps.core import audit, store
from apps.core.errors import field_messages, printable
from apps.core.pages import file_name
from apps.products.models import Document, Product, Specification
from apps.standards import evaluation
from apps.standards.families import FAMILIES
from apps.standards.fields import FieldErrors

ADDED = audit.Event("product.added", _("Product added"))
DOCUMENT_ADDED = audit.Event("product.document_added", _("Document uploaded"))
DECLARED = audit.Event("product.specification_declared", _("Specification declared"))

NAMES = ("brand", "type_name", "model")


def add_product(*, actor: User, company: Company, family: str) -> Product:
    require_member(actor, company)
    if family not in FAMILIES:
        raise ValidationError(
            {"family": gettext("Choose one of: %(options)s.") % {"options": ", ".join(FAMILIES)}}
        )
    with audit.change():
        product = Product.objects.create(company=company, family_key=family)
        ADDED.record(actor, product, family=family)
    return product


def copy_names(product: Product, values: Mapping[str, Any]) -> None:
    """Part of a change that the caller has checked and records."""
    for name in NAMES:
        value = values.get(name)
        setattr(product, name, value.strip()[:200] if isinstance(value, str) else "")
    product.save()


def stored_document(*, actor: User, product: Product, kind: str, file: File[Any]) -> Document:
    """Checked, and not yet saved. Storing a file is slow, so it is done before the change."""
    require_member(actor, product.company)
    kinds = [paper.key for paper in product.papers]
    if kind not in kinds:
        raise ValidationError(
            {"kind": gettext("Choose one of: %(options)s.") % {"options": ", ".join(kinds)}}
        )
    name = file_name(file.name)
    if not file.size:
        raise ValidationError({"file": gettext("%(name)s is empty.") % {"name": name}})
    return Document(product=product, kind=kind, name=name, blob=store.put(file))


def add_document(actor: User, document: Document) -> None:
    """Inside `audit.change()`."""
    document.save()
    DOCUMENT_ADDED.record(
        actor, document.product, kind=document.kind, name=document.name, sha256=document.blob_id
    )


def words_in(values: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Each text among parsed values, with its field's path."""
    if isinstance(values, str):
        yield path, values
    elif isinstance(values, dict | list):
        for key, value in values.items() if isinstance(values, dict) else enumerate(values):
            yield from words_in(value, f"{path}.{key}".lstrip("."))


def declare(
    *, actor: User, product: Product, values: Mapping[str, Any], documents: Sequence[Document]
) -> Specification:
    """Check a specification and its papers, reporting every fault at once, and fix them for good."""
    require_member(actor, product.company)
    family = product.family
    errors = {
        f"papers.{paper.key}": gettext("Attach: %(paper)s.") % {"paper": paper.label.pick(get_language())}
        for paper in family.papers
        if paper.required and not any(document.kind == paper.key for document in documents)
    }
    try:
        parsed, _spec = evaluation.specification(family, values)
    except FieldErrors as error:
        errors |= field_messages(error)
    if errors:
        raise ValidationError(errors)
    printable(**dict(words_in(parsed)))
    with audit.change():
        return record_version(actor, product, parsed, documents)


def record_version(
    actor: User, product: Product, parsed: Mapping[str, Any], documents: Sequence[Document]
) -> Specification:
    """Part of a change whose permission and values the caller has checked, inside `audit.change()`."""
    specification = Specification.objects.create(
        product=product,
        version=product.specifications.count() + 1,
        edition=product.family.edition,
        blob=store.put(audit.canonical(parsed).encode()),
        values=parsed,
        declared_by=actor,
    )
    specification.documents.set(documents)
    DECLARED.record(
        actor,
        product,
        version=specification.version,
        sha256=specification.blob_id,
        documents=[document.blob_id for document in documents],
    )
    return specification
