"""Users and their roles, how they sign in, and their API tokens."""
