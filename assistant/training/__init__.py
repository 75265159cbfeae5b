"""Lessons on the simulator: their profiles, the exam and the debrief."""
