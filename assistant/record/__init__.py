"""The session record: a journal while work goes on, an HDF5 file afterwards."""
