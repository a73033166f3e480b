from labsite.settings.base import DATA_DIR, env

# Without a mail server, messages are kept as files, where the administrator can find them.
vars().update(env.email_url("TOCSIN_EMAIL_URL", default="filemail://"))
EMAIL_SUBJECT_PREFIX = "[Tocsin] "
EMAIL_TIMEOUT = 10
EMAIL_FILE_PATH = DATA_DIR / "mail"
DEFAULT_FROM_EMAIL = env.str("TOCSIN_EMAIL_FROM", "tocsin@localhost")
