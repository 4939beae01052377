// A problem as search/tables.py hands it over. Times are ticks, and costs are in the objective's own unit.
#pragma once

#include "../shop.hpp"

namespace search {

constexpr int NO_RECIPE = 0;  // in a changeover rule: any other recipe

struct Tables {
    const Shop* shop;
    const Int* kinds;             // quantity, release, due
    const double* kind_costs;     // of a piece: for being late, and for each tick of it
    const Int* furnaces;          // class, opens, turnaround, recipe, number of stops, number of fixed loads
    const double* furnace_costs;  // for each tick of a load
    const Int* stops;             // start, end
    const Int* fixed;             // start, end, recipe
    const Int* changeovers;       // from, to, duration
    const double* changeover_costs;
    Int furnace_count, recipe_count, changeover_count, horizon;
    double makespan_cost, least_makespan;
};

}  // namespace search
