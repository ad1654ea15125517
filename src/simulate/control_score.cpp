#include "headrace/simulate/control_score.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace headrace {

ControlScore::ControlScore(std::function<double(const State&)> signal, ScoreTarget target)
    : signal_(std::move(signal)) {
    detail::require(static_cast<bool>(signal_), "a score needs a signal");
    set_target(target);
}

void ControlScore::set_target(const ScoreTarget& target) {
    detail::require(target.min <= target.max, "a score's minimum must not be above its maximum");
    detail::require_not_negative(target.tolerance, "a score's tolerance");
    target_ = target;
}

void ControlScore::operator()(const Step& step) {
    const double value = signal_(step.state);
    detail::require(std::isfinite(value), "a scored signal is not finite");
    const Seconds now = step.state.time();
    detail::require(now >= last_time_.value_or(now), "a score cannot go back in time");
    if (!last_time_) {
        value_ = lowest_ = highest_ = value;
    }
    const double length = (now - last_time_.value_or(now)).count();
    last_time_ = now;
    covered_ += length;
    integral_ += value_ * length;
    error_integral_ += error_ * length;
    violated_time_ += is_violated_ ? length : 0.0;

    travel_ += std::abs(value - std::exchange(value_, value));
    lowest_ = std::min(lowest_, value);
    highest_ = std::max(highest_, value);
    error_ = std::abs(value - std::clamp(value, target_.min, target_.max));
    const bool was_violated = std::exchange(is_violated_, error_ > target_.tolerance);
    violations_ += is_violated_ && !was_violated ? 1 : 0;
}

}  // namespace headrace
