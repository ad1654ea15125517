#include "headrace/control/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "headrace/core/detail/require.hpp"

namespace headrace {

Schedule::Schedule(LinkId link, const std::vector<TimedSetting>& points) : link_(link) {
    points_.reserve(points.size());
    for (const auto& [time, setting] : points) {
        points_.push_back({time.count(), setting});
    }
    const auto out_of_order = [](Point left, Point right) { return !(left.x < right.x); };
    const auto finite = [](Point point) { return std::isfinite(point.x + point.y); };
    detail::require(!points_.empty() &&
                        std::ranges::adjacent_find(points_, out_of_order) == points_.end() &&
                        std::ranges::all_of(points_, finite),
                    "a schedule needs finite points, at least one, in order of increasing time");
}

void Schedule::control(ControlContext& context) {
    const double now = context.state().time().count();
    const auto next =
        std::ranges::upper_bound(points_, now + detail::time_tolerance.count(), {}, &Point::x);
    if (next != points_.begin() && !finished_) {
        finished_ = next == points_.end();
        context.apply({link_, finished_ ? points_.back().y : detail::interpolate(points_, now)});
    }
    if (next != points_.end()) {
        context.wake_at(Seconds{next->x});
    }
}

}  // namespace headrace
