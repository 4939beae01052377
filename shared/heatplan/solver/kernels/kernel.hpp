// What every kernel needs to talk to Python: exported names, results, a stop signal and random numbers.
#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#ifdef _WIN32
#define KERNEL extern "C" __declspec(dllexport)
#else
#define KERNEL extern "C" __attribute__((visibility("default")))
#endif

using Int = std::int64_t;

// A kernel leaves a result of unknown length here, and Python fetches it from the same thread.
inline thread_local std::vector<Int> result;

using ShouldStop = int (*)();

// Asks Python whether to stop, but seldom, because each question waits for the interpreter's lock.
class StopSignal {
  public:
    explicit StopSignal(ShouldStop ask) : ask_(ask) {}

    bool raised() {
        if (!raised_ && Clock::now() >= next_) {
            raised_ = ask_() != 0;
            next_ = Clock::now() + INTERVAL;
        }
        return raised_;
    }

  private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds INTERVAL{25};
    ShouldStop ask_;
    bool raised_ = false;
    Clock::time_point next_ = Clock::now() + INTERVAL;
};

// SplitMix64: unlike the standard distributions, it gives the same numbers on every platform.
class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t next() {
        std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }
    int below(std::size_t count) { return static_cast<int>(((next() >> 32) * count) >> 32); }
    double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  private:
    std::uint64_t state_;
};
