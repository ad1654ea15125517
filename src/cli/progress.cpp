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
    show((step.state.time() - start_) / (end_ - start_), "simulated");
}

void ProgressLine::show(double share, std::string_view verb) {
    if (!on_terminal_ || Clock::now() < due_ || !(share > 0.0)) {
        return;
    }
    share = std::min(share, 1.0);
    const double seconds_left = Seconds{Clock::now() - began_}.count() * (1.0 - share) / share;
    show(fmt::format("{:5.1f} % {}, about {} to go", 100.0 * share, verb,
                     detail::clock_text(Seconds{std::ceil(std::min(seconds_left, 4e9))})));
}

void ProgressLine::show(std::string_view text) {
    if (on_terminal_ && Clock::now() >= due_) {
        fmt::print(stderr, "\r{}\033[K", text);
        shown_ = true;
        due_ = Clock::now() + std::chrono::milliseconds{200};
    }
}

void ProgressLine::clear() noexcept {
    if (std::exchange(shown_, false)) {
        static_cast<void>(std::fputs("\r\033[K", stderr));
    }
}

}  // namespace headrace::cli
