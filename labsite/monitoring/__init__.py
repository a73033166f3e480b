"""Logs, health and metrics: what the people who operate a site see of it."""
