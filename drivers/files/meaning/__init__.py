"""The one step that decides what a table's columns are, and keeps the evidence."""
