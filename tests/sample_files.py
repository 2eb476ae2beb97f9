"""Small clean files in each format, and a problem that has every type of constraint."""

import fapcore

TACTICAL = "007 7 1.5\n7 C 2.25\nC 007 12\nD C 0.5\n"
TABLE = "link_a,link_b,separation\n007,7,1.5\n7,C,2.25\nC,007,12\nD,C,0.5\n"
TYPED_TABLE = """\
link_a,link_b,link_c,type,separation,weight,hard,frequency,lambda,mu
,,,allowed,,,,1,,
,,,allowed,,,,2,,
,,,allowed,,,,3,,
,,,allowed,,,,9,,
,,,blocked,,,,9,,
A,B,,,2,1.5,,,,
A,C,,separation,1,,yes,,,
C,D,,duplex,2,,,,,
A,D,,Co-channel,,4,,,,
A,D,,adjacent channel,,0.5,,,,
A,B,C,intermodulation,1,3,,,2,1
A,,,fixed,,,,1,,
B,,,present,,7,,9,,
B,,,blocked,,,,2,,
E,,,allowed,,,,8,,
F,,,link,,,,,,
"""
MATRIX = "0 2 0 1.5\n2 0 3 0\n0 3 0 0\n1.5 0 0 0\n"
LABELLED_MATRIX = ",1,2,3,4\n1,0,2,0,1.5\n2,2,0,3,0\n3,0,3,0,0\n4,1.5,0,0,0\n"
DIMACS = "c a graph\np band 3 4\ne 1 1 3\ne 1 2 2\ne 2 1 1\ne 2 3\nn 1 2\n"
FIXED_SPECTRUM = "p band 3 3\ne 0 1 1 5\ne 1 2 0 7\ne 0 2 2 1\n"
CALMA = {
    "var.txt": "1 1 10 0\n2 1\n3 2 99 2\n",
    "dom.txt": "1 3 10 20 30\n2 2 20 40\n",
    "ctr.txt": "1 2 D = 10 0\n1 3 C > 10 1\n2 3 F > 0 4\n",
    "cst.txt": "Weights:\n a1 = 500\n b2 = 7\n",
}
SCENARIO = """\
FORMAT { TYPE SCENARIO; VERSION 1; }
GENERAL_INFORMATION {
  ANNOTATION |braces } and ; here
    mean nothing|;
  SPECTRUM (1, 9);
  GLOBALLY_BLOCKED_CHANNELS 5;
  CO_SITE_SEPARATION 2;
  DEFAULT_CO_CELL_SEPARATION 3; # a comment
  HANDOVER_SEPARATION 2 1 2 1;
  MINIMAL_SIGNIFICANT_INTERFERENCE 0.01;
}
CELLS {
  1 { A; 1; 2; LBC 8 9; }
  2 { A; 2; 1; }
  3 { B; 1; 2; }
}
CELL_RELATIONS {
  1 3 { H 1; DA 0.5 0.25; }
  3 2 { S 1; DA 0.001 0.125; }
}
"""


def every_type():
    builder = fapcore.ProblemBuilder([225, 225.5, 226, 227.25, 240], name="every type")
    builder.add_link(7).add_link("007", [225, 240]).add_link("=SUM(A1)", blocked=[226])
    builder.add_link("Zürich, Nord").add_cell("C", 2, separation=1)
    builder.separate(7, "007", 1.5).separate(7, "C", 1, weight=0.25, penalty="count")
    builder.separate("007", "C#1", 2, penalty="relative").exact_gap(7, "=SUM(A1)", 15)
    builder.exact_gap("C#1", "Zürich, Nord", 0.5, weight=3).interference("007", "C#2", 4, 0.5)
    builder.intermodulation(7, "007", "C#1", 0.75, lam=2, mu=3, weight=2)
    builder.intermodulation("C#1", "C#2", 7, 0.5, hard=True)
    return builder.fix(7, 225).present("007", 230, 100_000).build()
