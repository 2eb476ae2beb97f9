# The rules by which a search chooses among a variable's moves. At each visit it draws a rise from
# an exponential law, whose mean is the temperature.
cdef enum:
    METROPOLIS  # any other value that costs at most the rise more than its own
    EAGER  # the same, counted from its cheapest value: it takes a gap that may close in a sweep
    TABU  # its best other value, if the rise covers that; after a move it is tabu for some sweeps

cdef enum:
    TENURE = 4  # sweeps. A tabu variable moves only to gain more than the temperature
