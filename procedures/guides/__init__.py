"""All dialogue. A guide yields requests, is sent the answers, and leaves the mathematics to the solvers."""
