"""One set of economics for every study, and the account of what each sum of money assumes."""
