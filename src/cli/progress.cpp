#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

namespace headrace::cli {

ProgressLine::ProgressLine(Seconds start, Seconds end)
    : start_(start), end_(end), on_terminal_(isatty(STDERR_FILENO) == 1) {}

void ProgressLine::operator()(const Step& step) {
    if (!on_terminal_ || Clock::now() < due_ || step.state.time() <= start_) {
        return;
    }
    const Clock::time_point now = Clock::now();
    const double share = std::min((step.state.time() - start_) / (end_ - start_), 1.0);
    const double seconds_left = Seconds{now - began_}.count() * (1.0 - share) / share;
    fmt::print(stderr, "\r{:5.1f} % simulated, about {} to go\033[K", 100.0 * share,
               detail::clock_text(Seconds{std::ceil(std::min(seconds_left, 4e9))}));
    shown_ = true;
    due_ = now + std::chrono::milliseconds{200};
}

void ProgressLine::clear() noexcept {
    if (std::exchange(shown_, false)) {
        static_cast<void>(std::fputs("\r\033[K", stderr));
    }
}

}  // namespace headrace::cli
