// A load, and what it costs to run it next on a furnace.
#pragma once

#include "rules.hpp"

namespace search {

constexpr int NOWHERE = -1;

struct Load {
    // What `sum_up` derives from the shares.
    Int length = 0, release = 0, first_due = NEVER, last_due = 0;
    double overdue_cost = 0, delay_cost = 0;  // where every piece is late: at `first_due`, and for each tick more
    Int longest_allowed = NEVER;
    double tonne_hours = 0;
    int recipe = NO_RECIPE;

    bool fixed = false;  // then it has no shares, and starts at its release
    Size used{};
    Pattern shares;
    int furnace = NOWHERE, position = 0, index = 0;  // kept by the schedule

    static Load of(const FixedLoad& given) {
        Load load;
        load.fixed = true, load.release = given.start, load.length = given.end - given.start;
        load.recipe = static_cast<int>(given.recipe);
        return load;
    }

    Size room_left(const Furnace& in) const { return minus(in.room, used, 1); }
    bool tolerates(const Piece& piece) const {
        return piece.duration <= longest_allowed && length <= piece.max_duration;
    }
    void clear() { shares.clear(), used = {}, length = 0, longest_allowed = NEVER; }

    // Takes pieces out where `pieces` is negative.
    void add(const Rules& rules, int kind, Int pieces) {
        used = minus(used, rules.pieces[kind].size, -pieces);
        for (Share& share : shares) {
            if (share.kind != kind) continue;
            if (!(share.pieces += pieces)) share = shares.back(), shares.pop_back();
            return;
        }
        shares.push_back({kind, pieces});
    }

    // Adds pieces, and keeps up what `tolerates` needs.
    void include(const Rules& rules, int kind, Int pieces) {
        add(rules, kind, pieces);
        length = std::max(length, rules.pieces[kind].duration);
        longest_allowed = std::min(longest_allowed, rules.pieces[kind].max_duration);
    }

    void sum_up(const Rules& rules) {
        length = release = 0, longest_allowed = first_due = NEVER, last_due = -NEVER,
        overdue_cost = delay_cost = tonne_hours = 0;
        recipe = static_cast<int>(rules.pieces[shares[0].kind].recipe);
        for (const Share& share : shares) {
            const Piece& piece = rules.pieces[share.kind];
            length = std::max(length, piece.duration);
            longest_allowed = std::min(longest_allowed, piece.max_duration);
            release = std::max(release, piece.release);
            tonne_hours += double(share.pieces) * piece.size[0] * piece.duration;
            first_due = std::min(first_due, piece.due);
        }
        if (first_due == NEVER) return;
        for (const Share& share : shares) {
            const Piece& piece = rules.pieces[share.kind];
            if (piece.due == NEVER) continue;
            last_due = std::max(last_due, piece.due);
            overdue_cost += share.pieces * (piece.late_cost - piece.delay_cost * (piece.due - first_due));
            delay_cost += share.pieces * piece.delay_cost;
        }
    }

    bool suits(const Rules& rules, int in) const {
        if (length > longest_allowed || !within(used, rules.furnaces[in].room)) return false;
        return std::all_of(shares.begin(), shares.end(), [&](const Share& own) { return rules.allows(own.kind, in); });
    }

    double lateness(const Rules& rules, Int end) const {
        if (end <= first_due) return 0;
        if (end > last_due) return overdue_cost + delay_cost * (end - first_due);
        double cost = 0;
        for (const Share& share : shares) cost += share.pieces * rules.pieces[share.kind].lateness(end);
        return cost;
    }
};

// A furnace between two loads.
struct Moment {
    Int time;
    int recipe;
    int stop = 0;            // all stops before this one are over
    bool after_new = false;  // a fixed load needs room for its setup only after a new one

    static Moment opening(const Furnace& furnace) { return {furnace.opens, furnace.recipe}; }
    bool set_up_like(const Moment& other) const { return recipe == other.recipe && after_new == other.after_new; }
};

// The part of a load's cost that depends on what runs before it.
struct Charge {
    double cost = 0;  // of lateness and changeovers
    Int overrun = 0;  // ticks past the horizon, or into a fixed load: a valid schedule has none

    static Int capped(Int overrun) { return std::clamp<Int>(overrun, 0, Int{1} << 42); }
    void operator+=(const Charge& other) { cost += other.cost, overrun += other.overrun; }
    void operator-=(const Charge& other) { cost -= other.cost, overrun -= other.overrun; }
};

inline Charge run_fixed(const Furnace& furnace, const Load& load, const Changeover& change, Moment& moment) {
    const Int overrun = moment.after_new ? moment.time + furnace.turnaround + change.duration - load.release : 0;
    if (overrun > 0) moment.stop = 0;  // the clock goes back
    moment.time = load.release + load.length, moment.after_new = false;
    return {change.cost, Charge::capped(overrun)};
}

// Runs the load as early as it can, and advances the moment to its end.
inline Charge run(const Rules& rules, const Furnace& furnace, const Load& load, Moment& moment) {
    const Changeover change = rules.changeovers.between(moment.recipe, load.recipe);
    if (load.recipe != NO_RECIPE) moment.recipe = load.recipe;
    if (load.fixed) return run_fixed(furnace, load, change, moment);
    const Int busy = furnace.turnaround + change.duration + load.length;
    Int end = furnace.past_stops(std::max(moment.time + busy, load.release + load.length), busy, moment.stop);
    moment.time = end = std::min(end, END_OF_TIME), moment.after_new = true;
    return {change.cost + load.lateness(rules, end), end > rules.horizon ? Charge::capped(end - rules.horizon) : 0};
}

// Each furnace's loads in order, the fixed ones among them.
using Sequences = std::vector<std::vector<Load>>;

}  // namespace search
