"""The mathematics of the centrifugal force Fc that makes a bored hole round. No dialogue."""
