// The dearest pattern of every cell at given prices, and all the patterns that come close to it.
#include "knapsack.hpp"

namespace {

constexpr double TABLE_ENTRIES = 6e7;     // a byte each; beyond this, branch and bound does the work
constexpr Int PRICING_NODES = 2'000'000;  // for all cells together
constexpr Int UNLIMITED = Int{1} << 62;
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
            relax(value_.data(), next_.data(), &taken_[bundles_.size() * width], width, weight * pieces,
                  price * pieces);
            value_.swap(next_);
            bundles_.push_back({{kind, pieces}, weight * pieces});
        }
    }

    double value(Int capacity) const { return value_[capacity]; }

    void dearest(Int capacity, Pattern& pattern) const {
        for (std::size_t at = bundles_.size(); at--;) {
            if (!taken_[at * value_.size() + capacity]) continue;
            const Share& share = bundles_[at].share;
            if (!pattern.empty() && pattern.back().kind == share.kind) pattern.back().pieces += share.pieces;
            else pattern.push_back(share);
            capacity -= bundles_[at].weight;
        }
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
        // Going through float lets baseline x86 compilers vectorise this.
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

class Pricer {
  public:
    Pricer(const Shop& shop, const Cell* cells, Int cell_count, const Int* quantity)
        : shop_(shop), cells_(cells), cell_count_(cell_count), quantity_(quantity) {
        for (Int c = 0; c < shop.class_count; ++c) capacity_ = std::max(capacity_, shop.room[c][0]);
        tabulate_ = table_is_small(shop, quantity, capacity_);
    }

    // Calls visit(cell, ceiling, pattern) for each cell. The pattern is empty unless the ceiling exceeds the rent.
    template <class Visit>
    void price(const double* price, const double* rent, Visit visit) {
        if (tabulate_) table_.reset(capacity_), tabled_.clear();
        for (Int at = 0; at < cell_count_; ++at) {
            const Cell& cell = cells_[at];
            const Size& room = shop_.room[cell.furnace_class];
            double ceiling = std::numeric_limits<double>::infinity();
            pattern_.clear();
            if (tabulate_) {
                extend_table(cell, price);
                ceiling = table_.value(room[0]);
                if (ceiling > rent[at] || room[1] < UNLIMITED || room[2] < UNLIMITED) table_.dearest(room[0], pattern_);
            }
            if (!tabulate_ || !respects_every_limit(shop_, cell, pattern_)) {
                offer_all(knapsack_, shop_, cell, quantity_, price, false);
                ceiling = std::min(ceiling, knapsack_.solve(PRICING_NODES / cell_count_ + 100, pattern_));
            }
            visit(at, ceiling, pattern_);
        }
    }

  private:
    const Shop& shop_;
    const Cell* cells_;
    Int cell_count_, capacity_ = 0;
    const Int* quantity_;
    bool tabulate_;
    WeightTable table_;
    std::vector<int> tabled_, wanted_;
    Knapsack knapsack_;
    Pattern pattern_;

    // The table starts again only where a cell refuses a kind that is in it.
    void extend_table(const Cell& cell, const double* price) {
        wanted_.clear();
        for (int kind = 0; kind <= cell.leader; ++kind)
            if (price[kind] > 0 && shop_.tolerates(kind, cell.leader) && shop_.may_use(kind, cell.furnace_class))
                wanted_.push_back(kind);
        if (tabled_.size() > wanted_.size() || !std::equal(tabled_.begin(), tabled_.end(), wanted_.begin()))
            table_.reset(capacity_), tabled_.clear();
        for (std::size_t next = tabled_.size(); next < wanted_.size(); ++next) {
            const int kind = wanted_[next];
            table_.add(kind, shop_.kinds[kind].size[0], quantity_[kind], price[kind]);
        }
        tabled_.swap(wanted_);
    }
};

struct Candidate {
    double gain;
    Int cell;
    Pattern pattern;
};

}  // namespace

// Writes to `ceiling` a value that none of each cell's patterns exceeds. Cells come sorted by leader.
//
// Also writes patterns that are worth more than their cell's rent. The dearest tend to want the same few kinds, so
// each further round prices without the kinds taken so far.
KERNEL Int price_cells(const Shop* shop, const Cell* cells, Int cell_count, const Int* quantity, const double* price,
                       const double* rent, Int rounds, Int most, double* ceiling) {
    Pricer pricer(*shop, cells, cell_count, quantity);
    std::vector<double> left(price, price + shop->kind_count);
    std::vector<Candidate> candidates;
    const std::size_t most_in_a_round = rounds > 1 ? most / 4 + 1 : most;
    for (Int round = 0; round < rounds && most > 0; ++round) {
        candidates.clear();
        pricer.price(left.data(), rent, [&](Int cell, double highest, const Pattern& pattern) {
            if (!round) ceiling[cell] = highest;
            double gain = -rent[cell];
            for (const Share& share : pattern) gain += left[share.kind] * share.pieces;
            if (gain > 0) candidates.push_back({gain, cell, pattern});
        });
        if (candidates.empty()) break;
        std::sort(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) { return a.gain > b.gain; });
        candidates.resize(std::min(candidates.size(), most_in_a_round));
        for (const Candidate& candidate : candidates) {
            write_pattern(candidate.cell, candidate.pattern), --most;
            for (const Share& share : candidate.pattern) left[share.kind] = 0;
        }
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
