import os
import warnings

from celery import Celery, signals
from django.db import close_old_connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
warnings.filterwarnings("ignore", "DSA is deprecated")  # pyHanko imports it; Tocsin signs with RSA

app = Celery("tocsin")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # for the threads that serve pages
# As before a request: a connection that broke is replaced.
signals.task_prerun.connect(close_old_connections)
