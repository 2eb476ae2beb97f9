"""The ways in which cells say yes and no, in lower case."""

YES = ("yes", "y", "true", "1", "1.0", "x", "✓", "✔", "ja", "oui", "si", "sí", "wahr", "vrai")
NO = ("no", "n", "false", "0", "0.0", "-", "✗", "✘", "nein", "non", "falsch", "faux")
