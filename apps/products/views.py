from django.http import FileResponse
from django.shortcuts import get_object_or_404

from apps.accounts.models import Request
from apps.core.downloads import download
from apps.products.models import Document


def document(request: Request, pk: int) -> FileResponse:
    found = get_object_or_404(Document.objects.visible_to(request.user), pk=pk)
    return download(found.blob_id, found.name)
