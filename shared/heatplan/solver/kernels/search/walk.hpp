// A random walk over schedules at a given temperature, which remembers the best that it passes.
#pragma once

#include "energy.hpp"
#include "load_moves.hpp"
#include "piece_moves.hpp"

namespace search {

class Walk {
  public:
    Walk(const Rules& rules, std::uint64_t seed)
        : schedule(rules),
          energy(rules, schedule),
          pick(rules, schedule, seed),
          change_(rules, schedule.pool),
          load_moves_(rules, schedule, pick, change_),
          piece_moves_(rules, pick, change_) {
        for (int at = 0; at < LUCKS; ++at) luck_[at] = -std::log((at + 0.5) / LUCKS);
    }

    Schedule schedule;
    Energy energy;
    Picker pick;
    Snapshot best;
    bool whole_loads_only = false;

    void advance(int steps, double temperature) {
        while (steps--) {
            ++credit_;
            if (propose()) {
                const double limit = temperature * luck_[pick.below(LUCKS)];
                if (energy.added_by(change_, limit) <= limit) schedule.apply(change_), keep_if_best();
            }
            change_.reset();
        }
        keep_if_best();
    }

    // What some moves that go uphill would add, in rising order.
    std::vector<double> sample_rises(int steps) {
        std::vector<double> rises;
        while (steps--) {
            if (propose()) rises.push_back(energy.added_by(change_, HUGE_VAL));
            change_.reset();
        }
        std::sort(rises.begin(), rises.end());
        return rises;
    }

    // Copies are paid for in steps, so that a large schedule that improves at every step is not copied at each.
    void keep_if_best(bool at_any_cost = false) {
        if ((credit_ < 0 && !at_any_cost) || !schedule.score().beats(best.score)) return;
        schedule.save(best);
        credit_ -= best.size() / 2;
    }

  private:
    static constexpr int LUCKS = 4096;

    Change change_;
    LoadMoves load_moves_;
    PieceMoves piece_moves_;
    std::array<double, LUCKS> luck_;  // exponentially distributed
    Int credit_ = 0;

    bool propose() { return draw() && change_.complete(); }

    bool draw() {
        const double loads = 15 + 15 + 1;
        double drawn = pick.fraction() * (whole_loads_only ? loads : loads + 40 + 8 + 4 + 6 + 8);
        if ((drawn -= 15) < 0) return load_moves_.relocate();
        if ((drawn -= 15) < 0) return load_moves_.swap();
        if ((drawn -= 1) < 0) return load_moves_.swap_tails();
        if ((drawn -= 40) < 0) return piece_moves_.exchange();
        if ((drawn -= 8) < 0) return piece_moves_.chain();
        if ((drawn -= 4) < 0) return piece_moves_.dissolve();
        if ((drawn -= 6) < 0) return piece_moves_.split();
        return piece_moves_.repack();
    }
};

}  // namespace search
