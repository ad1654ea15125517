#pragma once

#include <vector>

#include "headrace/control/controller.hpp"

namespace headrace {

struct TimedSetting {
    Seconds time{};
    double setting = 0.0;
};

/// Moves a link's setting along straight lines between points in time: a valve's
/// opening, or a pump's start or stop. Before the first point and after the last, it leaves the
/// link alone.
class Schedule {
public:
    Schedule(LinkId link, const std::vector<TimedSetting>& points);

    void control(ControlContext& context);

private:
    LinkId link_;
    std::vector<Point> points_;  // (s, setting)
    bool finished_ = false;
};

}  // namespace headrace
