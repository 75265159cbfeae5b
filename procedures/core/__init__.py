"""What all the rest is built on: units, quantities, messages, errors and vectors."""
