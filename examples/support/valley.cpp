#include "valley.hpp"

#include <fmt/format.h>

#include <headrace/control/town_supply.hpp>
#include <headrace/elements/pelton.hpp>
#include <headrace/energy/production_account.hpp>
#include <headrace/energy/turbine_account.hpp>
#include <headrace/io/csv_table.hpp>
#include <headrace/simulate/control_score.hpp>
#include <numbers>
#include <numeric>

namespace valley {
namespace {

using namespace headrace;              // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
namespace assumed = fellini::assumed;

constexpr double seconds_per_day = 86400.0;

/// A year by hours, less `base`. A new month's value is reached over its first day.
std::vector<double> yearly(const std::array<double, 12>& monthly, double swing, double base = 0.0) {
    constexpr std::array<std::size_t, 12> days{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    std::vector<double> factors;
    for (std::size_t month = 0; month < 12; ++month) {
        for (std::size_t hour = 0; hour < 24 * days.at(month); ++hour) {
            const double level = std::lerp(monthly.at((month + 11) % 12), monthly.at(month),
                                           std::min(static_cast<double>(hour) / 24.0, 1.0));
            factors.push_back((level - base) * std::lerp(1.0, assumed::hours.at(hour % 24), swing));
        }
    }
    return factors;
}

double diameter_of(double area) { return std::sqrt(4.0 * area / std::numbers::pi); }

struct Town {
    TownSupplyOptions supply;
    NodeId users;
    std::vector<WaterSource> springs{}, wells{};
};

/// Builds the model, and keeps the handles.
class Valley {
public:
    explicit Valley(const Variation& variation);

    Model model;
    std::vector<NodeId> tanks;
    std::vector<Pelton> turbines;
    std::vector<LinkId> turbine_links;
    WaterSource plant;
    std::vector<Town> towns;
    std::vector<LinkId> spring_intakes;  // only where there are turbid days

private:
    LinkId add_main(NodeId from, NodeId to, double kilometres) {
        return model.add_pipe("to " + model[to].id, from, to,
                              {1000.0 * kilometres, fellini::diameter, fellini::roughness});
    }

    NodeId add_town(const assumed::Town& town, const Variation& variation);
    std::vector<WaterSource> add_sources(NodeId tank, std::string_view kind, double litres,
                                         assumed::UnitCost cost, bool has_intakes);

    PatternId residents_, tourists_, lower_valley_;
};

Valley::Valley(const Variation& variation) {
    model.options.head_loss = HeadLossFormula::darcy_weisbach;
    model.options.time.duration = Seconds{24h} * variation.days;
    for (std::size_t index = 0; index < 4; ++index) {
        const assumed::TankSize& size = assumed::tanks.at(index);
        tanks.push_back(
            model.add_tank(fmt::format("S{}", index + 1),
                           {.elevation = fellini::upper_thresholds.at(index) - size.upper_level,
                            .initial_level = size.upper_level - 0.15,
                            .max_level = size.height,
                            .diameter = diameter_of(size.area),
                            .when_full = WhenFull::overflow}));
    }
    const NodeId works = model.add_junction(
        "plant", {.elevation = 1260.0,
                  .demands = {{-1.0, model.add_pattern("supply", yearly(assumed::supply, 0.0))}}});
    plant = {add_main(works, tanks[0], 0.01), 0.0, assumed::plant.money, assumed::plant.energy};
    std::array<double, 12> steady{};
    steady.fill(1.0);
    residents_ = model.add_pattern("residents", yearly(steady, variation.swing));
    tourists_ = model.add_pattern("tourists", yearly(assumed::tourism, variation.swing, 1.0));
    lower_valley_ = model.add_pattern("lower valley", yearly(assumed::seasons, variation.swing));
    std::vector<NodeId> ends = tanks;
    for (const assumed::Town& town : assumed::towns) {
        const NodeId offtake = add_town(town, variation);
        add_main(std::exchange(ends[static_cast<std::size_t>(town.section)], offtake), offtake,
                 town.length);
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

/// Returns its junction on the main.
NodeId Valley::add_town(const assumed::Town& town, const Variation& variation) {
    const bool is_lower = town.section == 3;
    const std::string name{town.name};
    const double elevation =
        is_lower ? assumed::lower_valley_elevation
                 : fellini::upper_thresholds.at(static_cast<std::size_t>(town.section) + 1);
    const double usual =
        (is_lower ? variation.lower_demand * town.demand : town.demand + town.springs) / 1000.0;
    const auto in_month = [&](double season, double tourism) {
        return is_lower ? usual * season : usual + town.demand / 1000.0 * (tourism - 1.0);
    };
    const double busiest =
        in_month(std::ranges::max(assumed::seasons), std::ranges::max(assumed::tourism));
    const NodeId offtake = model.add_junction(name + " offtake", {.elevation = elevation});
    const NodeId tank = model.add_tank(
        name, {.elevation = elevation,
               .initial_level = std::midpoint(assumed::town_band[0], assumed::town_band[1]),
               .max_level = assumed::town_tank_height,
               .diameter =
                   diameter_of(busiest * 3600.0 * variation.tank_hours / assumed::town_tank_height),
               .when_full = WhenFull::overflow});
    std::vector<Demand> demands{{usual, is_lower ? lower_valley_ : residents_}};
    if (!is_lower) {
        demands.push_back({town.demand / 1000.0, tourists_});
    }
    const NodeId users =
        model.add_junction(name + " users", {.elevation = elevation - 40.0, .demands = demands});
    model.add_pipe(name + " outlet", tank, users, {100.0, 0.5, fellini::roughness});
    const double first_draw = in_month(assumed::seasons.back(), assumed::tourism.back()) -
                              (town.springs + town.wells) / 1000.0;
    const LinkId valve = model.add_valve(
        name + " valve", offtake, tank,
        {.type = ValveType::fcv, .diameter = 0.3, .setting = std::max(first_draw, 0.0)});
    Town added{{valve,
                {tank, assumed::town_band[0], assumed::town_band[1]},
                assumed::town_flow_step * usual,
                2.0 * busiest},
               users,
               add_sources(tank, "spring", town.springs, assumed::spring,
                           is_lower && variation.has_turbid_days),
               add_sources(tank, "well", town.wells, assumed::well, false)};
    added.supply.sources = added.springs;
    added.supply.sources.insert(added.supply.sources.end(), added.wells.begin(), added.wells.end());
    towns.push_back(std::move(added));
    return offtake;
}

/// Each is a flow-control valve under ample head.
std::vector<WaterSource> Valley::add_sources(NodeId tank, std::string_view kind, double litres,
                                             assumed::UnitCost cost, bool has_intakes) {
    std::vector<WaterSource> sources;
    const auto count = static_cast<int>(std::ceil(litres / assumed::largest_well));
    const double elevation = std::get<Tank>(model[tank].element).elevation;
    for (int number = 1; number <= count; ++number) {
        const std::string id = fmt::format("{} {} {}", model[tank].id, kind, number);
        const double flow = litres / count / 1000.0;
        NodeId start = model.add_reservoir(id, {.head = elevation + 20.0});
        if (has_intakes) {
            const NodeId chamber = model.add_junction(id + " chamber", {.elevation = elevation});
            spring_intakes.push_back(model.add_pipe(id + " intake", std::exchange(start, chamber),
                                                    chamber, {10.0, 0.2, fellini::roughness}));
        }
        sources.push_back(
            {model.add_valve(id, start, tank,
                             {.type = ValveType::fcv, .diameter = 0.15, .setting = flow}),
             flow, cost.money, cost.energy});
    }
    return sources;
}

/// Shuts the springs' intakes for the last two days of every thirty.
struct Turbidity {
    std::vector<LinkId> intakes;

    void control(ControlContext& context) const {
        const bool is_turbid = std::fmod(context.state().time() / 24h, 30.0) >= 28.0;
        for (const LinkId intake : intakes) {
            context.apply({intake, is_turbid ? LinkMode::closed : LinkMode::open});
        }
        if (context.acted()) {
            context.wake_at(context.state().time() + 1min);
        }
    }
};

/// Wells go first, those of the last town last of all, as in the paper; and then the springs.
std::vector<WaterSource> replaceable_sources(const Valley& valley, bool with_springs) {
    std::vector<WaterSource> sources;
    for (std::size_t index = 0; index < valley.towns.size(); ++index) {
        if (assumed::towns.at(index).name != fellini::town_that_keeps_its_wells) {
            sources.insert(sources.end(), valley.towns[index].wells.begin(),
                           valley.towns[index].wells.end());
        }
    }
    for (std::size_t index = 0; with_springs && index < valley.towns.size(); ++index) {
        if (assumed::towns.at(index).section == 3) {
            sources.insert(sources.end(), valley.towns[index].springs.begin(),
                           valley.towns[index].springs.end());
        }
    }
    return sources;
}

struct Controls {
    std::vector<ControllerId<ThresholdControl>> turbines;
    std::vector<ControllerId<TownSupply>> towns;
};

/// T1 and T2 follow the tank above them, and T3 the one below.
Controls add_controls(ExtendedPeriod& simulation, const Valley& valley,
                      const Variation& variation) {
    const auto band = [&](std::size_t tank, double width) {
        const double upper = assumed::tanks.at(tank).upper_level;
        return LevelBand{valley.tanks[tank], upper - width, upper};
    };
    Controls controls;
    for (std::size_t index = 0; index < 3; ++index) {
        const bool last = index == 2;
        controls.turbines.push_back(simulation.add(ThresholdControl{
            {valley.turbine_links[index], band(last ? 3 : index, variation.bands.at(index)),
             last ? TankSide::downstream : TankSide::upstream, valley.turbines[index].flow_step(),
             fellini::nominal_flow}}));
    }
    DispatcherOptions dispatch{replaceable_sources(valley, variation.replaces_springs),
                               band(2, fellini::main_store_band),
                               {valley.tanks[3]}};
    if (variation.minds_feeder) {
        dispatch.feeder = {valley.turbine_links[2], fellini::nominal_flow,
                           band(3, variation.bands[2])};
    }
    simulation.add(SourceDispatcher{dispatch});
    for (const Town& town : valley.towns) {
        controls.towns.push_back(simulation.add(TownSupply{town.supply}));
    }
    if (variation.has_turbid_days) {
        simulation.add(Turbidity{valley.spring_intakes});
    }
    return controls;
}

ControlScore tank_score(NodeId tank, double height) {
    constexpr double round_off = 1e-6;  // m
    return ControlScore{PlaceSignal{tank}, {round_off, height - round_off}};
}

/// The observer of a run.
class Books {
public:
    Books(const Valley& valley, ExtendedPeriod& simulation, Controls controls);

    void operator()(const Step& step);
    void close_day();
    [[nodiscard]] double power() const {
        return turbines_[0].power() + turbines_[1].power() + turbines_[2].power();
    }
    [[nodiscard]] Outcome finish();

private:
    struct TownBooks {
        ControlScore level, use;
        ProductionAccount main, springs, wells;
    };

    const Valley* valley_;
    ExtendedPeriod* simulation_;
    Controls controls_;
    std::vector<ControlScore> levels_;
    ControlScore reserve_;
    ProductionAccount plant_;
    std::vector<TurbineAccount<Pelton>> turbines_;
    std::vector<TownBooks> towns_;
    std::array<std::vector<double>, 3> flows_before_moves_;
    std::vector<double> second_day_;  // m³/s, the whole demand by hour
    Day totals_;                      // so far; flows as m³
    Outcome outcome_;
};

Books::Books(const Valley& valley, ExtendedPeriod& simulation, Controls controls)
    : valley_(&valley),
      simulation_(&simulation),
      controls_(std::move(controls)),
      reserve_([tanks = valley.tanks](const State& state) {
          return std::accumulate(tanks.begin(), tanks.end(), 0.0,
                                 [&](double sum, NodeId tank) { return sum + state.volume(tank); });
      }),
      plant_({valley.plant}) {
    for (std::size_t index = 0; index < 4; ++index) {
        levels_.push_back(tank_score(valley.tanks[index], assumed::tanks.at(index).height));
    }
    for (std::size_t index = 0; index < 3; ++index) {
        turbines_.emplace_back(simulation.network(), valley.turbine_links[index],
                               valley.turbines[index]);
    }
    for (const Town& town : valley.towns) {
        towns_.push_back({tank_score(town.supply.band.tank, assumed::town_tank_height),
                          ControlScore{[users = town.users](const State& state) {
                              return state.requested_demand(users);
                          }},
                          ProductionAccount{{{town.supply.valve}}}, ProductionAccount{town.springs},
                          ProductionAccount{town.wells}});
    }
}

void Books::operator()(const Step& step) {
    const State& state = step.state;
    reserve_(step);
    plant_(step);
    for (std::size_t index = 0; index < 4; ++index) {
        levels_[index](step);
        if (step.is_report_time) {
            outcome_.tanks.at(index).hourly.push_back(
                state.pressure(valley_->tanks[index]).value_or(0.0));
        }
    }
    for (std::size_t index = 0; index < 3; ++index) {
        turbines_[index](step);
        const ThresholdControl& control = simulation_->controller(controls_.turbines[index]);
        flows_before_moves_.at(index).resize(control.moves(), control.actuator().position());
    }
    double demand = 0.0;
    for (std::size_t index = 0; index < towns_.size(); ++index) {
        auto& [level, use, main, springs, wells] = towns_[index];
        level(step);
        use(step);
        main(step);
        springs(step);
        wells(step);
        demand += state.requested_demand(valley_->towns[index].users);
    }
    if (step.is_report_time && state.time() >= 24h && state.time() < 48h) {
        second_day_.push_back(demand);
    }
}

/// Before the main was built, every well ran all the time.
void Books::close_day() {
    const double days = static_cast<double>(outcome_.days.size()) + 1.0;
    Day totals{.released = plant_.total().volume};
    for (std::size_t index = 0; index < towns_.size(); ++index) {
        for (const WaterSource& well : valley_->towns[index].wells) {
            totals.pumping_saved += well.mean_flow * well.energy * seconds_per_day * days / 1000.0;
        }
        totals.pumping_saved -= towns_[index].wells.total().energy_kwh / 1000.0;
    }
    Day& day = outcome_.days.emplace_back();
    for (std::size_t index = 0; index < 3; ++index) {
        totals.generated += turbines_[index].energy_kwh() / 1000.0;
        totals.turbined.at(index) = turbines_[index].volume();
        day.turbined.at(index) =
            (totals.turbined.at(index) - totals_.turbined.at(index)) / seconds_per_day;
    }
    day.generated = totals.generated - totals_.generated;
    day.pumping_saved = totals.pumping_saved - totals_.pumping_saved;
    day.released = (totals.released - totals_.released) / seconds_per_day;
    totals_ = totals;
}

Outcome Books::finish() {
    for (std::size_t index = 0; index < 4; ++index) {
        TankOutcome& tank = outcome_.tanks.at(index);
        const ControlScore& level = levels_[index];
        tank = {level.violations(), level.lowest(), level.mean(), level.highest(),
                std::move(tank.hourly)};
    }
    for (std::size_t index = 0; index < 3; ++index) {
        std::vector<double>& flows = flows_before_moves_.at(index);
        flows.push_back(simulation_->controller(controls_.turbines[index]).actuator().position());
        for (std::size_t move = 1; move < flows.size(); ++move) {
            outcome_.turbine_moves.at(index).push_back(std::abs(flows[move] - flows[move - 1]));
        }
    }
    const double length = simulation_->state().time().count();
    outcome_.production_cost = plant_.total().cost;
    for (std::size_t index = 0; index < towns_.size(); ++index) {
        const auto& [level, use, main, springs, wells] = towns_[index];
        outcome_.town_events += level.violations();
        outcome_.least_town_fill =
            std::min(outcome_.least_town_fill, level.lowest() / assumed::town_tank_height);
        outcome_.valve_moves.push_back(simulation_->controller(controls_.towns[index]).moves());
        outcome_.origins.push_back(
            {main.total().volume, springs.total().volume, wells.total().volume});
        const double from_springs = std::min(use.mean(), assumed::towns.at(index).springs / 1000.0);
        outcome_.origins_without_main.push_back(
            {0.0, length * from_springs,
             length *
                 std::min(use.mean() - from_springs, assumed::towns.at(index).wells / 1000.0)});
        outcome_.production_cost += springs.total().cost + wells.total().cost;
    }
    const RunSummary& summary = simulation_->summary();
    outcome_.least_reserve = reserve_.lowest();
    outcome_.mean_reserve = reserve_.mean();
    outcome_.spilled = summary.balance.spilled;
    outcome_.peak_factor =
        std::ranges::max(second_day_) * 24.0 / std::reduce(second_day_.begin(), second_day_.end());
    outcome_.steps = summary.steps;
    outcome_.balance_error = summary.balance.relative_error();
    return std::move(outcome_);
}

}  // namespace

std::size_t Outcome::events() const {
    return town_events + tanks[0].events + tanks[1].events + tanks[2].events + tanks[3].events;
}

double Outcome::valve_moves_per_day() const {
    return per_day(static_cast<double>(std::reduce(valve_moves.begin(), valve_moves.end())));
}

double Outcome::mean(double Day::* figure) const {
    return per_day(std::accumulate(days.begin(), days.end(), 0.0,
                                   [&](double sum, const Day& day) { return sum + day.*figure; }));
}

Origins sum_of(const std::vector<Origins>& towns) {
    Origins sum;
    for (const Origins& town : towns) {
        sum = {sum.main + town.main, sum.springs + town.springs, sum.wells + town.wells};
    }
    return sum;
}

Outcome simulate(const Variation& variation, study::Page* page) {
    const Valley valley{variation};
    ExtendedPeriod simulation{Network{valley.model}};
    Books books{valley, simulation, add_controls(simulation, valley, variation)};
    std::optional<CsvTable> series;
    if (page != nullptr) {
        series.emplace(
            page->folder / "series.csv",
            std::vector<std::string>{"time_s", "s1_level_m", "s2_level_m", "s3_level_m",
                                     "s4_level_m", "t1_m3s", "t2_m3s", "t3_m3s", "power_kw"});
    }
    const auto write_row = [&](const Step& step) {
        const auto level = [&](std::size_t index) {
            return step.state.pressure(valley.tanks[index]);
        };
        const auto flow = [&](std::size_t index) {
            return step.state.flow(valley.turbine_links[index]);
        };
        if (series && step.is_report_time) {
            series->add_row({step.state.time().count(), level(0), level(1), level(2), level(3),
                             flow(0), flow(1), flow(2), books.power() / 1000.0});
        }
    };
    const study::Showcase shown{
        page, "scenario 2", simulation.network(), {.links = valley.turbine_links}};
    for (std::size_t day = 1; day <= variation.days; ++day) {
        simulation.run_until(Seconds{24h} * day, books, write_row, shown);
        books.close_day();
    }
    study::require_converged(simulation);
    if (series) {
        series->finish();
    }
    shown.conclude(simulation);
    return books.finish();
}

}  // namespace valley
