// The first schedule: the earliest free furnace takes the longest piece left, and the most tonne-hours beside it.
#include <queue>

#include "knapsack.hpp"

namespace {

constexpr std::size_t OFFERS = 48;  // companions considered for a load, longest first
constexpr int SCANNED = 1000;       // kinds looked at to find them
constexpr Int NODES = 150;

// Finds the nearest kind, at or below a given one, that still has pieces. Paths are halved as in union-find.
class Stock {
  public:
    Stock(const Int* quantity, Int count) : left(quantity, quantity + count), below_(count) {
        for (int kind = 0; kind < count; ++kind) below_[kind] = kind - 1;
    }

    int at_or_below(int kind) {
        while (kind >= 0 && !left[kind]) {
            if (below_[kind] >= 0 && !left[below_[kind]]) below_[kind] = below_[below_[kind]];
            kind = below_[kind];
        }
        return kind;
    }

    std::vector<Int> left;

  private:
    std::vector<int> below_;
};

Pattern fill(const Shop& shop, const Cell& cell, Stock& stock, Knapsack& knapsack) {
    const int leader = static_cast<int>(cell.leader);
    const auto worth = [&](int kind) { return double(shop.kinds[kind].size[0]) * shop.kinds[kind].duration; };
    Size room = minus(shop.room[cell.furnace_class], shop.kinds[leader].size, 1);
    --stock.left[leader];
    Pattern load{{leader, 1}}, companions;
    // A load of very many different pieces takes several rounds.
    for (bool more = true; more;) {
        knapsack.reset(room);
        int kind = stock.at_or_below(leader);
        for (int seen = 0; kind >= 0 && seen < SCANNED && knapsack.offer_count() < OFFERS; ++seen) {
            if (shop.fits(kind, cell)) knapsack.offer(kind, shop.kinds[kind].size, stock.left[kind], worth(kind));
            kind = stock.at_or_below(kind - 1);
        }
        knapsack.solve(NODES, companions);
        for (const Share& share : companions) {
            stock.left[share.kind] -= share.pieces;
            room = minus(room, shop.kinds[share.kind].size, share.pieces);
            if (share.kind == leader) load[0].pieces += share.pieces;
            else load.push_back(share);
        }
        more = kind >= 0 && !companions.empty();
    }
    return load;
}

}  // namespace

// Writes each load with its furnace. Returns 0 if that takes more than `most_loads`.
KERNEL Int construct(const Shop* shop, const Int* quantity, const Int* furnace_class, const double* opens,
                     const double* turnaround, Int furnace_count, Int most_loads) {
    using Turn = std::pair<double, int>;
    std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns;
    for (int furnace = 0; furnace < furnace_count; ++furnace) turns.push({opens[furnace], furnace});
    Stock stock(quantity, shop->kind_count);
    std::vector<int> longest(shop->class_count, static_cast<int>(shop->kind_count) - 1);
    Knapsack knapsack;
    while (!turns.empty()) {
        const auto [free, furnace] = turns.top();
        turns.pop();
        const Int own = furnace_class[furnace];
        int& leader = longest[own];
        leader = stock.at_or_below(leader);
        while (leader >= 0 && !shop->fits(leader, {own, leader})) leader = stock.at_or_below(leader - 1);
        if (leader < 0) continue;
        if (--most_loads < 0) return 0;
        write_pattern(furnace, fill(*shop, {own, leader}, stock, knapsack));
        turns.push({free + turnaround[furnace] + shop->kinds[leader].duration, furnace});
    }
    return 1;
}
