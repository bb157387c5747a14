"""The roles of a side file's columns: what orders today's lists, and what makes an outcome a hit."""
