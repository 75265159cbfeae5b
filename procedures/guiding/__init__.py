"""What every guide is made of: requests, reports and the machine's settings."""
