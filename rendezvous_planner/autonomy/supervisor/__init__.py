"""The supervisor: the phases, the risk, the safety rule and the release."""
