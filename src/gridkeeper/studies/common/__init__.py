"""What several studies share, apart from readers and mathematics."""
