"""What every guide is made of: requests, reports, figures and the steps that they share."""
