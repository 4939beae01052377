// Orders in which a first schedule can take the kinds. Which is best depends on the problem, so several are tried.
#pragma once

#include <cmath>
#include <functional>
#include <numeric>

#include "rules.hpp"

namespace search {

// All kinds, by a rising key. Among equals, recipes stay together and longer pieces come first.
template <class Key>
std::vector<int> kinds_by(const Rules& rules, Key key) {
    std::vector<int> kinds(rules.kind_count());
    std::iota(kinds.rbegin(), kinds.rend(), 0);
    std::vector<decltype(key(0))> keys;
    for (int kind = 0; kind < rules.kind_count(); ++kind) keys.push_back(key(kind));
    std::stable_sort(kinds.begin(), kinds.end(), [&](int a, int b) { return keys[a] < keys[b]; });
    return kinds;
}

using Ranking = std::function<double(int kind)>;  // the lowest is the most pressing

// The most promising come first.
inline std::vector<Ranking> rankings(const Rules& rules) {
    double first = HUGE_VAL, last = -HUGE_VAL;
    for (const Piece& piece : rules.pieces)
        if (piece.due < NEVER) first = std::min<double>(first, piece.due), last = std::max<double>(last, piece.due);

    // A piece that is dear to delay, for the room and time that it takes, counts as due sooner. Due times are then cut
    // into periods, within which alike pieces stay together.
    const auto by_due = [&rules, first, span = last - first + 1](double lean, double periods) -> Ranking {
        return [=, &rules](int kind) {
            const Piece& piece = rules.pieces[kind];
            if (piece.due == NEVER) return HUGE_VAL;
            const double dearness = (piece.delay_cost + piece.late_cost / span) / piece.duration / piece.size[0];
            return std::floor(periods * ((piece.due - first) / span - lean * std::log(dearness)));
        };
    };
    const Ranking longest = [&rules](int kind) { return -double(rules.pieces[kind].duration); };
    const Ranking by_recipe = [](int) { return 0.0; };
    const Ranking by_release = [&rules](int kind) { return double(rules.pieces[kind].release); };
    const Ranking fewest_furnaces = [&rules](int kind) {
        double count = 0;
        for (int furnace = 0; furnace < rules.furnace_count(); ++furnace) count += rules.admits(kind, furnace);
        return count;
    };

    std::vector<Ranking> all;
    if (rules.has_dues) all = {by_due(0.3, 16), by_due(0, 1e9)};
    all.insert(all.end(), {by_recipe, longest, fewest_furnaces});
    if (rules.has_releases) all.push_back(by_release);
    if (rules.has_dues)
        for (const double periods : {1e9, 12.0, 4.0})
            for (const double lean : {0.1, 0.25, 0.6}) all.push_back(by_due(lean, periods));
    return all;
}

}  // namespace search
