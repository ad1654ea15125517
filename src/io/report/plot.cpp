#include "io/report/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "io/report/markup.hpp"

namespace headrace::detail {
namespace {

constexpr double plot_left = 62.0;
constexpr double plot_right = 566.0;
constexpr double plot_top = 10.0;
constexpr double plot_bottom = 236.0;
constexpr std::size_t plot_columns = 500;

/// After Okabe and Ito, for readers with any kind of colour vision.
constexpr std::array line_colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                  "#e69f00", "#56b4e9", "#333333", "#999999"};

bool is_drawn(Point point) { return std::abs(point.x) < 1e100 && std::abs(point.y) < 1e100; }

/// The ends, and of each column its lowest point, its highest, and its first gap.
std::vector<Point> thinned(std::span<const Point> line) {
    if (line.size() <= 2 * plot_columns) {
        return {line.begin(), line.end()};
    }
    const double width = (line.back().x - line.front().x) / plot_columns;
    std::vector<Point> kept{line.front()};
    for (std::size_t index = 1; index + 1 < line.size();) {
        const double end = line[index].x + width;
        const std::size_t none = line.size();
        std::array picks{none, none, none};
        auto& [lowest, highest, gap] = picks;
        for (; index + 1 < line.size() &&
               !(line[index].x > end && picks != std::array{none, none, none});
             ++index) {
            if (!is_drawn(line[index])) {
                gap = std::min(gap, index);
                continue;
            }
            lowest = lowest == none || line[index].y < line[lowest].y ? index : lowest;
            highest = highest == none || line[index].y > line[highest].y ? index : highest;
        }
        highest = highest == lowest ? none : highest;
        std::ranges::sort(picks);
        for (const std::size_t pick : picks) {
            if (pick != none) {
                kept.push_back(line[pick]);
            }
        }
    }
    kept.push_back(line.back());
    return kept;
}

struct Axis {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    void include(double value) {
        low = std::min(low, value);
        high = std::max(high, value);
    }
    [[nodiscard]] double share(double value) const { return (value - low) / (high - low); }
};

/// Maps values to the drawing.
struct Frame {
    Axis x, y;

    [[nodiscard]] double across(double value) const {
        return std::lerp(plot_left, plot_right, x.share(value));
    }
    [[nodiscard]] double down(double value) const {
        return std::lerp(plot_bottom, plot_top, y.share(value));
    }
};

/// Widens the frame to round values, and draws them.
std::string draw_axes(Frame& frame) {
    const std::vector<double> x_ticks = round_ticks(frame.x.low, frame.x.high, 7);
    const std::vector<double> y_ticks = round_ticks(frame.y.low, frame.y.high, 5);
    frame.y = {y_ticks.front(), y_ticks.back()};
    if (frame.x.low == frame.x.high) {
        frame.x = {x_ticks.front(), x_ticks.back()};
    }
    std::string labels;
    std::string grid;
    for (const double tick : x_ticks) {
        if (std::abs(frame.x.share(tick) - 0.5) < 0.501) {
            grid += fmt::format("M{:.1f} {}V{}", frame.across(tick), plot_top, plot_bottom);
            labels += fmt::format("<text x='{:.1f}' y='252' text-anchor='middle'>{:.7g}</text>",
                                  frame.across(tick), tick);
        }
    }
    for (const double tick : y_ticks) {
        grid += fmt::format("M{} {:.1f}H{}", plot_left, frame.down(tick), plot_right);
        labels += fmt::format("<text x='56' y='{:.1f}' text-anchor='end'>{:.7g}</text>",
                              frame.down(tick) + 4.0, tick);
    }
    return fmt::format("<path stroke='#e3e8ec' d='{}'/>{}\n", grid, labels);
}

std::string draw_line(const Frame& frame, std::span<const Point> points, std::string_view colour) {
    std::string path;
    bool joined = false;
    for (const Point point : thinned(points)) {
        if (is_drawn(point)) {
            const std::string place =
                fmt::format("{:.1f} {:.1f}", frame.across(point.x), frame.down(point.y));
            // The step of no length makes a lone point show.
            path += joined ? " " + place : fmt::format("M{0}L{0}", place);
        }
        joined = is_drawn(point);
    }
    return fmt::format("<path stroke='{}' stroke-width='{}' d='{}'/>\n", colour,
                       points.size() == 1 ? 7.0 : 1.5, path);
}

}  // namespace

void extend_line(std::vector<Point>& line, Point point) {
    line.push_back(point);
    if (line.size() >= 8 * plot_columns) {
        line = thinned(line);
    }
}

std::vector<double> round_ticks(double low, double high, int count) {
    // Round-off is not worth a plot of its own.
    const double least_range = std::max(1e-4 * std::max(std::abs(low), std::abs(high)), 1e-6);
    if (high - low < least_range) {
        const double margin = std::max(0.01 * std::abs(low), 0.01);
        low -= margin;
        high += margin;
    }
    const double rough = (high - low) / count;
    const double decade = std::pow(10.0, std::floor(std::log10(rough)));
    double step = 10.0 * decade;
    for (const double multiple : {5.0, 2.0, 1.0}) {
        step = multiple * decade >= 0.75 * rough ? multiple * decade : step;
    }
    std::vector<double> ticks;
    const auto last = std::llround(std::ceil(high / step - 1e-6));
    for (auto tick = std::llround(std::floor(low / step + 1e-6)); tick <= last; ++tick) {
        ticks.push_back(static_cast<double>(tick) * step);
    }
    return ticks;
}

std::string html_key(std::string_view colour, std::string_view name) {
    return fmt::format("<span><i style='background:{}'></i>{}</span>", colour, html_text(name));
}

std::string html_plot(const Plot& plot) {
    Frame frame;
    for (const PlotLine& line : plot.lines) {
        for (const Point point : line.points) {
            if (is_drawn(point)) {
                frame.x.include(point.x);
                frame.y.include(point.y);
            }
        }
    }
    if (frame.x.low > frame.x.high) {
        return {};
    }
    std::string drawing = draw_axes(frame);
    std::string keys;
    for (std::size_t index = 0; index < plot.lines.size(); ++index) {
        const char* colour = line_colours.at(index % line_colours.size());
        drawing += draw_line(frame, plot.lines[index].points, colour);
        keys += html_key(colour, plot.lines[index].name);
    }
    return fmt::format(
        "<div class='card'><h3>{0}</h3><svg viewBox='0 0 584 274' role='img' aria-label='{0}'>{1}"
        "<text x='314' y='270' text-anchor='middle'>{2}</text>"
        "<text transform='translate(11 123) rotate(-90)' text-anchor='middle'>{3}</text></svg>"
        "<div class='key'>{4}</div></div>\n",
        html_text(plot.title), drawing, html_text(plot.x_label), html_text(plot.y_label), keys);
}

}  // namespace headrace::detail
