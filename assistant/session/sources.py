"""Which parts of a machine are real. One kind of measurement may come from the simulator while the other does not."""

from assistant.machines.profile import ProfileFile


def is_all_simulated(file: ProfileFile) -> bool:
    """Whether every measurement at the spindle comes from the simulator."""
    sources = [file.vibration.source] if file.balancing or file.vibration.source == "instrument" else []
    if file.boring:
        sources.append(file.roundness.source)
    return file.simulator is not None and all(source == "simulator" for source in sources)


def has_real_spindle(file: ProfileFile) -> bool:
    return file.emulator is None and not is_all_simulated(file)
