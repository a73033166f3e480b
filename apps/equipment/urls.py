from django.urls import path

from apps.equipment.views import benches, instruments, rooms

urlpatterns = [
    path("equipment/", benches.benches, name="benches"),
    path("equipment/rooms/new/", benches.room, name="room-add"),
    path("equipment/rooms/<int:pk>/", benches.room, name="room-change"),
    path("equipment/agents/new/", benches.agent, name="agent-add"),
    path("equipment/agents/<int:pk>/", benches.agent, name="agent-change"),
    path("equipment/instruments/", instruments.instrument_list, name="instruments"),
    path("equipment/instruments/new/", instruments.edit, name="instrument-add"),
    path("equipment/instruments/<int:pk>/", instruments.instrument, name="instrument"),
    path("equipment/instruments/<int:pk>/edit/", instruments.edit, name="instrument-change"),
    path("equipment/instruments/<int:pk>/calibrate/", instruments.calibrate, name="instrument-calibrate"),
    path("equipment/instruments/<int:pk>/report/", instruments.report, name="instrument-report"),
    path("equipment/instruments/<int:pk>/clear/", instruments.clear, name="instrument-clear"),
    path("equipment/instruments/<int:pk>/assess/", instruments.assess, name="instrument-assess"),
    path(
        "equipment/calibrations/<int:pk>/<slug:which>/", instruments.calibration_file, name="calibration-file"
    ),
    path("equipment/rooms/<int:pk>/checks/", rooms.check_list, name="room-checks"),
    path("equipment/rooms/<int:pk>/checks/<slug:key>/", rooms.new_check, name="room-check-add"),
    path("equipment/room-checks/<int:pk>/", rooms.check, name="room-check"),
    path("equipment/room-checks/<int:pk>/<slug:sha256>/", rooms.check_file, name="room-check-file"),
    path("equipment/room-checks/traverses.xlsx", rooms.traverse_template, name="traverse-template"),
    path("equipment/limits/", rooms.limits, name="limits"),
    path("equipment/limits/new/", rooms.add_limit, name="limit-add"),
    path("equipment/limits/<int:pk>/withdraw/", rooms.withdraw_limit, name="limit-withdraw"),
]
