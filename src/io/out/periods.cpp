#include "io/out/periods.hpp"

#include <cmath>

#include "headrace/network/detail/elements.hpp"

namespace headrace::detail::out {
namespace {

constexpr std::size_t node_quantities = 4;

/// In the order of the file.
namespace column {
constexpr std::size_t flow = 0;
constexpr std::size_t velocity = 1;
constexpr std::size_t loss = 2;
constexpr std::size_t quality = 3;
constexpr std::size_t status = 4;
constexpr std::size_t setting = 5;
constexpr std::size_t reaction = 6;
constexpr std::size_t friction = 7;
constexpr std::size_t count = 8;
}  // namespace column

namespace status_code {
constexpr float too_much_head = 0.0F;
constexpr float closed_by_tank = 1.0F;
constexpr float closed = 2.0F;
constexpr float open = 3.0F;
constexpr float active = 4.0F;
constexpr float flow_not_held = 6.0F;
}  // namespace status_code

}  // namespace

Periods::Periods(Network network, Layout layout)
    : network_(std::move(network)),
      layout_(std::move(layout)),
      values_(node_quantities * network_.node_count() + column::count * network_.link_count()) {
    for (const NodeId node : layout_.nodes) {
        elevations_.push_back(network_.elevation(node));
    }
    const Options& options = network_.model().options;
    for (LinkId id; id.index < network_.link_count(); ++id.index) {
        const Link& link = network_[id];
        const double diameter = diameter_of(link);
        const double area = circle_area(diameter);
        LinkScale scale{link.from.index, link.to.index,
                        area > 0.0 ? 1.0 / (area * layout_.units.length) : 0.0,
                        1.0 / layout_.units.length};
        if (const auto* pipe = std::get_if<Pipe>(&link.element)) {
            scale.loss = 1000.0 / pipe->length;
            scale.friction =
                2.0 * options.constants.gravity * diameter * area * area / pipe->length;
            // EPANET gives a roughness height in feet, whatever the file's units.
            const bool is_height = options.head_loss == HeadLossFormula::darcy_weisbach;
            link_values(column::setting)[id.index] =
                static_cast<float>(pipe->roughness / (is_height ? inp::foot : 1.0));
        } else {
            devices_.push_back(id);
        }
        scales_.push_back(scale);
    }
}

std::span<const float> Periods::of(const State& state) {
    require(state.heads().size() == elevations_.size() && state.flows().size() == scales_.size(),
            "an output file was shown a step of another network");
    put_nodes(state);
    put_links(state);
    put_quality(StateAccess::data(state).quality);
    for (const LinkId link : devices_) {
        put_device(state, link);
    }
    return values_;
}

void Periods::put_nodes(const State& state) {
    const std::span<const double> heads = state.heads();
    const std::span<const double> demands = state.demands();
    const std::size_t count = elevations_.size();
    const double per_flow = 1.0 / layout_.units.flow;
    const double per_length = 1.0 / layout_.units.length;
    const double per_pressure = 1.0 / layout_.units.pressure;
    for (std::size_t place = 0; place < count; ++place) {
        const std::size_t node = layout_.nodes[place].index;
        // The format has no empty value, so a node that is cut off has no pressure.
        const double head = std::isnan(heads[node]) ? elevations_[place] : heads[node];
        values_[place] = static_cast<float>(demands[node] * per_flow);
        values_[count + place] = static_cast<float>(head * per_length);
        values_[2 * count + place] = static_cast<float>((head - elevations_[place]) * per_pressure);
    }
}

void Periods::put_links(const State& state) {
    constexpr double least_flow =
        1e-6 * inp::foot * inp::foot * inp::foot;  // with a friction factor
    const std::span<const double> heads = state.heads();
    const std::span<const double> flows = state.flows();
    const std::span<const Regime> regimes = StateAccess::data(state).regime;
    const std::span<float> flow_values = link_values(column::flow);
    const std::span<float> velocities = link_values(column::velocity);
    const std::span<float> losses = link_values(column::loss);
    const std::span<float> statuses = link_values(column::status);
    const std::span<float> frictions = link_values(column::friction);
    const double per_flow = 1.0 / layout_.units.flow;
    for (LinkId link; link.index < scales_.size(); ++link.index) {
        const LinkScale& scale = scales_[link.index];
        const double flow = flows[link.index];
        double drop = std::abs(heads[scale.from] - heads[scale.to]);
        drop = std::isnan(drop) || regimes[link.index] == Regime::closed ? 0.0 : drop;
        flow_values[link.index] = static_cast<float>(flow * per_flow);
        velocities[link.index] = static_cast<float>(std::abs(flow) * scale.velocity);
        losses[link.index] = static_cast<float>(drop * scale.loss);
        statuses[link.index] =
            regimes[link.index] == Regime::open ? status_code::open : status_of(state, link);
        frictions[link.index] = static_cast<float>(
            std::abs(flow) > least_flow ? scale.friction * drop / (flow * flow) : 0.0);
    }
}

void Periods::put_quality(const QualityData& quality) {
    if (!quality.labels) {
        return;
    }
    const std::size_t species = quality.labels->species.size();
    const std::size_t count = elevations_.size();
    for (std::size_t place = 0; place < count; ++place) {
        values_[3 * count + place] =
            static_cast<float>(quality.nodes[species * layout_.nodes[place].index]);
    }
    const std::span<float> means = link_values(column::quality);
    const std::span<float> rates = link_values(column::reaction);
    const double per_rate =
        quality.labels->kind == QualityKind::chemical ? 1.0 / inp::per_day : 0.0;
    for (std::size_t link = 0; link < means.size(); ++link) {
        means[link] = static_cast<float>(quality.links[species * link]);
        rates[link] = static_cast<float>(std::abs(quality.link_rates[link]) * per_rate);
    }
}

void Periods::put_device(const State& state, LinkId link) {
    const Link& device = network_[link];
    const bool is_pump = std::holds_alternative<Pump>(device.element);
    if (is_pump && state.head_loss(link) < 0.0) {
        link_values(column::loss)[link.index] *= -1.0F;
    }
    link_values(column::status)[link.index] = status_of(state, link);
    const bool has_setting =
        is_pump ? state.mode(link) != LinkMode::closed
                : state.mode(link) == LinkMode::active && valve_type(device) != ValveType::gpv;
    link_values(column::setting)[link.index] = static_cast<float>(
        has_setting ? state.setting(link) / layout_.units.of_setting(device) : 0.0);
}

float Periods::status_of(const State& state, LinkId link) const {
    const Link& element = network_[link];
    if (const LinkStatus status = state.status(link); status != LinkStatus::closed) {
        if (status == LinkStatus::active) {
            return status_code::active;
        }
        return state.mode(link) == LinkMode::active && valve_type(element) == ValveType::fcv
                   ? status_code::flow_not_held
                   : status_code::open;
    }
    if (state.mode(link) == LinkMode::closed) {
        return status_code::closed;
    }
    for (const TankState& tank : StateAccess::data(state).tanks) {
        if ((tank.full || tank.empty) &&
            (tank.node == element.from.index || tank.node == element.to.index)) {
            return status_code::closed_by_tank;
        }
    }
    return std::holds_alternative<Pump>(element.element) ? status_code::too_much_head
                                                         : status_code::closed;
}

std::span<float> Periods::link_values(std::size_t quantity) {
    const std::size_t count = network_.link_count();
    return std::span{values_}.subspan(node_quantities * network_.node_count() + quantity * count,
                                      count);
}

}  // namespace headrace::detail::out
