"""The `tocsin` command with production's settings, but for one: simulated benches need TOCSIN_DEMO."""

from labsite import setup

if __name__ == "__main__":
    setup.load_django(None)
    from django.test import override_settings

    from labsite import cli, preflight

    preflight.settings_problems = override_settings(DEMO=False)(preflight.settings_problems)
    cli.main()
