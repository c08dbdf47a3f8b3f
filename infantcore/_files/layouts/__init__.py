"""Take the counts out of a grid, whether its ages run down the rows or across the columns."""
