"""The analysis that a tab is on, and the visitors who hold one."""
