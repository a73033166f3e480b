"""Signing in, a person's own account, and the administrator's pages."""
