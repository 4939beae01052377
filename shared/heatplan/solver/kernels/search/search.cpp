// What Python calls: timing a layout, a first schedule, and the local search.
#include "annealer.hpp"
#include "dispatch.hpp"
#include "timing.hpp"

namespace search {
namespace {

constexpr std::chrono::milliseconds TIME_FOR_CHOICE{150};  // after this, any valid first schedule will do

Sequences read_layout(const Rules& rules, const Int* stream, Int count) {
    Sequences sequences(rules.furnace_count());
    for (Load load; count--; load.shares.clear()) {
        const Int furnace = read_pattern(stream, load.shares);
        load.sum_up(rules);
        sequences[furnace].push_back(load);
    }
    interleave_fixed(rules, sequences);
    return sequences;
}

Snapshot dispatch_best(const Rules& rules, Int most_loads, StopSignal stop) {
    const auto enough = std::chrono::steady_clock::now() + TIME_FOR_CHOICE;
    Snapshot best;
    for (const Ranking& ranking : rankings(rules)) {
        const Sequences sequences = Dispatcher(rules, ranking).dispatch(most_loads);
        if (!sequences.empty() && score_of(rules, sequences).beats(best.score)) best = Snapshot(rules, sequences);
        if (!best.score.overrun && (std::chrono::steady_clock::now() > enough || stop.raised())) break;
    }
    return best;
}

const Rules& rules_at(Int handle) { return *reinterpret_cast<Rules*>(handle); }
Annealer& annealer_at(Int handle) { return *reinterpret_cast<Annealer*>(handle); }

}  // namespace

KERNEL Int open_rules(const Tables* tables) { return reinterpret_cast<Int>(new Rules(*tables)); }
KERNEL Int close_rules(Int rules) { return delete &rules_at(rules), 1; }

// Writes the start of each new load. Returns 0 if they cannot all end by the horizon.
KERNEL Int time_layout(Int handle, const Int* stream, Int count) {
    const Rules& rules = rules_at(handle);
    const Sequences sequences = read_layout(rules, stream, count);
    bool valid = true;
    for (int furnace = 0; furnace < rules.furnace_count(); ++furnace) {
        Moment moment = Moment::opening(rules.furnaces[furnace]);
        for (const Load& load : sequences[furnace]) {
            valid &= !run(rules, rules.furnaces[furnace], load, moment).overrun;
            if (!load.fixed) result.push_back(moment.time - load.length);
        }
    }
    return valid;
}

// Writes the loads. Returns 1 if they are valid, 0 if they pass the horizon and -1 if there would be too many.
KERNEL Int dispatch_layout(Int rules, Int most_loads, ShouldStop should_stop) {
    const Snapshot best = dispatch_best(rules_at(rules), most_loads, StopSignal(should_stop));
    return best.write(), best.empty() ? -1 : !best.score.overrun;
}

KERNEL Int open_annealer(Int rules, Int seed, Int good_loads) {
    return reinterpret_cast<Int>(new Annealer(rules_at(rules), seed, good_loads));
}

KERNEL Int close_annealer(Int annealer) { return delete &annealer_at(annealer), 1; }

KERNEL Int suggest_layout(Int annealer, Int handle, const Int* stream, Int count) {
    const Rules& rules = rules_at(handle);
    return annealer_at(annealer).suggest(Snapshot(rules, read_layout(rules, stream, count))), 1;
}

// Gives the best schedule's overrun, objective and hours. Returns whether a round has ended.
KERNEL Int anneal(Int handle, double seconds, double seconds_left, double* score) {
    Annealer& annealer = annealer_at(handle);
    const bool ended = annealer.advance(seconds, seconds_left);
    const Score& best = annealer.best().score;
    score[0] = double(best.overrun), score[1] = best.objective, score[2] = best.hours;
    return ended;
}

KERNEL Int best_layout(Int annealer) { return annealer_at(annealer).best().write(), 1; }

}  // namespace search
