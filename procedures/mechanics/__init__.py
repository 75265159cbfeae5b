"""The spindle as a beam on bearings, and the drive as a chain of inertias."""
