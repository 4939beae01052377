// How schedules are compared, and how they are put aside.
#pragma once

#include <cmath>

#include "load.hpp"

namespace search {

struct Score {
    Int overrun = NEVER;
    double objective = 0;  // without the fixed loads' own hours and lateness
    double hours = 0;

    bool costs_less(const Score& other) const {
        if (overrun != other.overrun) return overrun < other.overrun;
        return objective < other.objective - ROUNDING * std::abs(other.objective);
    }

    bool beats(const Score& other) const {
        return costs_less(other) || (!other.costs_less(*this) && hours < other.hours * (1 - ROUNDING));
    }

    static constexpr double ROUNDING = 1e-11;
};

inline Score score_of(const Rules& rules, const Sequences& sequences) {
    Charge charge;
    double hours = 0;
    Int makespan = 0;
    for (int index = 0; index < rules.furnace_count(); ++index) {
        const Furnace& furnace = rules.furnaces[index];
        Moment moment = Moment::opening(furnace);
        for (const Load& load : sequences[index]) {
            charge += run(rules, furnace, load, moment);
            if (!load.fixed) hours += load.length, charge.cost += furnace.running_cost * load.length;
        }
        if (!sequences[index].empty()) makespan = std::max(makespan, moment.time);
    }
    return {charge.overrun, rules.objective(charge.cost, makespan), hours};
}

// A schedule in little memory, quick to take.
class Snapshot {
  public:
    Score score;

    Snapshot() = default;
    Snapshot(const Rules& rules, const Sequences& sequences) : score(score_of(rules, sequences)) {
        for (int furnace = 0; furnace < rules.furnace_count(); ++furnace)
            for (const Load& load : sequences[furnace]) append(furnace, load);
    }

    bool empty() const { return loads_.empty(); }
    std::size_t size() const { return shares_.size(); }
    void clear() { loads_.clear(), shares_.clear(); }

    void append(int furnace, const Load& load) {
        loads_.push_back({furnace, static_cast<int>(load.shares.size())});
        for (const Share& share : load.shares) shares_.push_back(share);
    }

    Sequences sequences(const Rules& rules) const {
        Sequences sequences(rules.furnace_count());
        std::vector<int> fixed_seen(rules.furnace_count());
        const Share* share = shares_.data();
        for (const auto& [furnace, count] : loads_) {
            Load& load = sequences[furnace].emplace_back();
            load.shares.assign(share, share + count);
            for (int left = count; left--; ++share)
                load.used = minus(load.used, rules.pieces[share->kind].size, -share->pieces);
            if (count) load.sum_up(rules);
            else load = Load::of(rules.furnaces[furnace].fixed[fixed_seen[furnace]++]);
        }
        return sequences;
    }

    // The new loads, tagged with their furnaces.
    void write() const {
        const Share* share = shares_.data();
        for (const auto& [furnace, count] : loads_) {
            if (count) write_pattern(furnace, {share, share + count});
            share += count;
        }
    }

  private:
    std::vector<std::pair<int, int>> loads_;  // furnace and number of shares
    Pattern shares_;
};

}  // namespace search
