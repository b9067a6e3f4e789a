"""What users have stored, and the programs that read it, keep working. Add here; change nothing."""

from pathlib import Path

from rendezvous_planner import load_mission, simulate
from rendezvous_planner.world.settings.catalogue import declared_settings

STORED = Path(__file__).parent / "stored"
SUMMARY_1 = {
    "format": int,
    "mission": str,
    "drive": str,
    "seed": int,
    "outcome": str,
    "reason": str,
    "energy_left_j": float,
    "energy_used_j": float,
    "decision": str,
    "decision_time_s": float,
    "decision_risk_j": float,
    "launch_time_s": float,
    "handover_time_s": float,
    "duration_s": float,
}


def test_every_setting_of_format_1_is_still_known():
    names = set((STORED / "settings-format-1.txt").read_text().split())
    assert names - {setting.name for setting in declared_settings()} == set()


def test_a_format_1_mission_flies_and_its_summary_keeps_its_keys():
    summary = simulate(load_mission(STORED / "mission-format-1.yaml"))
    assert (summary["format"], summary["outcome"]) == (1, "delivered")
    assert {key: type(summary[key]) for key in SUMMARY_1} == SUMMARY_1
