// The dearest pattern of every cell at given prices, and all the patterns that come close to it.
#include "knapsack.hpp"

namespace {

constexpr double TABLE_ENTRIES = 6e7;  // a byte each; beyond this, branch and bound does the work
constexpr Int PRICING_NODES = 2'000'000;  // for all cells together
constexpr Int LISTING_NODES = 3'000'000;

// Dynamic programming over weight. Kinds come in rising duration, so one pass serves every level and capacity.
class WeightTable {
  public:
    void reset(Int capacity) {
        value_.assign(capacity + 1, 0);
        next_.resize(capacity + 1);
        bundles_.clear();
    }

    // Bundles of 1, 2, 4, ... pieces make up every number of them.
    void add(int kind, Int weight, Int available, double price) {
        const Int width = static_cast<Int>(value_.size());
        available = std::min(available, (width - 1) / weight);
        for (Int pieces = 1; available > 0; available -= pieces, pieces *= 2) {
            pieces = std::min(pieces, available);
            if (taken_.size() < (bundles_.size() + 1) * width) taken_.resize((bundles_.size() + 1) * width);
            relax(value_.data(), next_.data(), &taken_[bundles_.size() * width], width, weight * pieces, price * pieces);
            value_.swap(next_);
            bundles_.push_back({{kind, pieces}, weight * pieces});
        }
    }

    double dearest(Int capacity, Pattern& pattern) const {
        const double value = value_[capacity];
        pattern.clear();
        for (std::size_t at = bundles_.size(); at--;) {
            if (!taken_[at * value_.size() + capacity]) continue;
            const Share& share = bundles_[at].share;
            if (!pattern.empty() && pattern.back().kind == share.kind) pattern.back().pieces += share.pieces;
            else pattern.push_back(share);
            capacity -= bundles_[at].weight;
        }
        return value;
    }

  private:
    struct Bundle {
        Share share;
        Int weight;
    };
    std::vector<double> value_, next_;
    std::vector<std::uint8_t> taken_;
    std::vector<Bundle> bundles_;

    static void relax(const double* __restrict before, double* __restrict after, std::uint8_t* __restrict taken,
                      Int width, Int weight, double price) {
        std::copy_n(before, weight, after);
        std::fill_n(taken, weight, 0);
        for (Int at = weight; at < width; ++at) {
            const double with = before[at - weight] + price;
            after[at] = with > before[at] ? with : before[at];
        }
        for (Int at = weight; at < width; ++at) taken[at] = static_cast<float>(after[at] - before[at]) > 0;
    }
};

void offer_all(Knapsack& knapsack, const Shop& shop, const Cell& cell, const Int* quantity, const double* price,
               bool also_worthless) {
    knapsack.reset(shop.room[cell.furnace_class]);
    for (int kind = 0; kind <= cell.leader; ++kind)
        if ((price[kind] > 0 || also_worthless) && shop.fits(kind, cell))
            knapsack.offer(kind, shop.kinds[kind].size, quantity[kind], price[kind]);
}

bool respects_every_limit(const Shop& shop, const Cell& cell, const Pattern& pattern) {
    Size room = shop.room[cell.furnace_class];
    for (const Share& share : pattern) {
        if (most_that_fit(shop.kinds[share.kind].size, room, share.pieces) < share.pieces) return false;
        room = minus(room, shop.kinds[share.kind].size, share.pieces);
    }
    return true;
}

bool table_is_small(const Shop& shop, const Int* quantity, Int capacity) {
    double bundles = 0;
    for (int kind = 0; kind < shop.kind_count; ++kind)
        for (Int most = std::min(quantity[kind], capacity / shop.kinds[kind].size[0]); most; most /= 2) ++bundles;
    // A few kinds are quicker to branch on than a wide table is to fill.
    return std::max(bundles, 16.0) * capacity <= TABLE_ENTRIES && capacity <= 100 * shop.kind_count + 1000;
}

}  // namespace

// Writes each cell's dearest known pattern, and to `ceiling` a value that none of its patterns exceeds.
// Cells come sorted by leader.
KERNEL Int price_cells(const Shop* shop, const Cell* cells, Int cell_count, const Int* quantity, const double* price,
                        double* ceiling) {
    Int capacity = 0;
    for (Int c = 0; c < shop->class_count; ++c) capacity = std::max(capacity, shop->room[c][0]);
    const bool tabulate = table_is_small(*shop, quantity, capacity);
    WeightTable table;
    std::vector<int> tabled, wanted;
    if (tabulate) table.reset(capacity);
    Knapsack knapsack;
    Pattern pattern;
    for (Int at = 0; at < cell_count; ++at) {
        const Cell& cell = cells[at];
        ceiling[at] = std::numeric_limits<double>::infinity();
        if (tabulate) {
            wanted.clear();
            for (int kind = 0; kind <= cell.leader; ++kind)
                if (price[kind] > 0 && shop->tolerates(kind, cell.leader) && shop->may_use(kind, cell.furnace_class))
                    wanted.push_back(kind);
            if (tabled.size() > wanted.size() || !std::equal(tabled.begin(), tabled.end(), wanted.begin()))
                table.reset(capacity), tabled.clear();
            for (std::size_t next = tabled.size(); next < wanted.size(); ++next)
                table.add(wanted[next], shop->kinds[wanted[next]].size[0], quantity[wanted[next]], price[wanted[next]]);
            tabled = wanted;
            ceiling[at] = table.dearest(shop->room[cell.furnace_class][0], pattern);
        }
        if (!tabulate || !respects_every_limit(*shop, cell, pattern)) {
            offer_all(knapsack, *shop, cell, quantity, price, false);
            ceiling[at] = std::min(ceiling[at], knapsack.solve(PRICING_NODES / cell_count + 100, pattern));
        }
        write_pattern(at, pattern);
    }
    return 1;
}

// Writes every full pattern worth at least its cell's `floor`. Returns 0 if there are more than `most`.
KERNEL Int list_patterns(const Shop* shop, const Cell* cells, Int cell_count, const Int* quantity, const double* price,
                         const double* floor, Int most) {
    Knapsack knapsack;
    for (Int at = 0; at < cell_count; ++at) {
        offer_all(knapsack, *shop, cells[at], quantity, price, true);
        const auto keep = [&](const Pattern& pattern) { return write_pattern(at, pattern), --most >= 0; };
        if (!knapsack.enumerate(LISTING_NODES / cell_count + 100, floor[at], keep)) return 0;
    }
    return 1;
}
