// Everything that the search knows of a problem.
#pragma once

#include "changeovers.hpp"

namespace search {

constexpr Int NEVER = Int{1} << 62;
constexpr Int END_OF_TIME = Int{1} << 61;  // clocks stop here, past every horizon, so that no sum overflows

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
    bool timed = true;        // whether the order of its loads matters
    std::vector<Stop> stops;  // by start; the last never comes
    std::vector<FixedLoad> fixed;

    // The first time from `end` on before which it can be `busy` for so long. Advances `stop` past those that are over.
    Int past_stops(Int end, Int busy, int& stop) const {
        for (; end > stops[stop].start; ++stop) end = std::max(end, stops[stop].end + busy);
        return end;
    }
};

struct Rules {
    const Shop& shop;
    std::vector<Piece> pieces;  // by kind
    std::vector<Furnace> furnaces;
    Changeovers changeovers;
    Int horizon;
    double makespan_cost, least_makespan;
    double certain_cost = 0;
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
        }
        const Int *stop = tables.stops, *fixed = tables.fixed;
        for (Int index = 0; index < tables.furnace_count; ++index) {
            const Int* row = tables.furnaces + 6 * index;
            Furnace furnace{shop.room[row[0]], row[0], row[1], row[2], int(row[3]), tables.furnace_costs[index]};
            for (Int left = row[4]; left--; stop += 2) furnace.stops.push_back({stop[0], stop[1]});
            for (Int left = row[5]; left--; fixed += 3) furnace.fixed.push_back({fixed[0], fixed[1], fixed[2]});
            furnace.stops.push_back({NEVER, NEVER});
            furnaces.push_back(std::move(furnace));
        }
        settle_dues();
        for (Furnace& furnace : furnaces)
            furnace.timed =
                has_releases || has_dues || changeovers.any() || furnace.stops.size() > 1 || !furnace.fixed.empty();
    }

    int kind_count() const { return static_cast<int>(pieces.size()); }
    int furnace_count() const { return static_cast<int>(furnaces.size()); }
    bool allows(int kind, int furnace) const { return shop.may_use(kind, furnaces[furnace].furnace_class); }

    bool admits(int kind, int furnace) const {
        return within(pieces[kind].size, furnaces[furnace].room) && allows(kind, furnace);
    }

    double objective(double cost_of_loads, Int end) const {
        return certain_cost + cost_of_loads + makespan_cost * std::max(double(end), least_makespan);
    }

  private:
    // A piece that is late whatever happens costs a constant for that, which would only distract the search.
    void settle_dues() {
        for (int kind = 0; kind < kind_count(); ++kind) {
            Piece& piece = pieces[kind];
            if (piece.due < NEVER && piece.late_cost && !can_be_on_time(kind)) {
                certain_cost += piece.quantity * piece.late_cost, piece.late_cost = 0;
                if (!piece.delay_cost) piece.due = NEVER;
            }
            has_dues |= piece.due < NEVER;
        }
    }

    bool can_be_on_time(int kind) const {
        const Piece& piece = pieces[kind];
        if (piece.release + piece.duration > piece.due) return false;
        for (int index = 0; index < furnace_count(); ++index) {
            const Furnace& furnace = furnaces[index];
            const Int busy = furnace.turnaround + piece.duration;
            int stop = 0;
            const Int end = std::max(furnace.opens + busy, piece.release + piece.duration);
            if (end <= piece.due && admits(kind, index) && furnace.past_stops(end, busy, stop) <= piece.due)
                return true;
        }
        return false;
    }
};

}  // namespace search
