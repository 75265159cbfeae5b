"""The jobs at one machine: their list, and what choosing one of them does."""
