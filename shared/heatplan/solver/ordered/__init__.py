"""The solver for problems in which the order of a furnace's loads matters.

The local search finds its schedules. Its bounds, from the quickest to the tightest:

    floors                       each term by itself
    order_free                   makespan and running cost, by the count decomposition
    network, pricing             all terms together, by prices on the pieces
    programmes, partitioning     the optimum of a small problem
"""
