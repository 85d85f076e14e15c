"""The content of each part of a report, which the terminal summary shares."""
