"""The answers about spare capacity and outages, as text, tables, maps and files."""
