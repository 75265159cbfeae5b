"""A record for people who do not have Spindlewise: a page to print, and files for other programs."""
