// What the search minimises: the objective, a penalty on overruns, and guides across the objective's plateaus.
#pragma once

#include "schedule.hpp"

namespace search {

class Energy {
  public:
    Energy(const Rules& rules, Schedule& schedule) : rules_(rules), schedule_(schedule) {
        double capacity = 0;
        bool other_costs = rules.has_dues || rules.changeovers.any_cost();
        for (const Furnace& furnace : rules.furnaces)
            capacity += furnace.room[0], other_costs |= furnace.running_cost > 0;
        // Few moves change the makespan, so every furnace's time has a price, in proportion to what it holds.
        const double spread = other_costs ? 0.1 : 1;
        latest_price_ = rules.makespan_cost * (1 - spread);
        for (const Furnace& furnace : rules.furnaces) {
            const double tick = spread * rules.makespan_cost * furnace.room[0] / capacity;
            const double excess = other_costs ? 0 : 1 * rules.makespan_cost / rules.furnace_count();
            const double busy = furnace.running_cost + tick / 2;
            prices_.push_back({busy, tick / 2, excess, 0.1 * (furnace.running_cost + tick), 1.0 / furnace.room[0]});
        }
    }

    double overrun_price = 1;
    double hour_price = 0;  // breaks ties
    Int target = NEVER;     // where only the makespan counts, furnaces pay for ending later

    // What the change adds. Where that is more than `limit`, any number above it.
    double added_by(const Change& change, double limit) {
        double added = 0;
        for (const Edit& edit : change.edits) {
            if (edit.in) added += of_load(*edit.in, edit.furnace);
            if (edit.out) added -= of_load(*edit.out, edit.furnace);
        }
        Ends& ends = schedule_.ends;
        const Edit *first = change.edits.data(), *const end = first + change.edits.size();
        for (const Edit* last; first != end; first = last) {
            last = Schedule::end_of_furnace(first, end);
            const int furnace = first->furnace;
            const Int old_end = ends.of(furnace);
            Int new_end = old_end;
            if (rules_.furnaces[furnace].timed) {
                added += retime(first, last, last == end ? limit - added : HUGE_VAL, new_end);
            } else {
                new_end = schedule_.untimed_end(first, last);
                added += overrun_price * (schedule_.untimed_overrun(new_end) - schedule_.untimed_overrun(old_end));
                if (new_end >= END_OF_TIME) added = HUGE_VAL;
            }
            if (new_end == old_end || !rules_.makespan_cost) continue;
            added += of_end(furnace, new_end) - of_end(furnace, old_end);
            if (!latest_price_) continue;
            const double latest = std::max(double(ends.latest()), rules_.least_makespan);
            ends.set(furnace, new_end), old_ends_.push_back({furnace, old_end});
            added += latest_price_ * (std::max(double(ends.latest()), rules_.least_makespan) - latest);
        }
        for (; !old_ends_.empty(); old_ends_.pop_back()) ends.set(old_ends_.back().first, old_ends_.back().second);
        return added;
    }

  private:
    struct Prices {
        double busy, end, excess, fullness, per_capacity;
    };

    const Rules& rules_;
    Schedule& schedule_;
    std::vector<Prices> prices_;
    double latest_price_;
    std::vector<std::pair<int, Int>> old_ends_;

    // Uneven filling is rewarded, as it is the way to one load fewer.
    double of_load(const Load& load, int furnace) const {
        const Prices& prices = prices_[furnace];
        const double full = load.used[0] * prices.per_capacity;
        return load.length * (prices.busy + hour_price + prices.fullness * full * (1 - full));
    }

    double of_end(int furnace, Int end) const {
        const Prices& prices = prices_[furnace];
        return prices.end * std::max(end, rules_.furnaces[furnace].opens) +
               prices.excess * std::max<Int>(end - target, 0);
    }

    // Runs one furnace's edited sequence, skipping stretches that keep their times. Loads that only get later cannot
    // get cheaper, so it gives up once they have passed the limit.
    double retime(const Edit* edit, const Edit* last, double limit, Int& end) const {
        const int index = edit->furnace;
        const Furnace& furnace = rules_.furnaces[index];
        const Slot* slots = schedule_.slots(index).data();
        int position = edit->position;
        Moment moment = schedule_.before(index, position);
        Charge added;
        const auto energy = [&] { return added.cost + overrun_price * added.overrun; };
        while (edit != last) {
            if (edit->in) added += run(rules_, furnace, *edit->in, moment);
            if (edit->out) added -= slots[position++].charge;
            const int until = ++edit == last ? schedule_.count(index) : edit->position;
            for (; position < until; ++position) {
                const Moment old = position ? slots[position - 1].after : Moment::opening(furnace);
                if (moment.time >= old.time && moment.set_up_like(old)) {
                    if (moment.time == old.time) {
                        position = until, moment = slots[until - 1].after;
                        break;
                    }
                    if (edit == last && energy() > limit) return HUGE_VAL;
                }
                added += run(rules_, furnace, *slots[position].load, moment);
                added -= slots[position].charge;
            }
        }
        end = moment.time > furnace.opens ? moment.time : 0;
        return energy();
    }
};

}  // namespace search
