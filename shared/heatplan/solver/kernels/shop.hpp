// Which pieces may share a load. The layouts match the arrays of shop.py.
#pragma once

#include <algorithm>
#include <array>

#include "kernel.hpp"

// Weight, hearth area and number of pieces: what a piece takes up, or what a load has room for.
constexpr int DIMENSIONS = 3;
using Size = std::array<Int, DIMENSIONS>;

// Products that are alike. Kinds are sorted by recipe, then by rising duration.
struct Kind {
    Size size;
    Int duration, max_duration, recipe;
    Int group;  // kinds of one group are allowed in the same furnace classes
};

// A furnace class with a level. The leader is the last kind of that level.
struct Cell {
    Int furnace_class, leader;
};

struct Share {
    int kind;
    Int pieces;
};
using Pattern = std::vector<Share>;

inline bool within(const Size& size, const Size& room) {
    return size[0] <= room[0] && size[1] <= room[1] && size[2] <= room[2];
}

inline Size minus(Size room, const Size& size, Int pieces) {
    for (int d = 0; d < DIMENSIONS; ++d) room[d] -= size[d] * pieces;
    return room;
}

inline Int most_that_fit(const Size& size, const Size& room, Int available) {
    if (!within(size, room)) return 0;
    for (int d = 0; d < DIMENSIONS && available > 1; ++d)
        if (size[d] > 0) available = std::min(available, room[d] / size[d]);
    return available;
}

struct Shop {
    Int kind_count, class_count;
    const Kind* kinds;
    const Size* room;    // by furnace class
    const Int* allowed;  // by group and furnace class

    bool may_use(int kind, Int furnace_class) const { return allowed[kinds[kind].group * class_count + furnace_class]; }

    bool tolerates(int kind, Int leader) const {
        const Kind &piece = kinds[kind], &level = kinds[leader];
        return piece.recipe == level.recipe && piece.duration <= level.duration && level.duration <= piece.max_duration;
    }

    bool fits(int kind, const Cell& cell) const {
        return tolerates(kind, cell.leader) && may_use(kind, cell.furnace_class) &&
               within(kinds[kind].size, room[cell.furnace_class]);
    }
};

// Patterns travel as: a tag, the number of shares, then each share's kind and pieces.
inline void write_pattern(Int tag, Pattern pattern) {
    std::sort(pattern.begin(), pattern.end(), [](const Share& a, const Share& b) { return a.kind < b.kind; });
    result.insert(result.end(), {tag, static_cast<Int>(pattern.size())});
    for (const Share& share : pattern) result.insert(result.end(), {share.kind, share.pieces});
}

inline Int read_pattern(const Int*& stream, Pattern& pattern) {
    const Int tag = *stream++;
    pattern.resize(*stream++);
    for (Share& share : pattern) share = {static_cast<int>(stream[0]), stream[1]}, stream += 2;
    return tag;
}
