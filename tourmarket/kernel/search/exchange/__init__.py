"""Edge exchanges (Kindervater and Savelsbergh)."""
