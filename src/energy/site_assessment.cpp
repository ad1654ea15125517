#include "headrace/energy/site_assessment.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "headrace/core/detail/require.hpp"
#include "headrace/elements/pelton.hpp"
#include "headrace/energy/turbine_account.hpp"
#include "headrace/network/detail/elements.hpp"

namespace headrace {
namespace {

using detail::require_not_negative;

double covered_time(std::span<const SiteRecord> records) {
    double time = 0.0;
    for (const SiteRecord& record : records) {
        require_not_negative(record.length.count(), "a record's length");
        detail::require(std::isfinite(record.flow + record.head),
                        "a record's flow and head must be finite");
        time += record.length.count();
    }
    detail::require_positive(time, "the time that the records cover");
    return time;
}

void check_site_options(const SiteOptions& options) {
    detail::require_share(options.efficiency, "the turbine's efficiency");
    detail::require_positive(options.rpm, "the rotational speed");
    detail::require_positive(options.rated_flow.value_or(1.0), "the rated flow");
    for (const Point point : options.part_load) {
        detail::require_share(point.x,
                              "each flow of a part-load curve, as a share of the rated one,");
        detail::require_share(point.y,
                              "each efficiency of a part-load curve, as a share of the best,");
    }
    detail::require(std::ranges::adjacent_find(options.part_load, std::greater_equal{},
                                               &Point::x) == options.part_load.end(),
                    "the flows of a part-load curve must rise");
}

/// Below the curve's first point the turbine stands still.
double electric_power(const SiteRecord& record, double rated_flow, const SiteOptions& options) {
    const TurbinePoint usable{std::clamp(record.flow, 0.0, rated_flow), std::max(record.head, 0.0)};
    const std::vector<Point>& curve = options.part_load;
    double share = 1.0;
    if (!curve.empty() && usable.flow > 0.0) {
        const double load = usable.flow / rated_flow;
        share = load < curve.front().x ? 0.0 : detail::interpolate(curve, load);
    }
    return options.efficiency * share * usable.hydraulic_power();
}

/// In J.
double electric_energy(std::span<const SiteRecord> records, double rated_flow,
                       const SiteOptions& options) {
    double energy = 0.0;
    for (const SiteRecord& record : records) {
        energy += electric_power(record, rated_flow, options) * record.length.count();
    }
    return energy;
}

/// Among the flows at each per cent of the duration curve. Of equally good ones, the smallest.
double best_rated_flow(std::span<const SiteRecord> records, const SiteOptions& options) {
    const FlowDurationCurve curve{records};
    std::pair<double, double> best{0.0, 0.0};
    for (int percent = options.part_load.empty() ? 0 : 100; percent >= 0; --percent) {
        const double flow = std::max(curve.flow_at(percent / 100.0), 0.0);
        const double energy = electric_energy(records, flow, options);
        best = energy > best.first ? std::pair{energy, flow} : best;
    }
    return best.second;
}

std::vector<LinkId> reducing_valves(const Network& network) {
    std::vector<LinkId> links;
    for (LinkId link; link.index < network.link_count(); ++link.index) {
        if (detail::valve_type(network[link]) == ValveType::prv) {
            links.push_back(link);
        }
    }
    return links;
}

}  // namespace

FlowDurationCurve::FlowDurationCurve(std::span<const SiteRecord> records) {
    const double time = covered_time(records);
    for (const SiteRecord& record : records) {
        if (record.length > Seconds{}) {
            points_.push_back({record.length.count() / time, record.flow});
        }
    }
    std::ranges::sort(points_, std::greater{}, &Point::y);
    double share = 0.0;
    for (Point& point : points_) {
        point.x = share += point.x;
    }
}

double FlowDurationCurve::flow_at(double share) const {
    detail::require_share(share, "a share of the time");
    return std::ranges::lower_bound(points_.begin(), points_.end() - 1, share - 1e-12, {},
                                    &Point::x)
        ->y;
}

double FlowDurationCurve::share_at(double flow) const {
    const auto below = std::ranges::upper_bound(points_, flow, std::greater{}, &Point::y);
    return below == points_.begin() ? 0.0 : (below - 1)->x;
}

double specific_speed(double flow, double head, double rpm) {
    detail::require_positive(flow, "the flow");
    detail::require_positive(head, "the head");
    detail::require_positive(rpm, "the rotational speed");
    return rpm * std::numbers::pi / 30.0 * std::sqrt(flow) / std::pow(9.81 * head, 0.75);
}

MachineType machine_for(double specific_speed) {
    if (!(specific_speed >= 0.05 && specific_speed <= 6.0)) {
        return MachineType::none;
    }
    if (specific_speed <= 0.35) {
        return MachineType::pelton;
    }
    return specific_speed <= 2.5 ? MachineType::francis : MachineType::kaplan;
}

std::string_view to_string(MachineType type) {
    constexpr std::array<std::string_view, 4> names{"none", "Pelton", "Francis or pump as turbine",
                                                    "Kaplan"};
    return names.at(static_cast<std::size_t>(type));
}

std::vector<Point> typical_part_load(MachineType type, int jets) {
    detail::require(type != MachineType::none, "a part-load curve needs a type of machine");
    if (type == MachineType::francis) {
        return {{0.3, 0.55}, {0.4, 0.75}, {0.6, 0.92}, {0.85, 1.0}, {1.0, 0.98}};
    }
    if (type == MachineType::kaplan) {
        return {{0.15, 0.6}, {0.25, 0.85}, {0.4, 0.96}, {0.75, 1.0}, {1.0, 0.98}};
    }
    const BasicPelton pelton{PeltonOptions{1.0, 1.0, jets, 1.0}, MostEfficientJets{}};
    std::vector<Point> curve{{0.0, 0.0}};
    for (int step = 1; step <= 200; ++step) {
        const TurbinePoint point{step / 200.0, 1.0};
        curve.push_back({point.flow, std::min(pelton.power(point) / point.hydraulic_power(), 1.0)});
    }
    return curve;
}

double site_power(const SiteRecord& record, double rated_flow, const SiteOptions& options) {
    check_site_options(options);
    require_not_negative(rated_flow, "the rated flow");
    return electric_power(record, rated_flow, options);
}

Benefits benefits_of(double yearly_kwh, const Economics& economics) {
    for (const auto& [value, name] : {std::pair{yearly_kwh, "the yearly energy"},
                                      {economics.price, "the energy price"},
                                      {economics.toe_per_kwh, "the toe per kWh"},
                                      {economics.co2_per_kwh, "the CO2 per kWh"},
                                      {economics.certificate_price, "the certificate price"},
                                      {economics.investment, "the investment"},
                                      {economics.yearly_cost, "the yearly cost"},
                                      {economics.discount_rate, "the discount rate"}}) {
        require_not_negative(value, name);
    }
    detail::require(economics.years >= 1 && economics.years <= 1000,
                    "the number of years must be from 1 to 1000");
    const double toe = yearly_kwh * economics.toe_per_kwh;
    Benefits benefits{toe,
                      yearly_kwh * economics.co2_per_kwh / 1000.0,
                      yearly_kwh * economics.price,
                      toe * economics.certificate_price,
                      std::nullopt,
                      -economics.investment};
    for (int year = 1; year <= economics.years; ++year) {
        benefits.net_present_value += (benefits.saving() - economics.yearly_cost) /
                                      std::pow(1.0 + economics.discount_rate, year);
        if (!benefits.payback_year && benefits.net_present_value >= 0.0) {
            benefits.payback_year = year;
        }
    }
    return benefits;
}

SiteAssessment assess_site(std::span<const SiteRecord> records, const SiteOptions& options) {
    check_site_options(options);
    const double time = covered_time(records);
    SiteAssessment site;
    site.rated_flow = options.rated_flow ? *options.rated_flow : best_rated_flow(records, options);
    for (const SiteRecord& record : records) {
        site.peak_power =
            std::max(site.peak_power, electric_power(record, site.rated_flow, options));
        const TurbinePoint usable{std::max(record.flow, 0.0), std::max(record.head, 0.0)};
        site.mean_flow += usable.flow * record.length.count() / time;
        site.hydraulic_power += usable.hydraulic_power() * record.length.count() / time;
    }
    if (site.hydraulic_power > 0.0) {
        site.mean_head = site.hydraulic_power / (TurbinePoint::water_weight * site.mean_flow);
        site.specific_speed = specific_speed(site.mean_flow, site.mean_head, options.rpm);
        site.machine = machine_for(site.specific_speed);
    }
    site.yearly_kwh = electric_energy(records, site.rated_flow, options) / time * 8760.0 / 1000.0;
    site.benefits = benefits_of(site.yearly_kwh, options.economics);
    return site;
}

SiteSurvey::SiteSurvey(const Network& network) : SiteSurvey(network, reducing_valves(network)) {}

SiteSurvey::SiteSurvey(Network network, std::vector<LinkId> links)
    : network_(std::move(network)), links_(std::move(links)), records_(links_.size()) {}

void SiteSurvey::operator()(const Step& step) {
    const Seconds length = timer_.lap(step);
    for (std::size_t site = 0; site < links_.size(); ++site) {
        if (!records_[site].empty()) {
            records_[site].back().length = length;
        }
        const TurbinePoint point = turbine_point(network_, step.state, links_[site]);
        records_[site].push_back({{}, point.flow, point.head});
    }
}

std::vector<SiteRecord> SiteSurvey::records(LinkId link) const {
    const auto place = std::ranges::find(links_, link);
    detail::require(place != links_.end(), "the link is not part of the survey");
    std::vector<SiteRecord> found = records_[static_cast<std::size_t>(place - links_.begin())];
    if (found.size() == 1) {
        found.front().length = Seconds{1.0};
    }
    return found;
}

std::vector<RankedSite> SiteSurvey::ranking(const SiteOptions& options) const {
    std::vector<RankedSite> sites;
    sites.reserve(links_.size());
    for (const LinkId link : links_) {
        sites.push_back({link, assess_site(records(link), options)});
    }
    std::ranges::sort(sites, {}, [](const RankedSite& site) {
        return std::pair{-site.assessment.yearly_kwh, site.link};
    });
    return sites;
}

}  // namespace headrace
