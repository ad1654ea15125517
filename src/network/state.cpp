#include "headrace/network/state.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <utility>

#include "headrace/core/detail/require.hpp"
#include "headrace/network/detail/elements.hpp"
#include "headrace/network/detail/topology.hpp"

namespace headrace {
namespace {

using detail::Index;
using detail::NetworkAccess;
using detail::Regime;

Index tank_position(const Network& network, NodeId node) {
    const Index position = detail::entry(NetworkAccess::topology(network).tank_of, node.index);
    if (position == detail::no_index) {
        throw InputError(Problem::invalid_value, detail::label(network[node]) + " is not a tank",
                         network[node].id);
    }
    return position;
}

double quality_among(const detail::QualityData& data, const std::vector<double>& values,
                     std::size_t element, std::size_t species) {
    detail::require(data.labels != nullptr,
                    "this state has no water quality; ask for it in SimulationOptions::quality");
    const std::size_t count = data.labels->species.size();
    detail::require(species < count, "the run does not follow that many species");
    if (element >= values.size() / count) {
        detail::refuse_position(element, values.size() / count);
    }
    return values[element * count + species];
}

/// The solver's first guess for a link that has just been commanded.
Regime first_regime(const Link& link, LinkMode mode) {
    if (mode == LinkMode::closed) {
        return Regime::closed;
    }
    const auto type = detail::valve_type(link);
    const bool regulates =
        mode == LinkMode::active && (type == ValveType::prv || type == ValveType::psv);
    return regulates ? Regime::holds_head : Regime::open;
}

}  // namespace

State::State(Network network) : network_(std::move(network)) {
    const Model& model = network_.model();
    data_.head.assign(model.nodes.size(), std::numeric_limits<double>::quiet_NaN());
    for (auto* flows :
         {&data_.outflow, &data_.requested, &data_.delivered, &data_.emitter, &data_.leak}) {
        flows->assign(model.nodes.size(), 0.0);
    }
    data_.flow.assign(model.links.size(), 0.0);
    for (const Link& link : model.links) {
        const detail::Command command = detail::initial_command(link);
        data_.mode.push_back(command.mode);
        data_.setting.push_back(command.setting);
        data_.regime.push_back(first_regime(link, command.mode));
    }
    for (const detail::TankInfo& tank : NetworkAccess::topology(network_).tanks) {
        data_.tanks.push_back({.node = tank.node});
        set_level({tank.node}, std::get<Tank>(model.nodes[tank.node].element).initial_level);
    }
    for (const Index node : NetworkAccess::topology(network_).local_stores) {
        data_.local_volume.resize(model.nodes.size());
        data_.local_gain.resize(model.nodes.size());
        if (const auto& storage = std::get<Junction>(model.nodes[node].element).storage) {
            data_.local_volume[node] = storage->initial_volume();
        }
    }
    data_.horizon = model.options.time.hydraulic_step;
    set_time({});
}

std::optional<double> State::head(NodeId node) const {
    const double value = detail::entry(data_.head, node.index);
    return std::isnan(value) ? std::nullopt : std::optional{value};
}

std::optional<double> State::pressure(NodeId node) const {
    const auto value = head(node);
    return value ? std::optional{*value - network_.elevation(node)} : std::nullopt;
}

std::span<const SpeciesName> State::species() const& {
    return data_.quality.labels ? data_.quality.labels->species : std::span<const SpeciesName>{};
}

double State::quality(NodeId node, std::size_t species) const {
    return quality_among(data_.quality, data_.quality.nodes, node.index, species);
}

double State::quality(LinkId link, std::size_t species) const {
    return quality_among(data_.quality, data_.quality.links, link.index, species);
}

double State::local_quality(NodeId junction, std::size_t species) const {
    const detail::QualityData& data = data_.quality;
    return quality_among(data, data.local.empty() ? data.nodes : data.local, junction.index,
                         species);
}

double State::volume(NodeId tank) const {
    return data_.tanks[tank_position(network_, tank)].volume;
}

std::optional<double> State::head_loss(LinkId link) const {
    const auto start = head(network_[link].from);
    const auto end = head(network_[link].to);
    return start && end ? std::optional{*start - *end} : std::nullopt;
}

LinkStatus State::status(LinkId link) const {
    const Regime regime = detail::entry(data_.regime, link.index);
    if (regime != Regime::open) {
        return regime == Regime::closed ? LinkStatus::closed : LinkStatus::active;
    }
    if (data_.mode[link.index] != LinkMode::active) {
        return LinkStatus::open;
    }
    const auto type = detail::valve_type(network_[link]);
    const bool follows_setting =
        type == ValveType::tcv || type == ValveType::pcv || type == ValveType::pbv;
    return follows_setting ? LinkStatus::active : LinkStatus::open;
}

bool State::apply(const Action& action) {
    if (action.link.index >= network_.link_count()) {
        throw InputError(Problem::unknown_name,
                         "the action refers to a link that is not in the network");
    }
    const Link& link = network_[action.link];
    if (const std::string_view fault = detail::action_fault(link, action); !fault.empty()) {
        throw InputError(Problem::invalid_value, fmt::format("{}: {}", detail::label(link), fault),
                         link.id);
    }
    const Index index = action.link.index;
    const detail::Command before{data_.mode[index], data_.setting[index]};
    const detail::Command after = detail::commanded(link, before, action);
    if (after.mode != before.mode) {
        data_.regime[index] = first_regime(link, after.mode);
    }
    data_.mode[index] = after.mode;
    data_.setting[index] = after.setting;
    return after != before;
}

void State::set_demand(NodeId junction, std::optional<double> demand) {
    detail::require_demand(network_[junction], demand.value_or(0.0));
    constexpr double none = std::numeric_limits<double>::quiet_NaN();
    data_.given_demand.resize(data_.head.size(), none);
    data_.given_demand[junction.index] = demand.value_or(none);
}

void State::set_head(NodeId reservoir, double head) {
    const Node& node = network_[reservoir];
    if (!std::holds_alternative<Reservoir>(node.element) || !std::isfinite(head)) {
        throw InputError(Problem::invalid_value,
                         detail::label(node) + ": a given head must be finite, and at a reservoir",
                         node.id);
    }
    data_.head[reservoir.index] = head;
}

void State::set_time(Seconds time) {
    if (!(time >= Seconds{} && time <= Seconds{1e12})) {
        throw InputError(Problem::invalid_value, "the time must be from 0 to 1e12 s");
    }
    data_.time = time;
    const Model& model = network_.model();
    const detail::Topology& topology = NetworkAccess::topology(network_);
    const std::size_t period = model.options.time.pattern_period(time);
    for (const Index node : topology.reservoirs) {
        const auto& reservoir = std::get<Reservoir>(model.nodes[node].element);
        data_.head[node] =
            reservoir.head * (reservoir.pattern ? model[*reservoir.pattern].factor(period) : 1.0);
    }
    for (const Index link : topology.pumps) {
        if (const auto pattern = std::get<Pump>(model.links[link].element).speed_pattern) {
            apply({{link}, model[*pattern].factor(period)});
        }
    }
}

void State::set_level(NodeId tank, double level) {
    const Index position = tank_position(network_, tank);
    const detail::TankShape& shape = NetworkAccess::topology(network_).tanks[position].shape;
    const double head = network_.elevation(tank) + level;
    if (!(head >= shape.min_head() && head <= shape.max_head())) {
        throw InputError(Problem::invalid_value,
                         fmt::format("{}: a level of {} m is outside its range",
                                     detail::label(network_[tank]), level),
                         network_[tank].id);
    }
    data_.head[tank.index] = head;
    data_.tanks[position] = {.node = tank.index,
                             .volume = shape.volume(head),
                             .full = head >= shape.max_head(),
                             .empty = head <= shape.min_head(),
                             .limit_reached = data_.time};
}

void detail::StateAccess::require_match(const State& state, const Network& network) {
    if (&NetworkAccess::topology(state.network_) != &NetworkAccess::topology(network)) {
        throw InputError(Problem::invalid_value,
                         "the state belongs to another network: it must come from this Network or "
                         "a copy of it, not from a second reading of the file");
    }
}

}  // namespace headrace
