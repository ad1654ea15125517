#include "io/report/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>

#include "io/files.hpp"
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
std::string draw_axes(Frame& frame, std::span<const std::string> x_names) {
    const std::vector<double> x_ticks = round_ticks(frame.x.low, frame.x.high, 7);
    const std::vector<double> y_ticks = round_ticks(frame.y.low, frame.y.high, 5);
    frame.y = {y_ticks.front(), y_ticks.back()};
    if (frame.x.low == frame.x.high) {
        frame.x = {x_ticks.front(), x_ticks.back()};
    }
    std::string labels;
    std::string grid;
    const auto label_at = [&](double x, const std::string& text) {
        const bool is_within = std::abs(frame.x.share(x) - 0.5) < 0.501;
        if (is_within) {
            labels += fmt::format("<text x='{:.1f}' y='252' text-anchor='middle'>{}</text>",
                                  frame.across(x), text);
        }
        return is_within;
    };
    for (const double tick : x_ticks) {
        if (x_names.empty() && label_at(tick, fmt::format("{:.7g}", tick))) {
            grid += fmt::format("M{:.1f} {}V{}", frame.across(tick), plot_top, plot_bottom);
        }
    }
    for (std::size_t index = 0; index < x_names.size(); ++index) {
        label_at(static_cast<double>(index), html_text(x_names[index]));
    }
    for (const double tick : y_ticks) {
        grid += fmt::format("M{} {:.1f}H{}", plot_left, frame.down(tick), plot_right);
        labels += fmt::format("<text x='56' y='{:.1f}' text-anchor='end'>{:.7g}</text>",
                              frame.down(tick) + 4.0, tick);
    }
    return fmt::format("<path stroke='#e3e8ec' d='{}'/>{}\n", grid, labels);
}

std::string draw_line(const Frame& frame, const PlotLine& line, std::string_view colour) {
    const bool has_dots = line.style == LineStyle::dots;
    std::string path;
    bool joined = false;
    for (const Point point : has_dots ? line.points : thinned(line.points)) {
        if (is_drawn(point)) {
            const std::string place =
                fmt::format("{:.1f} {:.1f}", frame.across(point.x), frame.down(point.y));
            // The step of no length makes a lone point show.
            path += joined ? " " + place : fmt::format("M{0}L{0}", place);
        }
        joined = is_drawn(point) && !has_dots;
    }
    const double dot_size = line.points.size() > 100 ? 3.0 : 7.0;
    return fmt::format("<path stroke='{}' stroke-width='{}'{} d='{}'/>\n", colour,
                       has_dots || line.points.size() == 1 ? dot_size : 1.5,
                       line.style == LineStyle::dashed ? " stroke-dasharray='5 5'" : "", path);
}

/// The bars of a plot, each on top of those of the earlier lines.
class Bars {
public:
    explicit Bars(const Plot& plot) : by_line_(plot.lines.size()) {
        std::map<double, double> tops;
        for (std::size_t index = 0; index < plot.lines.size(); ++index) {
            for (const Point point : plot.lines[index].points) {
                if (plot.lines[index].style == LineStyle::bars && is_drawn(point)) {
                    double& top = tops[point.x];
                    by_line_[index].push_back({point.x, top, top + point.y});
                    top += point.y;
                }
            }
        }
        double before = -HUGE_VAL;
        for (const auto& entry : tops) {
            spacing_ = std::min(spacing_, entry.first - std::exchange(before, entry.first));
        }
        spacing_ = std::isfinite(spacing_) ? spacing_ : 1.0;
    }

    void widen(Frame& frame) const {
        for (const std::vector<Bar>& bars : by_line_) {
            for (const Bar& bar : bars) {
                frame.x.include(bar.x - 0.5 * spacing_);
                frame.x.include(bar.x + 0.5 * spacing_);
                frame.y.include(bar.bottom);
                frame.y.include(bar.top);
            }
        }
    }

