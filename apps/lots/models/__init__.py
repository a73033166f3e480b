from apps.lots.models.groups import Event, Group, Member, Owned
from apps.lots.models.inspections import Drawing, Entry, Inspection
from apps.lots.models.labels import Fate, LabelRange, LabelReport, Span, label_text
from apps.lots.models.lots import BEFORE_DRAW, DRAWN, OPEN, Line, Lot, LotState, Paper, Remark, State
from apps.lots.models.policy import CHANGE_DAYS, LABEL_DIGITS, NOTICE_DAYS, Policy

__all__ = [
    "BEFORE_DRAW",
    "CHANGE_DAYS",
    "DRAWN",
    "LABEL_DIGITS",
    "NOTICE_DAYS",
    "OPEN",
    "Drawing",
    "Entry",
    "Event",
    "Fate",
    "Group",
    "Inspection",
    "LabelRange",
    "LabelReport",
    "Line",
    "Lot",
    "LotState",
    "Member",
    "Owned",
    "Paper",
    "Policy",
    "Remark",
    "Span",
    "State",
    "label_text",
]
