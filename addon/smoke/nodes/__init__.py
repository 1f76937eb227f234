"""The nodes that show a baked shadow: on cards, or in the receivers' materials."""
