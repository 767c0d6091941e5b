"""Sheets of prices, which a result's workbook also holds, ready to be edited and read back."""
