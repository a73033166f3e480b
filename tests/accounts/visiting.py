"""A visitor at the sign-in pages."""

from tests.people import PASSWORD

CODE_PAGE = "/account/sign-in/code/"


def give_password(browser, name, password=PASSWORD):
    return browser.post("/account/sign-in/", {"login": f"{name}@example.org", "password": password})


def who(client):
    answer = client.get("/api/v1/users/me/")
    return answer.json()["name"] if answer.status_code == 200 else None
