"""Networks as planners have them: tables of links, rules and measurements."""
