"""Text tables, as devices, spreadsheets and scripts write them."""
