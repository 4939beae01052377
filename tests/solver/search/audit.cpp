// Makes random moves, and compares what the search keeps up step by step with a calculation from scratch.
#include "search/dispatch.hpp"
#include "search/walk.hpp"

using namespace search;

namespace {

enum Count { APPLIED, PRICED, WRONG_SCORE, WRONG_PRICE, WRONG_REFUSAL, WRONG_LOAD, WRONG_PIECES };

bool differ(double a, double b, double margin) { return std::abs(a - b) > margin + 1e-9 * std::abs(a); }

void audit_schedule(const Rules& rules, const Schedule& schedule, Int* counts) {
    Snapshot snapshot;
    schedule.save(snapshot);
    const Sequences sequences = snapshot.sequences(rules);
    const Score kept = schedule.score(), fresh = score_of(rules, sequences);
    counts[WRONG_SCORE] += !kept.overrun != !fresh.overrun || kept.hours != fresh.hours;
    counts[WRONG_SCORE] += differ(kept.objective, fresh.objective, 1e-6);
    std::vector<Int> pieces(rules.kind_count());
    for (int furnace = 0; furnace < rules.furnace_count(); ++furnace)
        for (int position = 0; position < schedule.count(furnace); ++position) {
            const Load &own = *schedule.slots(furnace)[position].load, &rebuilt = sequences[furnace][position];
            counts[WRONG_LOAD] += own.furnace != furnace || own.position != position || own.used != rebuilt.used;
            counts[WRONG_LOAD] += !own.fixed && !rebuilt.suits(rules, furnace);
            for (const Share& share : own.shares) {
                counts[WRONG_LOAD] += share.pieces < 1 || rules.pieces[share.kind].recipe != own.recipe;
                pieces[share.kind] += share.pieces;
            }
        }
    for (int kind = 0; kind < rules.kind_count(); ++kind)
        counts[WRONG_PIECES] += pieces[kind] != rules.pieces[kind].quantity;
}

}  // namespace

KERNEL void audit(const Rules* rules, Int steps, Int* counts) {
    Walk walk(*rules, 1);
    walk.best = Snapshot(*rules, Dispatcher(*rules, rankings(*rules)[0]).dispatch(1000));
    walk.restart({false, 0, 0});
    while (steps--) {
        if (walk.propose() == NOWHERE) continue;
        const double price = walk.energy.added_by(walk.change, HUGE_VAL);
        const double limit = 3 * walk.energy.scales().highest * walk.pick.fraction();
        counts[WRONG_REFUSAL] += (walk.energy.added_by(walk.change, limit) <= limit) != (price <= limit);
        if (price > limit && !walk.pick.chance(0.02)) continue;
        const Score before = walk.schedule.score();
        walk.schedule.apply(walk.change);
        const Score after = walk.schedule.score();
        ++counts[APPLIED];
        audit_schedule(*rules, walk.schedule, counts);
        // Only without guides is the price the change in the objective.
        if (rules->makespan_cost || before.overrun != after.overrun || before.hours != after.hours) continue;
        ++counts[PRICED];
        counts[WRONG_PRICE] += differ(price, after.objective - before.objective, 1e-6);
    }
}
