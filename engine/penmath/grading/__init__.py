"""How well ink fits a symbol or a relation."""
