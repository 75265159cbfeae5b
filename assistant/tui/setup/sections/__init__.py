"""The questions about each section of a profile. They serve a new machine and an old one alike."""
