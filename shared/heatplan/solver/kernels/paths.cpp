// The most profitable paths through the network of ordered/network.py, where each piece treated earns its price.
#include "knapsack.hpp"

namespace {

constexpr double ENDLESS = std::numeric_limits<double>::infinity();
constexpr double GENEROUS = 1 + 1e-12;  // prices are raised by more than rounding can take from a load's profit
constexpr Int NODES = 2000;             // for one knapsack
constexpr Int NONE = -1;

// A load's length and start. It can take the kinds members[first..last), which are in order of release.
struct Slot {
    Int furnace_class, duration, start, first, last;
};

struct Arc {
    Int tail, head, slot;
};

struct Piece {
    Int quantity, release, due;
};

struct Lateness {
    double once, each_tick;
};

struct Network {
    const Shop* shop;
    const Piece* pieces;
    const Lateness* lateness;
    const Int* members;
    const Slot* slots;
    const double* repeats;  // by slot: how many such loads an arc stands for
    const Arc* arcs;        // by rising head, which is above the tail; node 0 is the source
    const double* costs;    // by arc
    Int slot_count, arc_count, node_count;
};

// What the best load of each slot earns, worked out only where it matters.
class Earnings {
  public:
    Earnings(const Network& network, const double* prices)
        : network_(network), prices_(prices), ceilings_(network.slot_count, ENDLESS), solved_(network.slot_count) {}

    // A later start makes no piece worth more, so a slot gains on the one before it only by what has been released.
    double ceiling(Int at) {
        if (ceilings_[at] < ENDLESS || !at) return ceilings_[at];
        const Slot &slot = network_.slots[at], &before = network_.slots[at - 1];
        if (before.first != slot.first || before.start > slot.start) return ENDLESS;
        double most = ceilings_[at - 1];
        for (Int member = before.last; member < slot.last; ++member) {
            const Int kind = network_.members[member];
            most += std::max(0.0, worth(kind, slot)) * network_.pieces[kind].quantity;
        }
        return ceilings_[at] = most;
    }

    double exact(Int at) {
        if (!solved_[at]) ceilings_[at] = std::min(ceilings_[at], fill(at)), solved_[at] = true;
        return ceilings_[at];
    }

    // Leaves the load in `pattern`.
    double fill(Int at) {
        const Slot& slot = network_.slots[at];
        knapsack_.reset(network_.shop->room[slot.furnace_class]);
        for (Int member = slot.first; member < slot.last; ++member) {
            const Int kind = network_.members[member];
            if (const double each = worth(kind, slot); each > 0)
                knapsack_.offer(int(kind), network_.shop->kinds[kind].size, network_.pieces[kind].quantity, each);
        }
        return knapsack_.solve(NODES, pattern);
    }

    Pattern pattern;

  private:
    const Network& network_;
    const double* prices_;
    std::vector<double> ceilings_;
    std::vector<char> solved_;
    Knapsack knapsack_;

    double worth(Int kind, const Slot& slot) const {
        const Piece& piece = network_.pieces[kind];
        const Lateness& late = network_.lateness[kind];
        const Int delay = std::max(slot.start, piece.release) + slot.duration - piece.due;
        return prices_[kind] * GENEROUS - (delay > 0 ? late.once + late.each_tick * delay : 0);
    }
};

}  // namespace

// Writes the most that a path to each node earns, and its last arc. Returns 0 if it was stopped.
KERNEL Int profits_to(const Network* network, const double* prices, double* profits, Int* via, ShouldStop should_stop) {
    StopSignal stop(should_stop);
    Earnings earnings(*network, prices);
    std::fill_n(profits, network->node_count, -ENDLESS);
    profits[0] = 0;
    for (Int at = 0; at < network->arc_count; ++at) {
        if (at % 256 == 0 && stop.raised()) return 0;
        const Arc& arc = network->arcs[at];
        double profit = profits[arc.tail] - network->costs[at];
        if (arc.slot != NONE) {
            const double repeats = network->repeats[arc.slot];
            if (profit == -ENDLESS || profit + repeats * earnings.ceiling(arc.slot) <= profits[arc.head]) continue;
            profit += repeats * earnings.exact(arc.slot);
        }
        if (profit > profits[arc.head]) profits[arc.head] = profit, via[arc.head] = at;
    }
    return 1;
}

// Raises each node's profit, which is given for the ends, to the most that a path from it earns. 0 if it was stopped.
KERNEL Int profits_from(const Network* network, const double* prices, double* profits, ShouldStop should_stop) {
    StopSignal stop(should_stop);
    Earnings earnings(*network, prices);
    for (Int at = network->arc_count; at--;) {
        if (at % 256 == 0 && stop.raised()) return 0;
        const Arc& arc = network->arcs[at];
        const double earned = arc.slot == NONE ? 0 : network->repeats[arc.slot] * earnings.exact(arc.slot);
        profits[arc.tail] = std::max(profits[arc.tail], profits[arc.head] + earned - network->costs[at]);
    }
    return 1;
}

// Adds to `pieces` what the paths to these ends treat, each path for so many furnaces.
KERNEL Int pieces_on_paths(const Network* network, const double* prices, const Int* via, const Int* ends,
                           const Int* furnaces, Int path_count, double* pieces) {
    Earnings earnings(*network, prices);
    for (Int path = 0; path < path_count; ++path) {
        Int filled = NONE;
        for (Int node = ends[path]; node; node = network->arcs[via[node]].tail) {
            const Int slot = network->arcs[via[node]].slot;
            if (slot == NONE) continue;
            if (slot != filled) earnings.fill(filled = slot);
            for (const Share& share : earnings.pattern)
                pieces[share.kind] += network->repeats[slot] * share.pieces * furnaces[path];
        }
    }
    return 1;
}
