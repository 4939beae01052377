// Everything that the search knows of a problem. Times are ticks, and costs are in the objective's own unit.
#pragma once

#include <unordered_map>

#include "../shop.hpp"

namespace search {

constexpr Int NEVER = Int{1} << 62;
constexpr Int END_OF_TIME = Int{1} << 61;  // clocks stop here, past every horizon, so that no sum overflows
constexpr int NO_RECIPE = 0;               // in a changeover rule: any other recipe

// The arrays of search/tables.py.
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

struct Piece : Kind {
    Int quantity, release, due;
    double late_cost, delay_cost;

    double lateness(Int end) const { return (end > due) * (late_cost + delay_cost * (end - due)); }
};

struct Stop {
    Int start, end;
};

struct FixedLoad {
    Int start, end, recipe;
};

struct Furnace {
    Size room;
    Int furnace_class, opens, turnaround;
    int recipe;
    double running_cost;
    bool timed;               // whether the order of its loads matters
    std::vector<Stop> stops;  // by start; the last never comes
    std::vector<FixedLoad> fixed;
};

struct Changeover {
    Int duration = 0;
    double cost = 0;
};

class Changeovers {
  public:
    explicit Changeovers(const Tables& tables) : recipes_(tables.recipe_count) {
        for (Int rule = 0; rule < tables.changeover_count; ++rule) {
            const Int* row = tables.changeovers + 3 * rule;
            rules_[row[0] * recipes_ + row[1]] = {row[2], tables.changeover_costs[rule]};
        }
        if (recipes_ > MOST_TABULATED) return;
        for (int from = 0; from < recipes_; ++from)
            for (int to = 0; to < recipes_; ++to) table_.push_back(look_up(from, to));
    }

    bool any() const { return !rules_.empty(); }

    bool any_cost() const {
        return std::any_of(rules_.begin(), rules_.end(), [](const auto& rule) { return rule.second.cost > 0; });
    }

    Changeover between(int from, int to) const {
        return recipes_ <= MOST_TABULATED ? table_[from * recipes_ + to] : look_up(from, to);
    }

  private:
    static constexpr Int MOST_TABULATED = 300;
    Int recipes_;
    std::unordered_map<Int, Changeover> rules_;
    std::vector<Changeover> table_;

    Changeover look_up(Int from, Int to) const {
        if (from == NO_RECIPE || to == NO_RECIPE || !any()) return {};
        for (const Int key : {from * recipes_ + to, from * recipes_, to, Int{0}}) {
            if (const auto rule = rules_.find(key); rule != rules_.end()) return rule->second;
            if (from == to) break;
        }
        return {};
    }
};

struct Rules {
    const Shop& shop;
    std::vector<Piece> pieces;  // by kind
    std::vector<Furnace> furnaces;
    Changeovers changeovers;
    Int horizon;
    double makespan_cost, least_makespan;
    bool has_releases = false, has_dues = false;

    explicit Rules(const Tables& tables)
        : shop(*tables.shop),
          changeovers(tables),
          horizon(std::min(tables.horizon, END_OF_TIME - 1)),
          makespan_cost(tables.makespan_cost),
          least_makespan(tables.least_makespan) {
        for (Int kind = 0; kind < shop.kind_count; ++kind) {
            const Int* row = tables.kinds + 3 * kind;
            const double* costs = tables.kind_costs + 2 * kind;
            pieces.push_back({shop.kinds[kind], row[0], row[1], row[2], costs[0], costs[1]});
            has_releases |= row[1] > 0;
            has_dues |= row[2] < NEVER;
        }
        const Int *stop = tables.stops, *fixed = tables.fixed;
        for (Int index = 0; index < tables.furnace_count; ++index) {
            const Int* row = tables.furnaces + 6 * index;
            const bool timed = has_releases || has_dues || changeovers.any() || row[4] || row[5];
            Furnace furnace{shop.room[row[0]], row[0], row[1], row[2], int(row[3]), tables.furnace_costs[index], timed};
            for (Int left = row[4]; left--; stop += 2) furnace.stops.push_back({stop[0], stop[1]});
            for (Int left = row[5]; left--; fixed += 3) furnace.fixed.push_back({fixed[0], fixed[1], fixed[2]});
            furnace.stops.push_back({NEVER, NEVER});
            furnaces.push_back(std::move(furnace));
        }
    }

    int kind_count() const { return static_cast<int>(pieces.size()); }
    int furnace_count() const { return static_cast<int>(furnaces.size()); }
    bool allows(int kind, int furnace) const { return shop.may_use(kind, furnaces[furnace].furnace_class); }

    bool admits(int kind, int furnace) const {
        return within(pieces[kind].size, furnaces[furnace].room) && allows(kind, furnace);
    }

    double cost_of_makespan(Int end) const { return makespan_cost * std::max(double(end), least_makespan); }
};

}  // namespace search
