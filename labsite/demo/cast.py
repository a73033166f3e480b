"""The demo's laboratory, companies and people. None of them exists."""

from dataclasses import dataclass

from apps.accounts import demo
from apps.accounts import services as accounts
from apps.accounts.models import User
from apps.applicants import services as applicants
from apps.core import services as core
from apps.core.roles import Role
from apps.equipment import services as equipment
from apps.equipment.models import Agent

PASSWORD = demo.PASSWORD
LOGINS = {role.value: f"{role.value}@example.org" for role in Role}
_BENCH = "模擬測試台 Simulated bench"


@dataclass(frozen=True)
class Cast:
    manufacturer: User  # the one whose login is printed
    competitor: User
    importer: User
    technician: User
    reviewer: User
    agent: Agent


def _staff(role: Role, name: str) -> User:
    return accounts.add_staff(actor=None, email=LOGINS[role], name=name, password=PASSWORD, roles=[role])


def _company(email: str, name: str, name_zh: str, name_en: str, tax_id: str, street: str) -> User:
    return applicants.register(
        email=email,
        name=name,
        password=PASSWORD,
        name_zh=name_zh,
        name_en=name_en,
        tax_id=tax_id,
        person_in_charge="示範負責人",
        address=f"虛構市示範區{street}",
        phone="00-0000-0000",
    )


def connect_bench(url: str, token: str) -> Agent:
    """The simulated agent listens on a new port at each start."""
    administrator = User.objects.holding(Role.ADMINISTRATOR).earliest("id")
    if agent := Agent.objects.order_by("id").first():
        return equipment.save_agent(actor=administrator, agent=agent, url=url, token=token)
    room = equipment.save_room(actor=administrator, name_zh="無響室", name_en="Anechoic room")
    return equipment.save_agent(actor=administrator, name=_BENCH, room=room, url=url, token=token)


def assemble(agent_url: str, token: str) -> Cast:
    core.describe_laboratory(
        actor=_staff(Role.ADMINISTRATOR, "示範管理員 Demo Admin"),
        name_zh="虛構消防器材檢驗中心",
        name_en="Fictional Fire Equipment Testing Centre",
        address="虛構市示範區檢驗路 119 號",
    )
    _staff(Role.AUDITOR, "示範稽核員 Demo Auditor")
    return Cast(
        technician=_staff(Role.TECHNICIAN, "示範技術員 Demo Technician"),
        reviewer=_staff(Role.REVIEWER, "示範審查員 Demo Reviewer"),
        manufacturer=_company(
            LOGINS[Role.MANUFACTURER],
            "示範申請人 Demo Applicant",
            "範例聲學股份有限公司",
            "Example Acoustics Co., Ltd.",
            "00000005",
            "工業一路 1 號",
        ),
        competitor=_company(
            "horns@example.org",
            "假想業務 Imaginary Sales",
            "假想號角工業有限公司",
            "Imaginary Horns Ltd.",
            "00000011",
            "號角街 22 號",
        ),
        importer=_company(
            "imports@example.org",
            "樣本代理 Sample Agent",
            "樣本消防貿易有限公司",
            "Sample Fire Trading Ltd.",
            "00000022",
            "港口路 333 號",
        ),
        agent=connect_bench(agent_url, token),
    )
