"""What `--help` says below the options. Click leaves a paragraph that opens with \\b unwrapped."""

FIGURES = """\b
The figures of a plan, and the objectives that aim at them:
  cost    what the broken soft constraints add up to; `interference`
          makes it least
  span    the highest frequency used minus the lowest; `span` makes it least
  order   the number of different frequencies used; `order` makes it least
  served  the sum of the priorities (1 by default) of the links that have a
          frequency; `served` makes it greatest, and leaves the others out
All objectives but `interference` ask for a plan that breaks nothing.
"""

TABLES = """\b
A network is a folder of CSV files, or a workbook of sheets, with any of
these names and columns, or one such table. `fapcore new` writes examples.
  links         link, and any of: demand (carriers), site, group, lat and lon
                or x and y, width, frequencies (its own), frequency (its
                present one) with fixed or price, priority, and your own
  rules         type, and any of: among, group, other_group, within (km),
                separation, modulo, weight (none for a hard rule), falloff
                type:  separation, guard, co-channel, adjacent-channel,
                       modulo, or the products 2tx3, 3tx3, 2tx5, 2tx7, 2tx9
                among: all, cell, site, neighbours, second-neighbours
  frequencies   frequency, or from, to and step
  neighbours    link_a, link_b
  interference  link, interferer, co, adj
  noise         frequency or a range, weight, and perhaps link or group
  constraints   link_a, link_b, separation, and perhaps weight or hard
A header may state a unit, as in "separation (kHz)".
"""
