#pragma once

#include <chrono>

#include "headrace/simulate/step.hpp"

namespace headrace::cli {

/// Shows how far a long job has come, if standard error is a terminal.
class ProgressLine {
public:
    /// The times are those of the run that it observes, if any.
    explicit ProgressLine(Seconds start = {}, Seconds end = {});
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine(ProgressLine&&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;
    ProgressLine& operator=(ProgressLine&&) = delete;
    ~ProgressLine() { clear(); }

    void operator()(const Step& step);
    /// As "12.3 % done, about 0:01:30 to go".
    void show(double share, std::string_view verb);
    void show(std::string_view text);
    /// Call before printing anything else.
    void clear() noexcept;

private:
    using Clock = std::chrono::steady_clock;

    Seconds start_, end_;
    bool on_terminal_;
    bool shown_ = false;
    Clock::time_point began_ = Clock::now();
    Clock::time_point due_ = began_ + std::chrono::milliseconds{500};
};

}  // namespace headrace::cli
