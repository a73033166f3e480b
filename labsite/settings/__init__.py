"""The one settings module. docs/settings.md lists the environment variables that drive it."""

# ruff: noqa: F403
from labsite.settings.api import *
from labsite.settings.base import *
from labsite.settings.logs import *
from labsite.settings.mail import *
from labsite.settings.pages import *
from labsite.settings.security import *
from labsite.settings.services import *
from labsite.settings.signin import *
from labsite.settings.signing import *
from labsite.settings.storage import *
