// A random walk over schedules at a given temperature, which remembers the best that it passes.
#pragma once

#include "energy.hpp"
#include "load_moves.hpp"
#include "menu.hpp"
#include "piece_moves.hpp"
#include "redeal.hpp"

namespace search {

class Walk {
  public:
    Walk(const Rules& rules, std::uint64_t seed)
        : schedule(rules),
          energy(rules, schedule),
          pick(rules, schedule, seed),
          change(rules, schedule.pool),
          rules_(rules),
          loads_(rules, schedule, pick, change),
          pieces_(rules, pick, change),
          redeal_(rules, schedule, pick, change) {
        for (int at = 0; at < LUCKS; ++at) luck_[at] = -std::log((at + 0.5) / LUCKS);
    }

    Schedule schedule;
    Energy energy;
    Picker pick;
    Change change;
    Snapshot best;

    struct Manner {
        bool whole_loads_only;
        double unevenness;  // see Energy
        double greed;       // see Menu
    };

    // Goes back to the best schedule.
    void restart(const Manner& manner) {
        schedule.assign(best.sequences(rules_));
        energy.calibrate(manner.unevenness);
        std::vector<double> weights;
        for (const Move& move : moves()) {
            const bool useful =
                move.needs == WHOLE_LOADS || (!manner.whole_loads_only && (move.needs != DUES || rules_.has_dues));
            weights.push_back(useful ? move.weight : 0);
        }
        menu_ = Menu(weights, manner.greed);
    }

    // Writes a random move into `change`. Returns which, or NOWHERE if it is not one that can be made.
    int propose() {
        change.reset();
        const int move = menu_.draw(pick);
        const bool drawn = moves()[move].draw(*this) && change.complete();
        menu_.record(move, moves()[move].work + 8 * change.edits.size(), 0);
        return drawn ? move : NOWHERE;
    }

    void advance(int steps, double temperature) {
        credit_ += steps;
        while (steps--) {
            const int move = propose();
            if (move == NOWHERE) continue;
            const double limit = temperature * luck_[pick.below(LUCKS)];
            const double added = energy.added_by(change, limit);
            menu_.record(move, energy.take_work(), std::max(-added, 0.0));
            if (added <= limit) schedule.apply(change), keep_if_best();
        }
        change.reset();
        keep_if_best();
        energy.steer();
    }

    // Makes sure that `best` is up to date.
    void settle() { schedule.recount(), credit_ = std::max<Int>(credit_, 0), keep_if_best(); }

  private:
    const Rules& rules_;
    LoadMoves loads_;
    PieceMoves pieces_;
    Redeal redeal_;

    enum Needs { WHOLE_LOADS, PIECES, DUES };

    struct Move {
        Needs needs;
        double weight, work;  // work is in the time that it takes to run one load
        bool (*draw)(Walk&);
    };

    // In a function, because Clang lets a lambda reach into the class only once that is complete.
    static const std::vector<Move>& moves() {
        static const std::vector<Move> all = {
            {WHOLE_LOADS, 15, 10, [](Walk& walk) { return walk.loads_.relocate(); }},
            {WHOLE_LOADS, 15, 10, [](Walk& walk) { return walk.loads_.swap(); }},
            {WHOLE_LOADS, 1, 10, [](Walk& walk) { return walk.loads_.swap_tails(); }},
            {PIECES, 40, 20, [](Walk& walk) { return walk.pieces_.exchange(); }},
            {PIECES, 8, 50, [](Walk& walk) { return walk.pieces_.chain(); }},
            {PIECES, 4, 70, [](Walk& walk) { return walk.pieces_.dissolve(); }},
            {PIECES, 6, 30, [](Walk& walk) { return walk.pieces_.split(); }},
            {PIECES, 8, 50, [](Walk& walk) { return walk.pieces_.repack(); }},
            {DUES, 3, 200, [](Walk& walk) { return walk.redeal_.retime(); }},
            {DUES, 5, 250, [](Walk& walk) { return walk.redeal_.relocate(); }},
            {DUES, 5, 400, [](Walk& walk) { return walk.redeal_.swap(); }},
            {DUES, 2, 250, [](Walk& walk) { return walk.redeal_.open(); }},
            {DUES, 2, 250, [](Walk& walk) { return walk.redeal_.close(); }},
        };
        return all;
    }

    static constexpr int LUCKS = 4096;

    Menu menu_;
    std::array<double, LUCKS> luck_;  // exponentially distributed
    Int credit_ = 0;

    // Copies are paid for in steps, so that a large schedule that improves at every step is not copied at each.
    void keep_if_best() {
        if (credit_ < 0 || !schedule.score().beats(best.score)) return;
        schedule.save(best);
        credit_ -= best.size() / 2;
    }
};

}  // namespace search
