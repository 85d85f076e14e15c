"""Whether what is not read could change the verdict: other columns, other tables, and remarks."""