    [[nodiscard]] std::string draw(const Frame& frame, std::size_t line,
                                   std::string_view colour) const {
        std::string path;
        for (const Bar& bar : by_line_[line]) {
            path += bar.top == bar.bottom
                        ? ""
                        : fmt::format("M{:.1f} {:.1f}V{:.1f}H{:.1f}V{:.1f}Z",
                                      frame.across(bar.x - 0.4 * spacing_), frame.down(bar.bottom),
                                      frame.down(bar.top), frame.across(bar.x + 0.4 * spacing_),
                                      frame.down(bar.bottom));
        }
        return fmt::format("<path style='fill:{}' d='{}'/>\n", colour, path);
    }

private:
    struct Bar {
        double x, bottom, top;
    };

    std::vector<std::vector<Bar>> by_line_;
    double spacing_ = HUGE_VAL;
};

const char* colour_of(std::size_t line) { return line_colours.at(line % line_colours.size()); }

/// In a box of 584 by 274. Nothing if it has no finite point.
std::string draw_plot(const Plot& plot) {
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
    const Bars bars{plot};
    bars.widen(frame);
    std::string drawing = draw_axes(frame, plot.x_names);
    for (std::size_t index = 0; index < plot.lines.size(); ++index) {
        drawing += plot.lines[index].style == LineStyle::bars
                       ? bars.draw(frame, index, colour_of(index))
                       : draw_line(frame, plot.lines[index], colour_of(index));
    }
    return fmt::format(
        "{}<text x='314' y='270' text-anchor='middle'>{}</text>"
        "<text transform='translate(11 123) rotate(-90)' text-anchor='middle'>{}</text>",
        drawing, html_text(plot.x_label), html_text(plot.y_label));
}

/// With its title above and its legend below, in a box of 584 by 330.
std::string draw_panel(const Plot& plot) {
    std::string keys;
    for (std::size_t index = 0; index < plot.lines.size(); ++index) {
        keys += fmt::format("<tspan dx='{}' style='fill:{}'>■</tspan> {}", index > 0 ? 12 : 0,
                            colour_of(index), html_text(plot.lines[index].name));
    }
    return fmt::format(
        "<text x='{0}' y='20' style='font-size:14px;font-weight:600;fill:#1c2733'>{1}</text>"
        "<g transform='translate(0 24)'>{2}</g><text x='{0}' y='316'>{3}</text>",
        plot_left, html_text(plot.title), draw_plot(plot), keys);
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
    const std::string drawing = draw_plot(plot);
    if (drawing.empty()) {
        return {};
    }
    std::string keys;
    for (std::size_t index = 0; index < plot.lines.size(); ++index) {
        keys += html_key(colour_of(index), plot.lines[index].name);
    }
    return fmt::format(
        "<div class='card'><h3>{0}</h3><svg viewBox='0 0 584 274' role='img' "
        "aria-label='{0}'>{1}</svg>"
        "<div class='key'>{2}</div></div>\n",
        html_text(plot.title), drawing, keys);
}

}  // namespace headrace::detail

namespace headrace {

void write_svg(const std::filesystem::path& path, std::span<const Plot> plots) {
    detail::require(!plots.empty(), "a picture needs a plot");
    constexpr std::size_t width = 584;
    constexpr std::size_t height = 330;
    std::string picture = fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' viewBox='0 0 {0} {1}'><style>"
        "text{{font:12px sans-serif;fill:#55636f}}"
        "path{{fill:none;stroke-linejoin:round;stroke-linecap:round}}</style>"
        "<rect width='{0}' height='{1}' fill='#fff'/>\n",
        width * std::min<std::size_t>(plots.size(), 2), height * ((plots.size() + 1) / 2));
    for (std::size_t index = 0; index < plots.size(); ++index) {
        picture += fmt::format("<g transform='translate({} {})'>{}</g>\n", width * (index % 2),
                               height * (index / 2), detail::draw_panel(plots[index]));
    }
    detail::write_file(path, picture + "</svg>\n");
}

}  // namespace headrace
