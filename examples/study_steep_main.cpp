// Three years of a steep main with four tanks, three turbines and twenty towns, after Fellini et
// al. (2018). See docs/study-steep-main.md.

#include <fmt/format.h>

#include <headrace/headrace.hpp>
#include <numbers>

#include "data/fellini_valley.hpp"
#include "support/study.hpp"

namespace {

using namespace headrace;              // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using study::Json;
using study::Path;
namespace assumed = fellini::assumed;

constexpr std::size_t simulated_days = 1095;

/// A year by hours. A new month's value is reached over its first day.
std::vector<double> yearly(const std::array<double, 12>& monthly,
                           std::span<const double> hourly = {}) {
    constexpr std::array<std::size_t, 12> days{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    std::vector<double> factors;
    for (std::size_t month = 0; month < 12; ++month) {
        for (std::size_t hour = 0; hour < 24 * days.at(month); ++hour) {
            const double level = std::lerp(monthly.at((month + 11) % 12), monthly.at(month),
                                           std::min(static_cast<double>(hour) / 24.0, 1.0));
            factors.push_back(level * (hourly.empty() ? 1.0 : hourly[hour % 24]));
        }
    }
    return factors;
}

/// Builds the model, and keeps the handles.
class Valley {
public:
    Valley() {
        model.options.head_loss = HeadLossFormula::darcy_weisbach;
        model.options.time.duration = Seconds{24h} * simulated_days;
        for (std::size_t index = 0; index < 4; ++index) {
            const assumed::TankSize& size = assumed::tanks.at(index);
            tanks.push_back(
                model.add_tank(fmt::format("S{}", index + 1),
                               {.elevation = fellini::upper_thresholds.at(index) - size.upper_level,
                                .initial_level = size.upper_level - 0.3,
                                .max_level = size.height,
                                .diameter = std::sqrt(4.0 * size.area / std::numbers::pi),
                                .when_full = WhenFull::overflow}));
        }
        const NodeId works = model.add_junction(
            "plant", {.elevation = 1260.0,
                      .demands = {{-1.0, model.add_pattern("supply", yearly(assumed::supply))}}});
        plant = {add_main(works, tanks[0], 0.01), 0.0, assumed::plant.money, assumed::plant.energy};
        const PatternId upper =
            model.add_pattern("upper valley", yearly(assumed::tourism, assumed::hours));
        const PatternId lower = model.add_pattern("lower valley", yearly(assumed::seasons));
        std::vector<NodeId> ends = tanks;
        for (const assumed::Town& town : assumed::towns) {
            const auto section = static_cast<std::size_t>(town.section);
            const double elevation = section == 3 ? assumed::lower_valley_elevation
                                                  : fellini::upper_thresholds.at(section + 1);
            const NodeId node = model.add_junction(
                std::string{town.name},
                {.elevation = elevation,
                 .demands = {{town.demand / 1000.0, section == 3 ? lower : upper}}});
            add_main(std::exchange(ends[section], node), node, town.length);
            add_sources(springs, node, "spring", town.springs, assumed::spring);
            add_sources(wells, node, "well", town.wells, assumed::well);
        }
        for (std::size_t index = 0; index < 3; ++index) {
            const double nozzle =
                fellini::upper_thresholds.at(index) - fellini::turbine_heads.at(index);
            const NodeId inlet =
                model.add_junction(fmt::format("T{} inlet", index + 1), {.elevation = nozzle});
            add_main(ends[index], inlet, assumed::last_lengths.at(index));
            // Nozzles that pass the nominal flow after the main has taken 10 % of the head.
            turbines.emplace_back(
                PeltonOptions{fellini::nominal_flow, 0.9 * fellini::turbine_heads.at(index),
                              fellini::turbine_jets.at(index), assumed::turbine_efficiency});
            turbine_links.push_back(model.add_link(
                fmt::format("T{}", index + 1), inlet, tanks[index + 1],
                {.law = turbines.back(), .typical_flow = 0.4, .outlet_elevation = nozzle}));
        }
    }

    Model model;
    std::vector<NodeId> tanks;
    std::vector<Pelton> turbines;
    std::vector<LinkId> turbine_links;
    WaterSource plant;
    std::vector<WaterSource> springs, wells;

private:
    LinkId add_main(NodeId from, NodeId to, double kilometres) {
        return model.add_pipe("to " + model[to].id, from, to,
                              {1000.0 * kilometres, fellini::diameter, fellini::roughness});
    }

    /// Each gives a fixed flow: a flow-control valve under ample head.
    void add_sources(std::vector<WaterSource>& list, NodeId town, std::string_view kind,
                     double litres, assumed::UnitCost cost) {
        const auto count = static_cast<int>(std::ceil(litres / assumed::largest_well));
        for (int number = 1; number <= count; ++number) {
            const std::string id = fmt::format("{} {} {}", model[town].id, kind, number);
            const double flow = litres / count / 1000.0;
            const LinkId link =
                model.add_valve(id, model.add_reservoir(id, {.head = 700.0}), town,
                                {.type = ValveType::fcv, .diameter = 0.15, .setting = flow});
            list.push_back({link, flow, cost.money, cost.energy});
        }
    }
};

/// What the tanks did.
class Storage {
public:
    explicit Storage(std::vector<NodeId> tanks)
        : tanks_(std::move(tanks)), lowest_(4, 1e9), highest_(4), at_limit_(4) {}

    void operator()(const Step& step) {
        volume_seconds_ +=
            reserve_ * (step.state.time() - std::exchange(time_, step.state.time())).count();
        reserve_ = 0.0;
        for (std::size_t index = 0; index < 4; ++index) {
            const double level = step.state.pressure(tanks_[index]).value_or(0.0);
            const bool at_limit = level <= 1e-6 || level >= assumed::tanks.at(index).height - 1e-6;
            events_ += at_limit && !at_limit_[index] ? 1 : 0;
            at_limit_[index] = at_limit;
            lowest_[index] = std::min(lowest_[index], level);
            highest_[index] = std::max(highest_[index], level);
            reserve_ += step.state.volume(tanks_[index]);
        }
        least_reserve_ = std::min(least_reserve_, reserve_);
    }

    [[nodiscard]] Json summary() const {
        return {{"overflow_or_empty_events", events_},
                {"mean_storage_reserve_m3", volume_seconds_ / time_.count()},
                {"min_storage_reserve_m3", least_reserve_},
                {"lowest_levels_m", lowest_},
                {"highest_levels_m", highest_}};
    }

private:
    std::vector<NodeId> tanks_;
    std::vector<double> lowest_, highest_;
    std::vector<bool> at_limit_;
    int events_ = 0;
    Seconds time_{};
    double reserve_ = 0.0, volume_seconds_ = 0.0, least_reserve_ = 1e9;
};

/// T1 and T2 follow the tank above them, and T3 the one below. Wells are turned off before springs.
std::vector<ControllerId<ThresholdControl>> add_controls(ExtendedPeriod& simulation,
                                                         const Valley& valley,
                                                         const std::array<double, 3>& bands) {
    const auto band = [&](std::size_t tank, double width) {
        const double upper = assumed::tanks.at(tank).upper_level;
        return LevelBand{valley.tanks[tank], upper - width, upper};
    };
    std::vector<ControllerId<ThresholdControl>> controls;
    for (std::size_t index = 0; index < 3; ++index) {
        const bool last = index == 2;
        controls.push_back(simulation.add(
            ThresholdControl{{valley.turbine_links[index], band(last ? 3 : index, bands.at(index)),
                              last ? TankSide::downstream : TankSide::upstream,
                              valley.turbines[index].flow_step(), fellini::nominal_flow}}));
    }
    std::vector<WaterSource> sources = valley.wells;
    sources.insert(sources.end(), valley.springs.begin(), valley.springs.end());
    simulation.add(
        SourceDispatcher{{sources, band(2, fellini::main_store_band), {valley.tanks[3]}}});
    return controls;
}

Json simulate_valley(const Valley& valley, const std::array<double, 3>& bands,
                     const Path& series_file, study::Page* page = nullptr) {
    const Network network{valley.model};
    ExtendedPeriod simulation{network};
    const auto controls = add_controls(simulation, valley, bands);
    Storage storage{valley.tanks};
    ProductionAccount plant{{valley.plant}};
    ProductionAccount springs{valley.springs};
    ProductionAccount wells{valley.wells};
    std::vector<TurbineAccount<Pelton>> turbines;
    turbines.reserve(3);
    for (std::size_t index = 0; index < 3; ++index) {
        turbines.emplace_back(network, valley.turbine_links[index], valley.turbines[index]);
    }
    CsvTable series{series_file,
                    {"time_s", "s1_level_m", "s2_level_m", "s3_level_m", "s4_level_m", "t1_m3s",
                     "t2_m3s", "t3_m3s", "power_kw"}};
    const auto write_row = [&](const Step& step) {
        const auto level = [&](std::size_t index) {
            return step.state.pressure(valley.tanks[index]);
        };
        const auto flow = [&](std::size_t index) {
            return step.state.flow(valley.turbine_links[index]);
        };
        if (step.is_report_time) {
            series.add_row(
                {step.state.time().count(), level(0), level(1), level(2), level(3), flow(0),
                 flow(1), flow(2),
                 (turbines[0].power() + turbines[1].power() + turbines[2].power()) / 1000.0});
        }
    };

    const study::Showcase shown{page, "scenario 2", network, {.links = valley.turbine_links}};
    double generated = 0.0;  // MWh
    double best_day = 0.0;
    for (std::size_t day = 1; day <= simulated_days; ++day) {
        simulation.run_until(Seconds{24h} * day, storage, plant, springs, wells, turbines[0],
                             turbines[1], turbines[2], write_row, shown);
        const double before = std::exchange(
            generated,
            (turbines[0].energy_kwh() + turbines[1].energy_kwh() + turbines[2].energy_kwh()) /
                1000.0);
        best_day = std::max(best_day, generated - before);
    }
    study::require_converged(simulation);
    series.finish();
    shown.conclude(simulation);

    const double days = simulation.state().time() / 24h;
    Json summary{
        {"bands_m", bands}, {"simulated_days", days}, {"steps", simulation.summary().steps}};
    summary.update(storage.summary());
    for (const auto control : controls) {
        summary["turbine_moves_per_day"].push_back(
            static_cast<double>(simulation.controller(control).moves()) / days);
    }
    double all_wells =
        0.0;  // kWh per day, if they ran all the time as they did before the main was built
    for (const WaterSource& well : valley.wells) {
        all_wells += well.mean_flow * well.energy * 86400.0;
    }
    const double produced = plant.total().volume + springs.total().volume + wells.total().volume;
    summary.update(
        {{"mean_generation_mwh_per_day", generated / days},
         {"max_generation_mwh_per_day", best_day},
         {"source_shares",
          {{"plant", plant.total().volume / produced},
           {"springs", springs.total().volume / produced},
           {"wells", wells.total().volume / produced}}},
         {"pumping_saved_mwh_per_day", (all_wells - wells.total().energy_kwh / days) / 1000.0},
         {"production_cost_eur_per_day",
          (plant.total().cost + springs.total().cost + wells.total().cost) / days},
         {"volume_balance_error", simulation.summary().balance.relative_error()}});
    return summary;
}

/// The scenarios that no other beats in both fewer moves and a larger least reserve.
Json pareto_front(const std::vector<Json>& scenarios) {
    const auto costs = [](const Json& scenario) {
        const auto moves = scenario.at("turbine_moves_per_day").get<std::array<double, 3>>();
        return std::pair{moves[0] + moves[1] + moves[2],
                         -scenario.at("min_storage_reserve_m3").get<double>()};
    };
    Json front = Json::array();
    for (std::size_t index = 0; index < scenarios.size(); ++index) {
        const auto own = costs(scenarios[index]);
        const auto beats = [&](const Json& other) {
            return costs(other) != own && costs(other).first <= own.first &&
                   costs(other).second <= own.second;
        };
        if (std::ranges::none_of(scenarios, beats)) {
            front.push_back(index + 1);
        }
    }
    return front;
}

}  // namespace

int main(int argc, char** argv) {
    bool sweep = false;
    return study::run(
        argc, argv, "A steep main with turbines under threshold control (Fellini et al. 2018).",
        {{"--sweep", &sweep, "Also run the nine scenarios of the paper's Table 2"}},
        [&](const Path& out, study::Page& page) {
            const Valley valley;
            Json summary{
                {"assumed",
                 "towns, local sources, monthly supply, most tank sizes, efficiencies and costs"}};
            summary.update(
                simulate_valley(valley, fellini::scenarios[1], out / "series.csv", &page));
            page.plots.push_back(
                {"Power",
                 "time (days)",
                 "kW",
                 {study::line_from(out / "series.csv", "power_kw", "all turbines", 24h)}});
            if (sweep) {
                std::vector<std::function<Json()>> cases;
                cases.reserve(fellini::scenarios.size());
                for (std::size_t index = 0; index < fellini::scenarios.size(); ++index) {
                    cases.emplace_back([&, index] {
                        return simulate_valley(valley, fellini::scenarios.at(index),
                                               out / fmt::format("scenario_{}.csv", index + 1));
                    });
                }
                const std::vector<Json> scenarios = study::in_parallel(cases);
                summary["scenarios"] = scenarios;
                summary["pareto_front"] = pareto_front(scenarios);
            }
            return summary;
        });
}
