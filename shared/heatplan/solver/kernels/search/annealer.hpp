// Simulated annealing in rounds. Each starts from the best schedule, and cools over more steps than the last.
#pragma once

#include "walk.hpp"

namespace search {

class Annealer {
  public:
    // Where the loads are good already, the first round only orders them, and later ones stay cold.
    Annealer(const Rules& rules, std::uint64_t seed, bool good_loads)
        : rules_(rules), walk_(rules, seed), good_loads_(good_loads) {}

    const Snapshot& best() const { return walk_.best; }

    // The next round starts from this schedule, if it is the best.
    void suggest(Snapshot snapshot) {
        if (snapshot.score.beats(best().score)) walk_.best = std::move(snapshot);
    }

    // Works for a while, and returns whether a round has ended.
    bool advance(double seconds, double seconds_left) {
        const double began = now();
        if (!running_) begin_round(seconds_left);
        double progress = 0;
        for (double time = began; progress < 1 && time < began + seconds; time = now()) {
            progress = std::max(round_.done / round_.steps, (time - round_.began) / round_.seconds);
            const double cooled = progress / (1 - QUENCH);
            const double temperature = cooled < 1 ? round_.hot * std::pow(cold_ / round_.hot, cooled) : 0;
            walk_.advance(BATCH, temperature);
            round_.done += BATCH;
            steer();
        }
        walk_.schedule.recount();
        walk_.keep_if_best(true);
        running_ = progress < 1;
        if (!running_) steps_per_second_ = round_.done / (now() - round_.began);
        return !running_;
    }

  private:
    static constexpr int BATCH = 256;
    static constexpr double QUENCH = 0.02;  // the share of a round at the end in which nothing goes uphill

    struct Round {
        double steps, seconds, hot, began, done = 0;
    };

    const Rules& rules_;
    Walk walk_;
    bool good_loads_;
    Round round_{};
    bool running_ = false;
    int rounds_ = 0;
    double sweeps_ = 0, steps_per_second_ = 0, hot_ = 1, cold_ = 1;

    static double now() {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }

    void begin_round(double seconds_left) {
        walk_.schedule.assign(best().sequences(rules_));
        walk_.energy.target = walk_.schedule.ends.latest() - 1;
        walk_.whole_loads_only = good_loads_ && !rounds_;
        if (rounds_ < 3) calibrate();
        const double size = best().size();
        sweeps_ = rounds_++ ? std::min(sweeps_ * 6, 1e3 * size) : 30;
        if (good_loads_) sweeps_ = 1000;
        double steps = sweeps_ * size, seconds = seconds_left;
        if (steps_per_second_ && steps * 3 > steps_per_second_ * seconds_left)
            steps = steps_per_second_ * seconds_left * 2;
        // A short round cannot mend what much heat breaks.
        const double heat =
            good_loads_ && rounds_ > 1 ? 0.2 : std::clamp(std::log(steps / size / 30) / std::log(300), 0.0, 1.0);
        round_ = {steps, std::max(seconds, 0.01), cold_ * std::pow(hot_ / cold_, heat), now()};
        running_ = true;
    }

    void calibrate() {
        Energy& energy = walk_.energy;
        energy.overrun_price = energy.hour_price = 0;
        double length = 0;
        for (const Load* load : walk_.schedule.new_loads())
            length += double(load->length) / walk_.schedule.new_loads().size();
        std::vector<double> rises = walk_.sample_rises(10000);
        for (double& rise : rises) rise = std::abs(rise);
        std::sort(rises.begin(), rises.end());
        rises.erase(std::lower_bound(rises.begin(), rises.end(), HUGE_VAL), rises.end());
        if (!rises.empty())
            rises.erase(rises.begin(), std::upper_bound(rises.begin(), rises.end(), 1e-9 * rises.back()));
        if (rises.empty()) rises.push_back(1);
        const auto quantile = [&](double share) { return rises[std::size_t(share * rises.size())]; };
        hot_ = 0.1 * quantile(0.5);
        cold_ = std::min(0.1 * quantile(0.05), hot_ / 10);
        usual_price_ = energy.overrun_price = quantile(0.5) / length;
        energy.hour_price = 1e-3 * cold_ / length;
    }
    double usual_price_ = 1;

    // Overruns get dearer while there are any, and the makespan to aim for stays just below the best.
    void steer() {
        Energy& energy = walk_.energy;
        const Score score = walk_.schedule.score();
        energy.overrun_price =
            std::clamp(energy.overrun_price * (score.overrun ? 1.02 : 0.99), 1e-2 * usual_price_, 1e6 * usual_price_);
        energy.target = std::min(energy.target, walk_.schedule.ends.latest() - 1);
    }
};

}  // namespace search
