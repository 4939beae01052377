// Which changeover applies between two recipes.
#pragma once

#include <unordered_map>

#include "tables.hpp"

namespace search {

struct Changeover {
    Int duration = 0;
    double cost = 0;
};

class Changeovers {
  public:
    explicit Changeovers(const Tables& tables) : recipes_(tables.recipe_count) {
        for (Int rule = 0; rule < tables.changeover_count; ++rule) {
            const Int* row = tables.changeovers + 3 * rule;
            rules_[row[0] * recipes_ + row[1]] = {row[2], tables.changeover_costs[rule]};
            mean_cost_ += tables.changeover_costs[rule] / tables.changeover_count;
        }
        if (recipes_ > MOST_TABULATED) return;
        for (int from = 0; from < recipes_; ++from)
            for (int to = 0; to < recipes_; ++to) table_.push_back(look_up(from, to));
    }

    bool any() const { return !rules_.empty(); }

    double mean_cost() const { return mean_cost_; }

    Changeover between(int from, int to) const {
        return recipes_ <= MOST_TABULATED ? table_[from * recipes_ + to] : look_up(from, to);
    }

  private:
    static constexpr Int MOST_TABULATED = 300;
    Int recipes_;
    double mean_cost_ = 0;
    std::unordered_map<Int, Changeover> rules_;
    std::vector<Changeover> table_;

    Changeover look_up(Int from, Int to) const {
        if (from == NO_RECIPE || to == NO_RECIPE || !any()) return {};
        for (const Int key : {from * recipes_ + to, from * recipes_, to, Int{0}}) {
            if (const auto rule = rules_.find(key); rule != rules_.end()) return rule->second;
            if (from == to) break;
        }
        return {};
    }
};

}  // namespace search
